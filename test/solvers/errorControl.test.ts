import { describe, expect, test } from "vitest";
import { randomNumbers, sumOf, tabulate } from "../../src/base/arrays.js";
import { type Problem, solve, type SolverOptions } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { pick } from "../support/random.js";

const ITERATIVE: SolverOptions[] = [
  { type: "auto", preconditioner: "fast-diagonalisation" },
  { type: "cg" },
  { type: "cg", preconditioner: "jacobi" },
  { type: "minres" },
  { type: "gmres" },
  { type: "gmres", preconditioner: "ilu" },
  { type: "bicgstab", preconditioner: "ilu" },
  { type: "gradient", preconditioner: "amg" },
  { type: "multigrid" },
  { type: "ieti" },
  { type: "bddc" },
];

const coefficientsOf = async (problem: Problem, solver: SolverOptions) =>
  (await solve({ ...problem, solver })).field.coefficients;

const gapOf = (x: Float64Array, y: Float64Array) => Math.hypot(...x.map((value, i) => value - y[i]));

/** The size that the manual measures errors against. */
function variationOf(x: Float64Array): number {
  const mean = sumOf(x) / x.length;
  return Math.max(Math.hypot(...x.map((value) => value - mean)), 1e-5 * Math.hypot(...x));
}

/** A wall of three layers, held at an offset on its left. The source is scaled so that the solution varies by about 1. */
function randomWall(random: () => number): { offset: number; heldAt: (offset: number) => Problem } {
  const power = (low: number, high: number) => 10 ** (low + (high - low) * random());
  const length = power(-6, 6);
  const height = length * power(-2, 1);
  const unit = power(-12, 12);
  const diffusion = [power(0, 12), power(0, 5), 1].map((contrast) => contrast * unit);
  const robin = pick(random, [undefined, (power(0, 12) * unit) / length]);
  const source = `${unit / length ** 2} * (2 + sin(5 * y / ${height} + 3 * x / ${length}))`;
  return {
    offset: pick(random, [-1, 1]) * power(0, 5),
    heldAt: (offset) => ({
      geometry: { shape: "box", max: [length, height], patches: [3, 1] },
      space: { degree: 2, subdivisions: 12 },
      equation: { type: "poisson", diffusion: { byPatch: diffusion }, source },
      boundary: [
        robin
          ? { on: "left", robin: { coefficient: robin, value: robin * offset } }
          : { on: "left", dirichlet: offset },
      ],
    }),
  };
}

test.each(tabulate(12, (k) => k + 1))(
  "every iterative solver agrees with a factorisation, whatever the contrast, offset, units and aspect ratio (seed %i)",
  async (seed) => {
    const { offset, heldAt } = randomWall(randomNumbers(seed));
    const direct = await coefficientsOf(heldAt(offset), { type: "direct" });
    // The offset only shifts the solution, so what else it changes is the rounding in the matrix.
    const shifted = (await coefficientsOf(heldAt(0), { type: "direct" })).map((value) => value + offset);
    const allowed = 1e-7 * variationOf(direct) + 10 * gapOf(direct, shifted);
    for (const solver of ITERATIVE) {
      const iterated = await coefficientsOf(heldAt(offset), solver);
      expect(gapOf(iterated, direct), JSON.stringify(solver)).toBeLessThan(allowed);
    }
  },
);

/** A good conductor at 300 beside a heated insulator, whose far side is then at 301. */
const CONDUCTOR = {
  geometry: { shape: "box", max: [2, 1], patches: [2, 1] },
  space: { degree: 2, subdivisions: 12 },
  equation: { type: "poisson", diffusion: { byPatch: [1e9, 1] }, source: { byPatch: [0, 2] } },
  boundary: [{ on: "left", dirichlet: 300 }],
  probes: [[2, 0.5]],
} satisfies Problem;

describe("stiff rows hide no error", () => {
  test.each<[string, Problem]>([
    [
      "from auto, where it iterates",
      {
        geometry: { shape: "box", max: [1, 1, 1] },
        equation: { type: "poisson", source: 2 },
        boundary: [{ on: "left", robin: { coefficient: 1e10, value: 3e12 } }],
        probes: [[1, 1, 1]],
      },
    ],
    ["without a preconditioner", { ...CONDUCTOR, solver: { type: "cg", preconditioner: "none" } }],
    [
      "on simplices",
      {
        ...CONDUCTOR,
        space: { type: "lagrange", degree: 2, subdivisions: 12 },
        equation: { type: "poisson", diffusion: "1 + 1e9 * (x < 1)", source: "2 * (x > 1)" },
        solver: { type: "multigrid" },
      },
    ],
  ])("%s", async (_name, problem) => expectClose((await solve(problem)).probes, 301, 1e-8));

  test.each(["direct", "cg", "ieti", "bddc"] as const)("in the reaction, with %s", async (type) => {
    const { reactions } = await solve({
      ...CONDUCTOR,
      geometry: { shape: "box", max: [2, 1, 1], patches: [2, 1, 1] },
      space: { degree: 2, subdivisions: 6 },
      probes: [],
      solver: { type },
    });
    expectClose(reactions, -2, 1e-8);
  });

  test.each(["gmres", "multigrid"] as const)("on slabs, with %s", async (type) => {
    // The steady state is also the initial one.
    const { probes } = await solve({
      ...CONDUCTOR,
      space: { degree: 2, subdivisions: 4 },
      equation: { ...CONDUCTOR.equation, type: "heat", initial: "301 - min(1, 2 - x)^2" },
      time: { end: 1, slabs: 2 },
      probes: [[2, 0.5, 1]],
      solver: { type },
    });
    expectClose(probes, 301, 1e-8);
  });

  test.each(["direct", "gmres"] as const)("from Newton's method, with %s", async (type) => {
    // In the insulator w = u - offset has the flux (1 + w^2) grad w, so w + w^3 / 3 = 14 / 3 on the far side, and w = 2.
    const offset = 1e6;
    const conductivity = `(1e9 * (x < 1) + (x > 1) * (1 + (u - ${offset})^2))`;
    const { probes } = await solve({
      ...CONDUCTOR,
      equation: { type: "form", residual: `${conductivity} * dot(grad(u), grad(v)) - 28 / 3 * (x > 1) * v` },
      boundary: [{ on: "left", dirichlet: offset }],
      solver: { type },
    });
    expectClose(Number(probes?.[0]) - offset, 2, 1e-5);
  });
});

test("modes without a preconditioner do not depend on the unit of the stiffness", async () => {
  const { eigenvalues } = await solve({
    geometry: { shape: "box" },
    equation: { type: "poisson", diffusion: 1e-20 },
    boundary: [{ on: "all", dirichlet: 0 }],
    modes: 1,
    solver: { type: "cg", preconditioner: "none" },
  });
  expectClose(eigenvalues, 2e-20 * Math.PI ** 2, 1e-3);
});

describe("what a factorisation refuses as nearly singular, no iteration accepts", () => {
  test.each<[string, Problem]>([
    [
      "a reaction at the level of rounding",
      {
        geometry: { shape: "box", max: [1, 1, 1] },
        equation: { type: "poisson", source: 1e-12, reaction: 1e-12 },
      },
    ],
    [
      "a very thin box",
      {
        geometry: { shape: "box", max: [1, 1e-8], patches: [2, 1] },
        equation: { type: "poisson", source: 2 },
        boundary: [{ on: "left", dirichlet: 0 }],
      },
    ],
  ])("%s", async (_name, problem) => {
    for (const type of ["direct", "auto"] as const)
      await expectRefusal(() => solve({ ...problem, solver: { type } }), "singular", /singular/);
    for (const solver of ITERATIVE) {
      await expect(
        solve({ ...problem, solver: { ...solver, maxIterations: 300 } }),
        JSON.stringify(solver),
      ).rejects.toMatchObject({
        code: expect.stringMatching(/^(singular|not-converged)$/),
      });
    }
  });
});

describe("an iteration that has reached the level of rounding has converged", () => {
  test.each(["cg", "minres", "gmres", "bicgstab", "bddc"] as const)("%s, with a tolerance below it", async (type) => {
    const { probes } = await solve({
      ...CONDUCTOR,
      equation: { ...CONDUCTOR.equation, diffusion: 1 },
      boundary: [{ on: "left", dirichlet: 0 }],
      solver: { type, tolerance: 1e-17 },
    });
    expectClose(probes, 3, 1e-11);
  });

  test("the modes of a slender strip", async () => {
    const young = 2.1e11;
    const density = 7850;
    const thickness = 0.002;
    const { eigenvalues } = await solve({
      geometry: { shape: "box", max: [1, thickness] },
      equation: { type: "elasticity", young, poissonRatio: 0.3, density, plane: "stress" },
      boundary: [{ on: "left", dirichlet: [0, 0] }],
      modes: 3,
    });
    // Euler and Bernoulli's cantilever.
    expectClose(eigenvalues?.[0], (1.8751 ** 4 * young * thickness ** 2) / (12 * density), 0.01);
  });
});
