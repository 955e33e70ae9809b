// One interior penalty serves every equation with a flux.
import { expect, test } from "vitest";
import { type Problem, solve } from "../../../src/index.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

const STEEL = { type: "elasticity", young: 2e11, poissonRatio: 0.3, plane: "stress" } as const;
const box = ([left, right]: number[], [bottom, top] = [0, 1]) => ({
  degree: 1,
  knots: [0, 1].map(() => [0, 0, 1, 1]),
  points: [bottom, top].flatMap((y) => [left, right].map((x) => [x, y])),
});
const on = (where: string) => ({ where });
/** One block, and two that meet it at a T-junction. */
const blocks = (gap: number): Pick<Problem, "geometry" | "space"> => ({
  geometry: { patches: [box([0, 1]), box([1 + gap, 2], [0, 0.4]), box([1 + gap, 2], [0.4, 1])] },
  space: { type: "dg", degree: 2, subdivisions: 3, patches: { 1: { subdivisions: 2 } }, gap: 2 * gap },
});
const ROLLERS = [
  { on: on("x == 0"), dirichlet: [0, null] },
  { on: on("y == 0"), dirichlet: [null, 0] },
];
const PULLED = { equation: STEEL, boundary: [...ROLLERS, { on: on("x == 2"), neumann: [2e8, 0] }], probes: [[2, 1]] };

test.each(["symmetric", "incomplete"] as const)("a quadratic displacement is reproduced: %s", async (scheme) => {
  const { geometry, space } = blocks(0);
  const { errors, solver } = await solve({
    geometry,
    space: { ...space, scheme },
    equation: { type: "elasticity", lambda: "40 + x", mu: 1 },
    exact: ["x^2 - x*y", "y^2 + 2*x"],
    boundary: [{ on: "all", dirichlet: "exact" }],
  });
  expect(errors?.jump).toBeLessThan(1e-8);
  expect(solver.factorisation).toBe(scheme === "symmetric" ? "cholesky" : "lu");
});

test.each([0, 1e-4])("a bar on rollers stretches by Hooke's law, but for its gap of %s", async (gap) => {
  for (const scheme of ["symmetric", "incomplete"] as const) {
    const { geometry, space } = blocks(gap);
    const { probes, reactions } = await solve({ ...PULLED, geometry, space: { ...space, scheme } });
    expectClose(probes?.[0] as number[], [1e-3 * (2 - gap), -3e-4], 1e-9);
    expectClose((reactions as number[][]).flat(), [-2e8, 0, 0, 0], 1e-9);
  }
});

test("Nitsche's method holds a conforming body, and reactions keep the order of the list", async () => {
  const { probes, reactions } = await solve({
    ...PULLED,
    geometry: { shape: "box", max: [2, 1] },
    space: { degree: 2, subdivisions: 2 },
    boundary: PULLED.boundary.with(0, { ...ROLLERS[0], nitsche: true } as (typeof ROLLERS)[0]),
  });
  expectClose(probes?.[0] as number[], [2e-3, -3e-4], 1e-9);
  expectClose((reactions as number[][]).flat(), [-2e8, 0, 0, 0], 1e-9);
});

test.each([0, 1e-4])("the lowest mode of a bar is a quarter wave, with a gap of %s too", async (gap) => {
  const { eigenvalues } = await solve({
    ...blocks(gap),
    equation: { ...STEEL, young: 1, poissonRatio: 0 },
    boundary: [
      { on: on("x == 0"), dirichlet: 0 },
      { ...ROLLERS[1], on: on("y == 0 || y == 1") },
    ],
    modes: 1,
  });
  expect(eigenvalues?.[0]).toBeCloseTo((Math.PI / 4) ** 2, 3);
});

test("a solid converges at the optimal rate", async () => {
  const errorFor = async (n: number) => {
    const { errors } = await solve({
      geometry: { shape: "box", max: [2, 1, 1], patches: [2, 1, 1] },
      space: { type: "dg", degree: 1, subdivisions: n, patches: { 1: { subdivisions: 1.5 * n } } },
      equation: { type: "elasticity", young: 1, poissonRatio: 0.3 },
      exact: ["sin(y + z)", "cos(x) * z", "x * y^2"],
      boundary: [{ on: "all", dirichlet: "exact" }],
    });
    return errors?.h1 as number;
  };
  expect(Math.log2((await errorFor(2)) / (await errorFor(4)))).toBeCloseTo(1, 0.7);
});

test("seams do not hold a body in place", async () => {
  const loose = () => solve({ ...PULLED, ...blocks(1e-4), boundary: PULLED.boundary.toSpliced(1, 1) });
  await expectRefusal(loose, "singular", /nothing holds the body in y/);
});
