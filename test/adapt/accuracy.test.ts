import { expect, test } from "vitest";
import { type Problem, shape, solve, splineSpace } from "../../src/index.js";
import { expectRefusal } from "../support/checks.js";

const HELD = [{ on: "all", dirichlet: 0 }];
const SQUARE = { geometry: { shape: "box" }, equation: { type: "poisson", source: 1 }, boundary: HELD } as const;
const ODD = Array.from({ length: 2000 }, (_, k) => 2 * k + 1);
/** The energy of that problem, a quarter of the square's torsion constant, by Saint-Venant's series. */
const SQUARE_ENERGY =
  1 / 12 - (16 / Math.PI ** 5) * ODD.reduce((sum, n) => sum + Math.tanh((n * Math.PI) / 2) / n ** 5, 0);
/** The first eigenvalue of the L-shape (Trefethen and Betcke 2006). */
const L_EIGENVALUE = 9.6397238440219;
const L_MODE = { geometry: { shape: "lshape" }, equation: { type: "poisson" }, boundary: HELD, modes: 1 } as const;
/** The energy of a simply supported unit plate under the load 1, by Navier's series. */
const FIRST = ODD.slice(0, 60);
const PLATE_ENERGY = FIRST.flatMap((m) =>
  FIRST.map((n) => 64 / (Math.PI ** 8 * (m * n * (m * m + n * n)) ** 2)),
).reduce((a, b) => a + b);

const CASES: [string, Problem, number][] = [
  ["quadratic splines", { ...SQUARE, space: { degree: 2, subdivisions: 2 }, accuracy: 1e-5 }, SQUARE_ENERGY],
  ["T-splines", { ...SQUARE, space: { type: "tspline", subdivisions: 4 }, accuracy: 1e-6 }, SQUARE_ENERGY],
  ["linear simplices", { ...SQUARE, space: { type: "lagrange", subdivisions: 2 }, accuracy: 0.01 }, SQUARE_ENERGY],
  [
    "other units",
    {
      ...SQUARE,
      geometry: { shape: "box", max: [1e3, 1e3] },
      equation: { type: "poisson", source: 1, diffusion: 1e9 },
      space: { degree: 2, subdivisions: 2 },
      accuracy: 1e-5,
    },
    1e3 * SQUARE_ENERGY,
  ],
  ["a singular mode on splines", { ...L_MODE, accuracy: 1e-4 }, L_EIGENVALUE],
  [
    "a singular mode on simplices",
    { ...L_MODE, space: { type: "lagrange", degree: 2, subdivisions: 2 }, accuracy: 1e-3 },
    L_EIGENVALUE,
  ],
  [
    "a plate",
    {
      ...SQUARE,
      equation: { type: "plate", poissonRatio: 0.3, source: 1 },
      space: { degree: 2, subdivisions: 4 },
      accuracy: 1e-3,
    },
    PLATE_ENERGY,
  ],
  [
    "a subdivision surface",
    {
      ...SQUARE,
      geometry: {
        vertices: [
          [0, 0],
          [1, 0],
          [1, 1],
          [0, 1],
        ],
        cells: [[0, 1, 2, 3]],
      },
      space: { refinements: 2 },
      accuracy: 1e-5,
    },
    SQUARE_ENERGY,
  ],
  // The capacitance of the unit cube is 0.6606782 (Hwang, Mascagni and Won 2010).
  [
    "boundary elements",
    {
      geometry: { shape: "box", max: [1, 1, 1] },
      equation: { type: "laplace-bem", region: "exterior" },
      boundary: [{ on: "all", dirichlet: 1 }],
      space: { degree: 0, subdivisions: 2 },
      accuracy: 0.01,
    },
    4 * Math.PI * 0.6606782,
  ],
];

test.each(CASES)("the estimate is within a factor of 3 of the error: %s", async (_, problem, expected) => {
  const { energy, accuracy, warnings } = await solve(problem);
  const error = Math.abs(energy / expected - 1);
  expect(warnings).toEqual([]);
  expect(accuracy).toBeLessThanOrEqual(problem.accuracy!);
  expect(accuracy! / error).toBeGreaterThan(1 / 3);
  expect(accuracy! / error).toBeLessThan(3);
});

test("a poor conductor beside a good one is refined too", async () => {
  // The right half is nearly a perfect conductor, so the left one is the square that is held on all sides.
  const { energy, accuracy } = await solve({
    geometry: { shape: "box", max: [2, 1] },
    space: { type: "lagrange", subdivisions: [4, 2] },
    equation: { type: "poisson", diffusion: "x < 1 ? 1 : 1e8", source: "x < 1 ? 1 : 30" },
    boundary: HELD,
    accuracy: 0.01,
  });
  expect(Math.abs(energy / SQUARE_ENERGY - 1)).toBeLessThan(2 * accuracy!);
});

test("a solution that lies in the space needs one step, also in a built space and without any energy", async () => {
  const geometry = shape({ shape: "box" });
  for (const dirichlet of ["x * y", 5]) {
    const space = splineSpace(geometry, { subdivisions: 2 });
    const { steps, accuracy } = await solve({
      geometry,
      space,
      equation: { type: "poisson" },
      boundary: [{ on: "all", dirichlet }],
      accuracy: 1e-6,
    });
    expect(steps).toHaveLength(1);
    expect(accuracy).toBeLessThan(1e-12);
  }
});

test("a run that a limit stops says how far it got", async () => {
  const problem = { ...SQUARE, space: { type: "lagrange", subdivisions: 2 }, accuracy: 1e-6 } as const;
  const stopped = await solve({ ...problem, adapt: { maxDofs: 500 } });
  expect(stopped.warnings).toEqual([
    expect.stringMatching(/accuracy .* was not reached.*is about 0.0.*adapt.maxDofs is 500/),
  ]);
  const early = await solve({ ...problem, adapt: { maxSteps: 2 } });
  expect(early.accuracy).toBeUndefined();
  expect(early.warnings).toEqual([expect.stringContaining("is not known yet")]);
  await expectRefusal(
    () => solve({ ...problem, space: { type: "dg" } }),
    "unsupported",
    /accuracy: .*continuous space/,
  );
});
