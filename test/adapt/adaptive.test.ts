import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { largest, sumOf, tabulate } from "../../src/base/arrays.js";
import {
  hierarchicalSpace,
  markElements,
  type Problem,
  type Result,
  sampleField,
  solve,
  splineSpace,
  type TreeSpace,
} from "../../src/index.js";
import { rotatedBlocks } from "../support/blocks.js";
import { expectClose, expectRefusal, stepsOf } from "../support/checks.js";

const SQUARE = { shape: "box", min: [0, 0], max: [1, 1] } as const;
const CORNER: Problem = {
  geometry: { shape: "lshape" },
  space: { degree: 2, subdivisions: 2 },
  equation: { type: "poisson", source: 1 },
  boundary: [{ on: "all", dirichlet: 0 }],
};
const once = { maxSteps: 1 };

describe("marking", () => {
  test("Dörfler's set is a smallest one that holds its share", () => {
    fc.assert(
      fc.property(
        fc.array(fc.nat(6), { minLength: 1, maxLength: 30 }),
        fc.integer({ min: 1, max: 16 }),
        (values, sixteenths) => {
          const squares = Array.from(markElements(values, { theta: sixteenths / 16 }), (i) => values[i] ** 2);
          const goal = (sixteenths / 16) * sumOf(values.map((value) => value ** 2));
          expect(sumOf(squares)).toBeGreaterThanOrEqual(goal);
          const best = values.toSorted((a, b) => b - a).slice(0, Math.max(0, squares.length - 1));
          expect(sumOf(best.map((value) => value ** 2)) < goal || squares.length === 0).toBe(true);
        },
      ),
      { seed: 1 },
    );
  });

  test("the other rules, and ties", () => {
    const values = [1, 4, 2, 4, 3, 0, 1, 1];
    expect([...markElements(values, { marking: "maximum", theta: 0.75 })]).toEqual([1, 3, 4]);
    expect([...markElements(values, { marking: "percentile", theta: 0.375 })]).toEqual([0, 1, 2, 3, 4]);
    expect(markElements(values, { marking: "uniform" }).length).toBe(8);
    expect([...markElements(values, { theta: 0.1 })]).toEqual([1]);
    return expectRefusal(() => markElements([1, NaN]), "invalid-argument", /entry 1/);
  });
});

describe("the residual estimator", () => {
  const refine = [{ at: [0.01, 0.02], times: 3 }];
  const mixed = [
    { on: { where: "x < -0.99" }, dirichlet: "exact" },
    { on: { where: "y > 0.99" }, robin: { coefficient: 2, value: "exact" } },
    { on: "rest", neumann: "exact" },
  ] as const;
  test.each<[string, Problem]>([
    [
      "all the coefficients of poisson, on turned patches with hanging nodes",
      {
        geometry: rotatedBlocks(2),
        space: { degree: 3, continuity: 0, subdivisions: 1, refine },
        equation: {
          type: "poisson",
          diffusion: [
            ["2 + x", 0.3],
            [0.3, 1],
          ],
          velocity: ["y", 1],
          reaction: 2,
        },
        exact: "x^2 * y + y^2 - x",
        boundary: mixed,
      },
    ],
    [
      "elasticity on turned blocks",
      {
        geometry: rotatedBlocks(3),
        space: { degree: 2, subdivisions: 1, refine: [{ at: [0.01, 0.02, 0.1], times: 2 }] },
        equation: { type: "elasticity", young: 3, poissonRatio: 0.3 },
        exact: ["x * y", "z^2 - x", "y * z"],
        boundary: mixed,
      },
    ],
    [
      "a nonlinear form on T-splines",
      {
        geometry: SQUARE,
        space: { type: "tspline", subdivisions: 2, refine },
        equation: { type: "form", residual: "(1 + u) * dot(grad(u), grad(v)) + v" },
        exact: "x",
        boundary: [
          { on: "left", dirichlet: 0 },
          { on: "right", linear: "2 * v" },
        ],
      },
    ],
    [
      "a diffusion that jumps inside a patch",
      {
        geometry: SQUARE,
        space: { degree: 2, continuity: 0, subdivisions: 2, refine: [{ at: [0.49, 0.3], times: 2 }] },
        equation: { type: "poisson", diffusion: "x < 0.5 ? 1 : 4", source: 0 },
        exact: "x < 0.5 ? 4 * x : 1.5 + x",
        boundary: [{ on: "all", dirichlet: "exact" }],
      },
    ],
    [
      "periodic sides",
      {
        geometry: SQUARE,
        space: { degree: 2, continuity: 0, subdivisions: 2, refine },
        equation: { type: "poisson", reaction: 1 },
        exact: "x < 0.5 ? x * (0.5 - x) : (x - 0.5) * (x - 1)",
        boundary: [{ on: "left", periodic: "right" }],
      },
    ],
  ])("vanishes where the solution is in the space: %s", async (_, problem) => {
    const { estimate, errors } = await solve({ ...problem, adapt: once });
    expect(errors?.h1).toBeLessThan(1e-9);
    expect(estimate).toBeLessThan(1e-9);
  });

  test("has the value of its formula for hat functions", async () => {
    // For -u'' = 1 on four cells, U interpolates: each cell gives h^3, and each kink of size h counts twice, times h.
    const problem = {
      geometry: { shape: "box", min: [0], max: [1] },
      space: { degree: 1, subdivisions: 4 },
      equation: { type: "poisson", source: 1 },
      adapt: once,
    } as const;
    const held = await solve({ ...problem, boundary: [{ on: "all", dirichlet: 0 }] });
    expectClose(held.estimate, Math.sqrt(10 / 64), 1e-12);
    // A free end adds h (h / 2)^2.
    const free = await solve({ ...problem, boundary: [{ on: "left", dirichlet: 0 }] });
    expectClose(free.estimate, Math.sqrt(10.25 / 64), 1e-12);
    expect(held.oscillation).toBeLessThan(1e-7);
    // With f = x^2, what linear functions miss on a cell has the squared norm h^5 / 180.
    const rough = await solve({
      ...problem,
      equation: { type: "poisson", source: "x^2" },
      boundary: [{ on: "all", dirichlet: 0 }],
    });
    expectClose(rough.oscillation, Math.sqrt(4 / 4 ** 7 / 180), 1e-8);
  });

  test("sees the jump of a diffusion across which smooth splines cannot bend", async () => {
    const { estimate } = await solve({
      geometry: { shape: "box", min: [0], max: [1] },
      space: { degree: 2, subdivisions: 2 },
      equation: { type: "poisson", diffusion: "x < 0.5 ? 1 : 3" },
      boundary: [
        { on: "left", dirichlet: 0 },
        { on: "right", dirichlet: 1 },
      ],
      adapt: once,
    });
    // The slopes of U at 0, 1/2 and 1 minimise a^2 + ab + b^2 + 3 (b^2 + bc + c^2) subject to a + 2b + c = 4.
    // The fluxes are taken 1e-7 of a cell from the face, which limits the agreement.
    const a = 2;
    const b = 0.8;
    const c = 0.4;
    expectClose(estimate, Math.sqrt(((b - a) ** 2 + 9 * (c - b) ** 2) / 2 + (2 * b) ** 2), 1e-6);
  });
});

describe("the adaptive loop", () => {
  test("meets a tolerance, reports each step, and never loses energy", async () => {
    const seen: Result[] = [];
    const result = await solve(
      { ...CORNER, adapt: { tolerance: 0.02, theta: 0.8 } },
      { onStep: (step) => seen.push(step) },
    );
    const steps = result.steps as readonly Result[];
    expect(steps.map(({ dofs }) => dofs)).toEqual(seen.map(({ dofs }) => dofs));
    expect(steps.map(({ estimate }) => (estimate as number) <= 0.02)).toEqual(
      steps.map((_, k) => k === steps.length - 1),
    );
    expect(result.warnings).toEqual([]);
    // a(u, u) - a(U, U) is the squared error. For this L of three unit squares a(u, u) = 0.2140758.
    for (const [k, { energy, estimate }] of steps.entries()) {
      expect(energy).toBeGreaterThanOrEqual((steps[k - 1]?.energy ?? 0) - 1e-14);
      expect((estimate as number) / Math.sqrt(0.2140758 - energy)).toSatisfy(
        (ratio: number) => ratio > 2 && ratio < 15,
      );
    }
    const { elementData } = sampleField(result.field);
    expect(largest(elementData.level) + 1).toBe(result.levels);
    expectClose(Math.hypot(...elementData.indicator), result.estimate, 1e-12);
  });

  test("gives the same solutions with and without truncation, for Dirichlet data that are not zero", async () => {
    const [thb, hb] = await Promise.all(
      (["thb", "hb"] as const).map((hierarchy) =>
        solve({
          ...CORNER,
          space: {
            degree: 3,
            subdivisions: 2,
            hierarchy,
            refine: [
              { at: [0, 0], times: 5 },
              { where: "x > 0.8", times: 2 },
            ],
          },
          boundary: [{ on: "all", dirichlet: "exp(x) * sin(3 * y)" }],
          probes: [
            [-0.3, 0.4],
            [-0.01, 0.01],
          ],
          adapt: once,
        }),
      ),
    );
    expectClose(
      [hb.energy, hb.estimate, hb.probes, hb.reactions],
      [thb.energy, thb.estimate, thb.probes, thb.reactions],
      1e-10,
    );
  });

  test.each([
    [{ maxSteps: 2 }, ({ steps }: Result) => steps?.length === 2],
    [{ maxLevels: 3 }, ({ levels }: Result) => levels === 3],
    [{ maxDofs: 60 }, ({ steps = [] }: Result) => steps.findIndex(({ dofs }) => dofs >= 60) === steps.length - 1],
  ])("stops at %j, with a warning only if a tolerance is missed", async (limit, holds) => {
    const missed = await solve({ ...CORNER, adapt: { ...limit, tolerance: 1e-9 } });
    expect(missed).toSatisfy(holds);
    expect(missed.warnings).toEqual([
      expect.stringMatching(`above the tolerance 1e-9: adapt.${Object.keys(limit)[0]} is`),
    ]);
    expect((await solve({ ...CORNER, adapt: limit })).warnings).toEqual([]);
  });

  test("an aborted run gives its last finished step", async () => {
    const controller = new AbortController();
    let count = 0;
    const result = await solve(
      { ...CORNER, adapt: { tolerance: 1e-9 } },
      { signal: controller.signal, onStep: () => ++count === 3 && controller.abort() },
    );
    expect(result.steps?.length).toBe(3);
    expect(result.warnings).toEqual([expect.stringContaining("aborted")]);
    expect(result.field.at([-0.5, 0.5])).toBeGreaterThan(0);
  });

  test("stops with a warning where elements cannot be split any more", async () => {
    const { levels, warnings } = await solve({
      geometry: { shape: "box", min: [0], max: [1] },
      space: { degree: 1, subdivisions: 1 },
      equation: { type: "projection", source: "x^-0.49" },
      adapt: { tolerance: 1e-3, theta: 0.2 },
    });
    expect([levels, warnings]).toEqual([37, [expect.stringContaining("too small to be split")]]);
  });

  test("earlier steps build their spaces again", async () => {
    const seen: number[] = [];
    const problem = { ...CORNER, space: { degree: 1, subdivisions: 20 }, adapt: { maxSteps: 3 } };
    const { steps = [] } = await solve(problem, { onStep: ({ field }) => seen.push(field.at([-0.01, 0.02])) });
    expect(steps.map(({ field }) => field.at([-0.01, 0.02]))).toEqual(seen);
    expect(sampleField(steps[1].field).elementData.indicator.length).toBe(
      (steps[1].field.space as TreeSpace).levels.length,
    );
  });

  test("finds the first eigenvalue of the L", async () => {
    const { eigenvalues } = await solve({
      ...CORNER,
      space: { subdivisions: 2 },
      equation: { type: "poisson" },
      modes: 1,
      adapt: { theta: 0.8, maxDofs: 700 },
    });
    // Trefethen and Betcke, "Computed eigenmodes of planar regions" (2006).
    expectClose(eigenvalues, [9.6397238440219], 3e-6);
  });

  test("reaches the best rate on a surface", async () => {
    const steps = await stepsOf({
      geometry: { shape: "sphere", radius: 1 },
      space: { degree: 2, subdivisions: 2 },
      equation: { type: "poisson", reaction: 1 },
      exact: "exp(6 * x)",
      adapt: { theta: 0.8, maxDofs: 1200 },
    });
    const [early, late] = [steps.at(-4), steps.at(-1)] as Result[];
    expect(
      Math.log((early.errors?.h1 as number) / (late.errors?.h1 as number)) / Math.log(late.dofs / early.dofs),
    ).toBeGreaterThan(0.9);
  });

  test("bad requests are refused", async () => {
    const geometry = rotatedBlocks(2);
    await expectRefusal(
      () => solve({ ...CORNER, geometry, space: splineSpace(geometry), adapt: {} }),
      "unsupported",
      /cannot be refined locally/,
    );
    await expectRefusal(
      () => solve({ geometry: SQUARE, equation: { type: "biharmonic" }, adapt: { estimator: "residual" } }),
      "unsupported",
      /at most second order/,
    );
    await expectRefusal(() => solve({ ...CORNER, adapt: { theta: 1.5 } }), "invalid-problem", /adapt.theta/);
    await expectRefusal(
      () => solve({ ...CORNER, space: { refine: [{ at: [5, 5] }] } }),
      "invalid-problem",
      /^space.refine\[0\]: \[5, 5\] is not a point/,
    );
    await expectRefusal(
      () => solve({ ...CORNER, space: { refine: [{ where: "x > 9" }] } }),
      "invalid-problem",
      /holds in no element/,
    );
    await expectRefusal(
      () => solve({ ...CORNER, space: { type: "tspline", hierarchy: "hb" } }),
      "invalid-problem",
      /^space.hierarchy/,
    );
    await expectRefusal(
      () => solve({ ...CORNER, solver: { preconditioner: "multilevel" } }),
      "unsupported",
      /needs THB-splines/,
    );
    expect(
      (
        await solve({
          ...CORNER,
          geometry,
          space: hierarchicalSpace(geometry, { subdivisions: 1 }),
          adapt: { maxSteps: 2 },
        })
      ).levels,
    ).toBe(2);
  });
});

describe("multilevel CG", () => {
  const onMesh = (times: number, type?: "tspline"): Problem => ({
    geometry: SQUARE,
    space: {
      type,
      degree: type ? 3 : 2,
      subdivisions: 4,
      refine: [
        { where: "1", times: type ? 2 * times : times },
        { at: [0.3, 0], times: 12 },
      ],
    },
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: ["left", "bottom"], dirichlet: "x" }],
    solver: { type: "cg" },
  });

  test.each([undefined, "tspline"] as const)(
    "agrees with the direct solver in few iterations on any mesh (%s)",
    async (type) => {
      const coarse = await solve(onMesh(3, type));
      const fine = await solve(onMesh(4, type));
      expect(fine.solver.preconditioner).toBe("multilevel");
      expect(fine.solver.iterations).toBeLessThanOrEqual(coarse.solver.iterations + 5);
      expect(fine.solver.condition).toBeLessThan(10);
      expectClose(
        coarse.field.coefficients,
        (await solve({ ...onMesh(3, type), solver: { type: "direct" } })).field.coefficients,
        1e-8,
      );
    },
  );

  test("works on vectors, and its twin takes the same iterations", async () => {
    const problem: Problem = {
      ...onMesh(2),
      equation: { type: "elasticity", young: 1, poissonRatio: 0.3, source: [0, 1] },
      boundary: [{ on: "left", dirichlet: 0 }],
    };
    const wasm = await solve(problem);
    const ts = await solve(problem, { backend: "ts" });
    expect(wasm.solver.iterations).toSatisfy(
      (count: number) => count > 1 && count < 25 && Math.abs(count - ts.solver.iterations) <= 1,
    );
    expectClose(ts.field.coefficients, wasm.field.coefficients, 1e-8);
  });

  test("starts from the solution of the step before", async () => {
    const problem = {
      ...onMesh(3),
      equation: { type: "poisson" },
      exact: "x^2 * y",
      boundary: [{ on: "all", dirichlet: "exact" }],
      solver: { type: "cg", tolerance: 1e-6 },
    } as const;
    const [first, second] = await stepsOf({ ...problem, adapt: { maxSteps: 2, theta: 0.01 } });
    expect(second.solver.iterations).toBeLessThanOrEqual(first.solver.iterations / 3);
  });
});

describe("graded quadrature", () => {
  test.each([{}, { refine: [{ at: [0, 0] }] }, { type: "tspline" as const }])(
    "integrates singular functions on the space %j",
    async (space) => {
      const integral = async (of: string, singular: (string | number[])[]) =>
        (
          await solve({
            geometry: SQUARE,
            space: { ...space, subdivisions: 4 },
            equation: { type: "projection" },
            integrals: { of },
            quadrature: { singular },
          })
        ).integrals?.of;
      expectClose(await integral("x^-0.2 * (1 - y)^0.3", ["left", "top"]), 1 / 0.8 / 1.3, 2e-6);
      // 1 / r over a square of side a, from its corner, is 2 a asinh(1); here also from a point inside an element.
      expectClose(await integral("1 / sqrt(x^2 + y^2)", [[0, 0]]), 2 * Math.asinh(1), 1e-6);
      const quadrants = tabulate(4, (k) => [k & 1 ? 0.4 : 0.6, k & 2 ? 0.4 : 0.6]).map(
        ([a, b]) => a * Math.asinh(b / a) + b * Math.asinh(a / b),
      );
      expectClose(await integral("1 / sqrt((x - 0.4)^2 + (y - 0.4)^2)", [[0.4, 0.4]]), sumOf(quadrants), 2e-5);
    },
  );

  test("a point outside the domain is refused", () =>
    expectRefusal(
      () => solve({ ...CORNER, quadrature: { singular: [[3, 3]] } }),
      "outside-domain",
      /^quadrature.singular\[0\]/,
    ));
});
