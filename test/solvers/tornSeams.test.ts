// IETI-DP and BDDC on broken spaces, and on bodies that nothing holds.
import { expect, test } from "vitest";
import { type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const TORN = [{ type: "ieti" }, { type: "bddc" }, { type: "ieti", dirichlet: "floating" }] as const;
const ELASTIC = { type: "elasticity", young: 1, poissonRatio: 0.3 } as const;
const box = (xs: number[], ys = [0, 1]) => ({
  degree: 1,
  knots: [0, 1].map(() => [0, 0, 1, 1]),
  points: ys.flatMap((y) => xs.map((x) => [x, y])),
});
const LEFT = [{ on: { where: "x == 0" }, dirichlet: 0 }];

/** The T-junction lies just beyond a knot of the large block. */
const JUNCTION = {
  geometry: { patches: [box([0, 1]), box([1.001, 2], [0, 0.50001]), box([1.001, 2], [0.50001, 1])] },
  space: { type: "dg", subdivisions: 4, patches: { 1: { subdivisions: 3 } }, gap: 0.01, scheme: "symmetric" },
} as const;
const SOLID = {
  geometry: { shape: "box", max: [2, 2, 1], patches: [2, 2, 1] },
  space: { type: "dg", degree: 1, subdivisions: 2, patches: { 1: { subdivisions: 3 } } },
} as const;

test.each<[string, Problem]>([
  ["diffusion across a gap", { ...JUNCTION, equation: { type: "poisson", source: "1 + y" } }],
  ["a cantilever across a gap", { ...JUNCTION, equation: { ...ELASTIC, source: [0, -1] } }],
  ["a solid", { ...SOLID, equation: { type: "poisson", source: "z", diffusion: { byPatch: [1, 1e3, 1, 1e-2] } } }],
])("tearing gives the direct solution: %s", async (_, given) => {
  const problem = { ...given, boundary: LEFT };
  const { field } = await solve({ ...problem, solver: { type: "direct" } });
  for (const solver of TORN) {
    const torn = await solve({ ...problem, solver });
    expectClose(torn.field.coefficients, field.coefficients, 1e-8);
    expect(torn.solver.iterations).toBeLessThan(30);
  }
});

test("the condition on dg grows like the square of log(H / h), and not with the patches", async () => {
  const conditionFor = async (patches: number, subdivisions: number) => {
    const { solver } = await solve({
      geometry: { shape: "box", max: [1, 1], patches },
      space: { type: "dg", degree: 2, subdivisions },
      equation: { type: "poisson", source: "exp(x) * y" },
      boundary: [{ on: "all", dirichlet: 0 }],
      solver: { type: "ieti" },
    });
    return solver.condition as number;
  };
  const base = await conditionFor(3, 4);
  expect(await conditionFor(6, 4)).toBeLessThan(1.5 * base);
  expect(await conditionFor(3, 16)).toBeLessThan(base * ((1 + Math.log(16)) / (1 + Math.log(4))) ** 2);
});

test.each(TORN)("a part that floats gets the mean zero and a warning, or an error: %o", async (solver) => {
  const apart = {
    geometry: { patches: [box([0, 1]), box([2, 3]), box([3, 4])] },
    space: { degree: 3, subdivisions: 2 },
    boundary: LEFT,
    solver,
  };
  const { probes, warnings } = await solve({
    ...apart,
    equation: { type: "poisson", source: { byPatch: [2, "6 * (x - 3)", "6 * (x - 3)"] } },
    probes: [
      [1, 0.5],
      [2, 0.3],
      [3.5, 1],
    ],
  });
  // u = 2 x - x^2 on the first body, and 3 s - s^3 with s = x - 3 on the second.
  expectClose(probes, [1, -2, 1.375], 1e-8);
  expect(warnings).toEqual([expect.stringMatching(/patches 1.* 2/)]);
  await expectRefusal(
    () => solve({ ...apart, equation: { ...ELASTIC, source: [0, 1] } }),
    "singular",
    /nothing holds the body of patches 1/,
  );
});
