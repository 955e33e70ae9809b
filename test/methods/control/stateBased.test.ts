import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assembleVector, field, lagrangeSpace, type Problem, shape, solve } from "../../../src/index.js";
import { dualShare } from "../../../src/methods/control/recovery.js";
import type { Control } from "../../../src/papers/problems/control.js";
import { expectClose, expectRefusal } from "../../support/checks.js";
import { BUMP, gridPoints, PULSE, SQUARE, steer } from "../../support/control.js";

const LINEAR = { type: "lagrange", subdivisions: 6 } as const;
const VARIANTS: [string, number, Control, Problem["space"]][] = [
  ["energy", 2, { target: 0 }, LINEAR],
  ["mixed L2", 2, { target: 0, cost: "l2" }, LINEAR],
  ["mixed L2, not lumped", 2, { target: 0, cost: "l2", lumping: false }, LINEAR],
  ["L2 on splines", 2, { target: 0, cost: "l2" }, { degree: 2, subdivisions: 4 }],
  ["boundary", 2, { target: 0, cost: "boundary" }, LINEAR],
  ["heat", 1, { target: 0, state: "heat" }, LINEAR],
  ["wave", 1, { target: 0, state: "wave" }, LINEAR],
];

describe.each(VARIANTS)("%s", (_, dimension, equation, space) => {
  const other = dimension === 1 ? "t" : "y";
  const target = `x * ${other} + 0.3`;

  test("the target's product with the state is the state's squared norm and rho times the squared cost", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -5, max: -1 }), async (slope, exponent) => {
        const own = `1 + ${slope} * x * ${other}`;
        const rho = 10 ** exponent;
        const result = await steer(
          dimension,
          6,
          { ...equation, target: own, rho },
          { space, integrals: { product: "u * target", size: "target^2" } },
        );
        expectClose(result.norms.l2 ** 2 + rho * result.cost ** 2, result.integral("product"), 1e-8);
        expect(Math.max(result.norms.l2, result.misfit, Math.sqrt(rho) * result.cost) ** 2).toBeLessThanOrEqual(
          result.integral("size") * (1 + 1e-9),
        );
      }),
      { seed: 1, numRuns: 2 },
    ));

  test("the misfit grows and the cost falls with rho, and a local rho that is constant changes nothing", async () => {
    const at = (rho: Control["rho"]) => steer(dimension, 6, { ...equation, target, rho }, { space });
    const low = await at(1e-3);
    const high = await at(1e-2);
    const local = await at("x < 2 ? 0.01 : 1");
    expect(low.misfit).toBeLessThan(high.misfit);
    expect(low.cost).toBeGreaterThan(high.cost);
    expectClose([...local.y, local.cost, local.objective], [...high.y, high.cost, high.objective], 1e-7);
  });

  test("a target that the data reach by themselves costs nothing", async () => {
    const { state = "poisson", cost } = equation;
    const exact = state === "wave" ? "1 + 2 * x" : `1 + 2 * x + ${other}`;
    const boundary = [{ on: cost === "boundary" ? "left" : "all", dirichlet: exact }];
    const data = state === "poisson" ? {} : { initial: exact, source: state === "heat" ? 1 : 0 };
    const own = cost === "boundary" ? { target: "(1 - x) * sin(pi * y)", rho: 1e9 } : { target: exact };
    const result = await steer(dimension, 6, { ...equation, ...data, ...own }, { space, boundary });
    expect(result.cost).toBeLessThan(1e-6);
    if (cost !== "boundary") expect(result.misfit).toBeLessThan(1e-8);
  });
});

test.each<[number, Control]>([
  [2, { target: SQUARE, cost: "l2" }],
  [2, { target: SQUARE, cost: "l2", lumping: false }],
  [2, { target: `t * (${SQUARE})`, state: "heat", initial: BUMP, source: "x" }],
  [1, { target: PULSE, state: "wave" }],
])("block and Schur forms agree: %#", async (dimension, equation) => {
  const { y, objective } = await steer(dimension, 8, equation);
  const others: [Partial<Control>, Problem["solver"]][] = [
    [{}, { type: "direct" }],
    [{}, { type: "gmres" }],
    [{ system: "block" }, { type: "cg" }],
    [{}, equation.cost ? {} : { preconditioner: "amg" }],
  ];
  for (const [more, solver] of others) {
    const other = await steer(dimension, 8, { ...equation, ...more }, { solver });
    expectClose([...other.y, other.objective], [...y, objective], 1e-7);
  }
});

test.each<[string, number, Control, number]>([
  ["energy", 2, { target: SQUARE, rho: "h^2" }, 20],
  ["L2", 2, { target: SQUARE, rho: "h^4", cost: "l2" }, 200],
  ["heat", 1, { target: "abs(x - t) < 0.25", rho: "h^2", state: "heat" }, 40],
])("with a local rho the condition stays bounded on graded meshes: %s", async (_, dimension, equation, most) => {
  const graded = (times: number) => ({ space: { ...LINEAR, refine: [{ at: [0.3, 0.3], times }] } });
  for (const times of [4, 24])
    expect((await steer(dimension, 6, equation, graded(times))).solver.condition).toBeLessThan(most);
});

test("a sine is damped by 1 + rho k^2 or 1 + rho k^4, and gives its control and adjoint", async () => {
  const rho = 1e-3;
  const square = 2 * Math.PI ** 2;
  const cases = [
    ["energy", { type: "lagrange", subdivisions: 48 }],
    ["l2", { type: "lagrange", subdivisions: 48 }],
    ["energy", { degree: 3, subdivisions: 16 }],
    ["l2", { degree: 4, subdivisions: 16 }],
    ["l2", { degree: 3, continuity: 0, subdivisions: 12 }],
  ] as const;
  for (const [cost, space] of cases) {
    const { field: y } = await steer(2, 1, { target: BUMP, cost, rho }, { space });
    const height = 1 / (1 + rho * square ** (cost === "l2" ? 2 : 1));
    const expected = { u: height, control: square * height, adjoint: (height - 1) / square, target: 1 };
    for (const [name, value] of Object.entries(expected)) expectClose(y.at([0.5, 0.5], name), value, 5e-3);
  }
});

test("the L2 cost converges on a curved patch and on joined ones", async () => {
  const cases = [
    [{ shape: "annulus", inner: 1, outer: 2, angle: 90 }, "(x * y * (x^2 + y^2 - 1) * (x^2 + y^2 - 4))^3", "nurbs"],
    [{ shape: "box", min: [0, 0], max: [1, 1], patches: [2, 1] }, BUMP, "bspline"],
    [{ shape: "box", min: [0, 0], max: [1, 1], patches: [2, 1] }, BUMP, "c1"],
  ] as const;
  for (const [geometry, target, type] of cases) {
    const { steps = [] } = await steer(
      2,
      1,
      { target, cost: "l2", levels: 2, kappa: 0.3 },
      { geometry, space: { type, subdivisions: 8 } },
    );
    expect(steps[1].control?.misfit).toBeLessThan((steps[0].control?.misfit ?? 0) / 8);
  }
});

describe("recovery", () => {
  test("the primal control gives the state back, and is the projected misfit over rho", async () => {
    const geometry = shape({ shape: "box", min: [0, 0], max: [1, 1] });
    const base: Problem = {
      geometry,
      space: lagrangeSpace(geometry, { subdivisions: 8 }),
      equation: { type: "projection" },
      boundary: [{ on: "all", dirichlet: 0 }],
    };
    const { field: y, control } = await solve({ ...base, equation: { type: "control", target: SQUARE } });
    const z = field(
      y.space,
      gridPoints(8).map((point) => y.at(point, "control")),
    );
    expectClose(
      (await solve({ ...base, equation: { type: "poisson", source: z } })).field.coefficients,
      y.coefficients,
      1e-8,
    );
    const projected = (await solve({ ...base, equation: { type: "projection", source: SQUARE } })).field.coefficients;
    expectClose(
      z.coefficients.map((value, i) => (control?.rho ?? 0) * value + y.coefficients[i]),
      projected,
      1e-8,
    );
  });

  test("the dual element matrices are those of barycentric cells", () => {
    for (const [d, off] of [
      [1, 1 / 8],
      [2, 7 / 108],
      [3, 23 / 576],
    ])
      expectClose(dualShare(d) / (d + 1) / (d + 2), off, 1e-14);
  });

  test("on an interval, the dual control has the stencil (1, 6, 1) h / 8", async () => {
    const { field: y, l2 } = await steer(1, 8, { target: "x", recovery: "dual" });
    const [u, z] = ["u", "control"].map((name) => Array.from({ length: 9 }, (_, i) => y.at([i / 8], name)));
    for (let i = 1; i < 8; i++)
      expectClose((z[i - 1] + 6 * z[i] + z[i + 1]) / 64, 8 * (2 * u[i] - u[i - 1] - u[i + 1]), 1e-7);
    expectClose(l2, Math.hypot(...z) / Math.sqrt(8), 1e-10);
  });
});

test("a boundary control leaves the state harmonic, and meets a constant for nothing", async () => {
  const { field: y } = await steer(2, 8, { target: SQUARE, cost: "boundary" });
  const rows = assembleVector(y.space, "dot(grad(w), grad(v))", { w: y });
  for (const [i, point] of gridPoints(8).entries())
    if (point.every((x) => x > 0 && x < 1)) expect(Math.abs(rows[i])).toBeLessThan(1e-12);
  expectClose(
    (await steer(2, 8, { target: SQUARE, cost: "boundary" }, { solver: { type: "direct" } })).y,
    y.coefficients,
    1e-8,
  );
  const { misfit, cost } = await steer(2, 8, { target: 3, cost: "boundary" });
  expect(misfit + cost).toBeLessThan(1e-6);
});

describe("nested iteration", () => {
  test("stops at the accuracy, and is as good as a full solve", async () => {
    const { stopped, steps = [], misfit, dofs } = await steer(2, 4, { target: BUMP, accuracy: 0.01 });
    expect([stopped, dofs]).toEqual(["accuracy", 65 ** 2]);
    for (const { solver } of steps.slice(1)) expect(solver.iterations).toBeLessThanOrEqual(8);
    // The misfit is rho |Lap target| / (1 + 2 pi^2 rho), up to a discretisation error of higher order.
    expectClose(misfit, Math.PI ** 2 / (64 ** 2 + 2 * Math.PI ** 2), 0.02);
  });

  test("returns the level that breaks the budget, and keeps the one before", async () => {
    const { stopped, cost, steps = [] } = await steer(2, 4, { target: SQUARE, accuracy: 1e-3, budget: 3 });
    expect(stopped).toBe("budget");
    expect(cost).toBeGreaterThan(3);
    expect(steps.at(-2)?.control?.cost).toBeLessThanOrEqual(3);
  });

  test("warns if its levels end first", async () => {
    const { stopped, warnings } = await steer(2, 4, { target: SQUARE, accuracy: 1e-3, levels: 2 });
    expect([stopped, warnings]).toEqual(["levels", [expect.stringContaining("equation.accuracy was not reached")]]);
  });

  test("adaptivity reaches an accuracy at a jump with fewer unknowns", async () => {
    const [uniform, adaptive] = [{}, { adapt: {} }].map((more) =>
      steer(2, 4, { target: SQUARE, rho: "h^2", accuracy: 0.2 }, more),
    );
    expect([(await uniform).stopped, (await adaptive).stopped]).toEqual(["accuracy", "accuracy"]);
    expect((await adaptive).dofs).toBeLessThan((await uniform).dofs / 3);
  });
});

describe("bounds", () => {
  const ranges = (result: Awaited<ReturnType<typeof steer>>, name: string) => {
    const values = gridPoints(8).map((point) => result.field.at(point, name));
    return [Math.min(...values), Math.max(...values)];
  };

  test("on the state they hold at every node, and the multipliers have the right signs", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 4 }), async (low, high) => {
        const target = "sin(2 * pi * x) * sin(pi * y)";
        const lower = -low / 10;
        const upper = high / 10;
        const { field: y, rho } = await steer(
          2,
          12,
          { target, stateBounds: [lower, upper] },
          { quadrature: { subdivisions: 1 } },
        );
        const slopes = assembleVector(y.space, `(w - ${target}) * v + rho * dot(grad(w), grad(v))`, { w: y, rho });
        for (const [i, value] of y.coefficients.entries()) {
          expect(value >= lower && value <= upper).toBe(true);
          if (gridPoints(12)[i].some((x) => x === 0 || x === 1)) continue;
          expect(value === upper ? slopes[i] : value === lower ? -slopes[i] : Math.abs(slopes[i])).toBeLessThan(1e-10);
        }
      }),
      { seed: 2, numRuns: 3 },
    ));

  test("a control that is held everywhere solves Poisson's equation with its bound", async () => {
    const { y } = await steer(1, 16, { target: 5, controlBounds: [null, 2] });
    expectClose(
      y,
      Array.from(y, (_, i) => (i / 16) * (1 - i / 16)),
      1e-7,
    );
  });

  test.each<[number, Control]>([
    [2, { target: BUMP }],
    [2, { target: BUMP, cost: "l2" }],
    [1, { target: PULSE, state: "heat" }],
    [1, { target: PULSE, state: "wave" }],
  ])("each kind holds, wide ones change nothing, and both methods agree: %#", async (dimension, equation) => {
    const at = (more: Partial<Control>) => steer(dimension, 8, { ...equation, ...more });
    const wide = [-1e3, 1e3];
    const limit = dimension === 2 ? 6 : 2;
    const free = await at({});
    for (const more of [{ stateBounds: wide }, { controlBounds: wide }]) expectClose((await at(more)).y, free.y, 1e-8);
    const control = await at({ controlBounds: [0, limit] });
    const state = await at({ stateBounds: [null, 0.2] });
    expectClose(ranges(control, "control"), [0, limit], 1e-6);
    expect(Math.max(...state.y)).toBe(0.2);
    expectClose((await at({ controlBounds: [0, limit], stateBounds: wide })).y, control.y, 1e-4);
    expectClose((await at({ controlBounds: wide, stateBounds: [null, 0.2] })).y, state.y, 1e-4);
    const both = await at({ controlBounds: [0, limit], stateBounds: [null, 0.2] });
    expect(Math.max(...both.y)).toBeLessThanOrEqual(0.2);
    expect(ranges(both, "control")[0]).toBeGreaterThan(-1e-6);
    expect(both.objective).toBeGreaterThanOrEqual(Math.max(control.objective, state.objective) - 1e-9);
  });

  test("on a boundary control they limit the state too", async () => {
    const result = await steer(2, 8, {
      target: "x^2 - y^2",
      cost: "boundary",
      stateBounds: [-0.5, 0.5],
      controlBounds: [-1, 0.25],
    });
    expectClose(ranges(result, "u"), [-0.5, 0.25], 1e-5);
  });

  test("sets that do not settle, and bounds without a solution, are errors with a history", async () => {
    const hurried = () => steer(2, 16, { target: BUMP, stateBounds: [0, 0.5] }, { newton: { maxIterations: 1 } });
    await expectRefusal(hurried, "not-converged", /did not converge in 1 iterations. Its sizes were 0\./);
    await expectRefusal(
      () => steer(2, 6, { target: BUMP, stateBounds: [0, 0.5], controlBounds: [20, 40] }),
      "not-converged",
      /no solution/,
    );
  });
});

test.each<[Partial<Control>, Partial<Problem>, string, RegExp]>([
  [{ rho: 0 }, {}, "invalid-problem", /equation.rho: rho must be positive/],
  [{ rho: "x - 0.5" }, {}, "invalid-problem", /equation.rho: rho must be positive, which does not hold at x/],
  [{ stateBounds: [1, -1] }, {}, "invalid-problem", /equation.stateBounds: the bounds cross/],
  [{ controlBounds: ["x", 0.5] }, {}, "invalid-problem", /equation.controlBounds: the bounds cross.* at x = 0.75/],
  [{ state: "heat", cost: "l2", controlBounds: [1, 0] }, {}, "invalid-problem", /the bounds cross/],
  [{ stateBounds: [0.5, 1] }, {}, "invalid-problem", /the boundary or initial value 0 at/],
  [
    { state: "wave", cost: "l2" },
    {},
    "unsupported",
    /no method for the state "wave" with the cost "l2". These exist: "poisson"/,
  ],
  [{ state: "heat" }, { space: { type: "bspline" } }, "unsupported", /space.type: .* These exist/],
  [{}, { space: { type: "lagrange", degree: 2 } }, "unsupported", /degree 2.* These exist/],
  [{ reaction: "u^3" }, {}, "invalid-problem", /equation.reaction: .* It is for "heat" with the cost "l2"/],
  [
    { cost: "boundary" },
    { boundary: [{ on: "all", dirichlet: 0 }] },
    "invalid-problem",
    /parts that have no condition/,
  ],
  [{ state: "heat" }, { solver: { type: "ieti" } }, "invalid-problem", /solver.type: .*, not "ieti"/],
  [{}, { adapt: { estimator: "residual" } }, "invalid-problem", /adapt.estimator: .* takes "misfit"/],
  [{}, { time: { end: 1 } }, "invalid-problem", /time: the state "poisson" .* is stationary/],
])("refuses %j with %j", (equation, more, code, message) =>
  expectRefusal(() => steer(2, 4, { state: "poisson", target: 1, ...equation }, more), code as "unsupported", message),
);

test("options that bounds have no use for get a warning", async () => {
  const idle = { newton: { tolerance: 0.1 }, solver: { preconditioner: "jacobi" } } as const;
  const { warnings } = await steer(2, 4, { target: BUMP, controlBounds: [null, 1] }, idle);
  expect(warnings.map((warning) => warning.split(" has no effect")[0])).toEqual([
    "newton.tolerance",
    "solver.preconditioner",
  ]);
});
