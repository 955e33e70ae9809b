// The slabs of the heat equation on the spaces that are no conforming tensor products.
import { expect, test } from "vitest";
import { type Problem, solve } from "../../../src/index.js";
import { gapPatches } from "../../../src/papers/gaps.js";
import { fannedSquare } from "../../../src/papers/subdivision.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

type Where = Pick<Problem, "geometry" | "space">;

const [SQUARE, HALVES] = [1, [2, 1]].map((patches) => ({ shape: "box", max: [1, 1], patches }) as const);
const refine = [{ at: [0, 0], times: 2 }];
const HELD = [{ on: "all", dirichlet: "exact" }];
const SPACES: [string, Where][] = [
  ["thb", { geometry: HALVES, space: { degree: 2, subdivisions: 3, refine } }],
  ["hb", { geometry: SQUARE, space: { degree: 2, subdivisions: 3, refine, hierarchy: "hb" } }],
  ["tspline", { geometry: SQUARE, space: { type: "tspline", subdivisions: 4, refine } }],
  ["c1", { geometry: HALVES, space: { type: "c1", subdivisions: 3 } }],
  ["dg", { geometry: HALVES, space: { type: "dg", degree: 2, subdivisions: 2, patches: { 1: { subdivisions: 3 } } } }],
];

test.each(SPACES)("a quadratic in space and time is reproduced, with its figures: %s", async (name, where) => {
  const problem = {
    ...where,
    exact: "(1 + t^2) * (x^2 + y)",
    boundary: [
      { on: "left", dirichlet: "exact" },
      { on: "bottom", dirichlet: "exact", nitsche: true },
      { on: "rest", neumann: "exact" },
    ],
    probes: [[0.3, 0.6, 0.4], { at: [0.1, 0.1, 0.9], of: "dt(u)" }],
    integrals: { total: "u", top: { on: "top", of: "u" } },
  };
  const variants: Partial<Problem>[] = [
    {},
    { equation: { type: "heat", diffusion: "1 + t", velocity: [1, 2] }, solver: { type: "multigrid" } },
    { equation: { type: "heat", diffusion: "1 + (x + t > -1)" }, solver: { type: "direct" } },
  ];
  // The other spaces are blocks of cells as the first is.
  for (const [k, variant] of variants.slice(0, ["thb", "dg"].includes(name) ? 3 : 1).entries()) {
    const time = { end: 1, steps: 4, slabs: 2, degree: 2, initialValue: k === 1 ? "strong" : "weak" } as const;
    const result = await solve({ ...problem, equation: { type: "heat" }, time, ...variant });
    expect(result.errors?.energy).toBeLessThan(1e-7);
    expectClose(result.probes as number[], [1.16 * 0.69, 1.8 * 0.11], 1e-7);
    expectClose(Object.values(result.integrals as Record<string, number>), [10 / 9, 16 / 9], 1e-8);
    if (k === 0) expectClose(result.reactions as number[], [0, -4 / 3], 1e-7);
  }
});

test("a rational space reproduces the coordinates, and meshes change from slab to slab", async () => {
  const { errors } = await solve({
    geometry: { shape: "annulus", angle: 90 },
    space: { type: "nurbs", degree: 2, subdivisions: 3, refine: [{ at: [1, 0] }] },
    time: { end: 1, degree: 1, slabs: [{ steps: 1 }, { steps: 2, space: { subdivisions: 4 } }] },
    equation: { type: "heat" },
    exact: "x * t + y",
    boundary: HELD,
    quadrature: { points: 6, singular: [[1, 0, 0]] },
  });
  expect(errors?.l2).toBeLessThan(1e-8);
});

test("heat flows on a mesh of polygons, and is conserved on a closed one", async () => {
  const time = { end: 0.1, steps: 2, degree: 2 };
  const flat = await solve({
    geometry: fannedSquare().geometry,
    space: { refinements: 0 },
    time,
    equation: { type: "heat" },
    exact: "x * t^2 - y",
    boundary: HELD,
  });
  expect(flat.errors?.l2).toBeLessThan(1e-7);
  const vertices = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => [k & 1, (k >> 1) & 1, k >> 2].map((bit) => 2 * bit - 1));
  const cells = ["0231", "4576", "0154", "2673", "0462", "1375"].map((face) => [...face].map(Number));
  const cube = await solve({
    geometry: { vertices, cells, cellType: "polygon" },
    space: { refinements: 0 },
    time,
    equation: { type: "heat", initial: "1 + x", source: 2 },
    integrals: { heat: "u", area: "1" },
  });
  // The mean of x is 0, so that of u is 1 + 2 t.
  expect((cube.integrals?.heat as number) / (cube.integrals?.area as number)).toBeCloseTo(1.1, 4);
});

test("heat crosses a gap", async () => {
  const { errors, gap } = await solve({
    geometry: { patches: gapPatches(2, [0, 0.05]) },
    space: { type: "dg", degree: 2, subdivisions: 2, gap: 0.06 },
    time: { end: 1, steps: 2 },
    equation: { type: "heat" },
    exact: "t * (1 + 2 * y)",
    boundary: HELD,
    quadrature: 5,
  });
  expect(errors?.l2).toBeLessThan(1e-8);
  expect(gap).toBeCloseTo(0.05, 9);
});

test("a point source adds its heat", async () => {
  const { integrals } = await solve({
    ...SPACES[0][1],
    time: { end: 1, steps: 3, slabs: 2 },
    equation: { type: "heat" },
    pointLoads: [{ at: [0.3, 0.4], value: "2 * t" }],
    integrals: { heat: "u" },
  });
  // The body holds t^2 at the time t.
  expect(integrals?.heat).toBeCloseTo(1 / 3, 8);
});

test("degree 0 takes one implicit Euler step for each element, however long the slabs", async () => {
  const { field } = await solve({
    geometry: SQUARE,
    space: { degree: 1, subdivisions: 1 },
    time: { end: 1, steps: 4, degree: 0 },
    equation: { type: "heat", reaction: 1, initial: 1 },
  });
  expect(field.at([0.5, 0.5])).toBeCloseTo(1.25 ** -4, 9);
});

test("one factorisation in space keeps GMRES short for any step", async () => {
  for (const end of [1e-5, 1e-2, 10]) {
    const { solver } = await solve({
      geometry: SQUARE,
      space: { subdivisions: 8, refine },
      time: { end, steps: 8 },
      equation: { type: "heat", initial: "x < 0.4", source: 1 },
      boundary: [{ on: "all", dirichlet: 0 }],
    });
    expect(solver.preconditioner).toBe("factorisation");
    expect(solver.iterations).toBeLessThanOrEqual(6);
  }
});

test.each(["bspline", "lagrange"] as const)("a field takes a point with a time, or at the end: %s", async (type) => {
  const { field } = await solve({
    geometry: SQUARE,
    space: { type, degree: 1, subdivisions: 2 },
    time: { end: 2, steps: 10 },
    equation: { type: "heat" },
    exact: "x + 3 * t",
    boundary: HELD,
  });
  const values = [field.at([0.3, 0.4]), field.at([0.3, 0.4, 0.5]), field.at([0.3, 0.4, 1.5], "dt(u) + t")];
  expectClose(values, [6.3, 1.8, 4.5], 1e-8);
  await expectRefusal(() => field.at([0.3, 0.4, 3]), "outside-domain", /3/);
});
