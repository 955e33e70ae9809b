import fc from "fast-check";
import { expect, test } from "vitest";
import { finish } from "../../../src/base/steps.js";
import { matrixOf, vectorOf } from "../../../src/forms/assemble.js";
import { ZERO } from "../../../src/formula/expression.js";
import { field, integrate, lagrangeSpace, sampleResult, shape, solve } from "../../../src/index.js";
import { withWorkspace } from "../../../src/kernels/workspace.js";
import { multiply } from "../../../src/linalg/sparse.js";
import { dot } from "../../../src/linalg/vector.js";
import { fieldOn, levelOn } from "../../../src/methods/control/level.js";
import { modelOf } from "../../../src/methods/control/model.js";
import { optimalityForm } from "../../../src/methods/control/paired.js";
import { manufactured } from "../../../src/papers/heatControl.js";
import { type Control, controlOnBox } from "../../../src/papers/problems/control.js";
import type { CheckedProblem } from "../../../src/problem/schema/problem.js";
import { linearised } from "../../../src/solvers/nonlinear.js";
import { withComponents } from "../../../src/spaces/space.js";
import { expectClose, expectRefusal } from "../../support/checks.js";
import { BUMP, gridPoints, PULSE, steer } from "../../support/control.js";

const L2: Control = { state: "heat", cost: "l2", rho: 1e-3, target: PULSE };

/** The residual's form and its Jacobian at x, applied to a direction, on 4 x 4 cells. */
function systemAt(equation: Control, x: readonly number[], direction: readonly number[]) {
  const { model, space } = modelOf(
    controlOnBox(1, 4, equation) as CheckedProblem,
    shape({ shape: "box", min: [0], max: [1] }),
  );
  return withWorkspace({}, (ws) => {
    const pair = withComponents(space, 2);
    const w = fieldOn(pair, Float64Array.from(x));
    const d = ws.copy(Float64Array.from(direction));
    const product = ws.doubles(50);
    const form = optimalityForm(finish(levelOn(ws, model, space)), w, ZERO);
    multiply(ws, finish(matrixOf(ws, pair, pair, linearised(form, w))), d, product);
    return {
      residual: finish(vectorOf(ws, pair, form)).slice(),
      product: product.slice(),
      quadratic: dot(ws, d, product),
    };
  });
}

const vectors = fc.array(
  fc.integer({ min: -1000, max: 1000 }).map((k) => k / 997),
  { minLength: 50, maxLength: 50 },
);

test("the quadratic form is that of the gradients, the final state and the first adjoint", () => {
  const space = lagrangeSpace(shape({ shape: "box", min: [0], max: [1] }), {
    subdivisions: 4,
    time: { end: 1, steps: 4 },
  });
  fc.assert(
    fc.property(vectors, (given) => {
      const x = given.map((value, i) => (i < 5 || i >= 45 || i % 5 === 0 || i % 5 === 4 ? 0 : value));
      const names = { a: field(space, x.slice(0, 25)), b: field(space, x.slice(25)) };
      const ends =
        integrate(space, "a^2 / 2", names, { on: "final" }) + integrate(space, "b^2 / 2", names, { on: "initial" });
      expectClose(
        systemAt(L2, x, x).quadratic,
        integrate(space, "dot(grad(a), grad(a)) + dot(grad(b), grad(b))", names) + ends,
        1e-11,
      );
    }),
    { seed: 3, numRuns: 3 },
  );
});

test("the Jacobian matches finite differences, with a reaction and with bounds", () =>
  fc.assert(
    fc.property(vectors, vectors, (x, direction) => {
      const equation = { ...L2, reaction: "u^3 + x * sin(u)", controlBounds: [-7.77, 5.55] };
      const [ahead, behind] = [1e-6, -1e-6].map(
        (step) =>
          systemAt(
            equation,
            x.map((value, i) => value + step * direction[i]),
            direction,
          ).residual,
      );
      expectClose(
        systemAt(equation, x, direction).product,
        ahead.map((value, i) => (value - behind[i]) / 2e-6),
        1e-7,
      );
    }),
    { seed: 4, numRuns: 2 },
  ));

test("without a reaction Newton's method ends in one step, and with one it converges quadratically", async () => {
  const linear = await steer(1, 8, L2);
  const idle = await steer(1, 8, { ...L2, reaction: 0 });
  expect(idle.newton?.iterations).toBe(1);
  expectClose(idle.y, linear.y, 1e-12);
  const { residuals = [] } =
    (await steer(1, 8, { ...L2, reaction: "10 * u^3" }, { newton: { tolerance: 1e-13 } })).newton ?? {};
  const [before, last] = residuals.filter((value) => value > 1e-13).slice(-2);
  expect(last / residuals[0]).toBeLessThan(30 * (before / residuals[0]) ** 2);
  const hurried = () => steer(1, 8, { ...L2, reaction: "10 * u^3" }, { newton: { maxIterations: 1 } });
  await expectRefusal(hurried, "not-converged", /Its residuals were /);
});

test("a control that is nearly bang-bang is found, and its misfit hardly depends on rho any more", async () => {
  const target = "max(abs(x - 0.5), abs(t - 0.5)) < 0.25";
  const at = (rho: number) => steer(1, 16, { ...L2, target, rho, controlBounds: [-10, 10] });
  const dear = await at(1e-5);
  const cheap = await at(1e-7);
  expectClose(cheap.misfit, dear.misfit, 0.01);
  expect(cheap.active).toBeGreaterThan(0.75 * cheap.elements);
});

test("bounds hold exactly, on the cells and at the vertices", async () => {
  const result = await steer(
    1,
    8,
    { ...L2, controlBounds: [0, 5] },
    { integrals: { beyond: "max(0, cellControl - 5, -cellControl)" } },
  );
  expect(result.integral("beyond")).toBeLessThan(1e-14);
  expect(result.active).toBeGreaterThan(0);
  const values = gridPoints(8).map((point) => result.field.at(point, "control"));
  expect([Math.min(...values) + 0, Math.max(...values)]).toEqual([0, 5]);
});

test.each([
  ["Neumann", [{ on: "all", neumann: 0 }], "cos(pi * x)"],
  [
    "mixed",
    [
      { on: "left", dirichlet: "exact" },
      { on: "right", neumann: "exact" },
    ],
    "sin(pi * x / 2)",
  ],
])("with %s sides, a source and an initial state, the errors fall at the second order", async (_, boundary, wave) => {
  const parameters = { p: `0.01 * (1 - t) * ${wave}` };
  const exact = `(1 + t^2) * ${wave} + 1`;
  const equation = {
    ...L2,
    rho: 0.01,
    reaction: "u^3",
    initial: "exact",
    source: "dt(exact) - laplace(exact) + exact^3 + p / 0.01",
    target: "exact + dt(p) + laplace(p) - 3 * exact^2 * p",
  };
  const { steps = [] } = await steer(1, 8, { ...equation, levels: 3 }, { parameters, exact, boundary });
  expect(steps[2].errors?.l2).toBeLessThan((steps[1].errors?.l2 ?? 0) / 3.3);
});

test("multigrid and block ILU find the direct solution, in three and in four dimensions", async () => {
  for (const [dimension, n] of [
    [2, 12],
    [3, 4],
  ]) {
    const at = (solver: object) =>
      steer(dimension, n, { ...L2, target: `${BUMP} * t` }, { solver, quadrature: { points: 2, subdivisions: 1 } });
    const direct = await at({ type: "direct" });
    const cycles = await at({ type: "gmres" });
    const ilu = await at({ preconditioner: "ilu" });
    for (const { y } of [cycles, ilu]) expectClose(y, direct.y, 1e-8);
    expect(cycles.solver.iterations).toBeLessThanOrEqual(10);
  }
});

test("the residual estimate falls like the error", async () => {
  const estimates = [];
  for (const n of [4, 8])
    estimates.push(
      (await solve({ ...manufactured("A1", n), integrals: undefined, adapt: { maxSteps: 1 } })).estimate ?? NaN,
    );
  expectClose(estimates[0] / estimates[1], 2, 0.2);
});

test.each([
  ["l2", "residual"],
  ["energy", "residual"],
  ["energy", "misfit"],
] as const)("with the cost %s, the indicator %s refines at a jump", async (cost, estimator) => {
  const equation = {
    state: "heat",
    cost,
    target: "x > 0.25 && x < 0.5",
    rho: cost === "l2" ? 1e-7 : undefined,
  } as const;
  const { field: y } = await steer(
    1,
    8,
    { ...equation, initial: equation.target },
    { adapt: { estimator, maxDofs: 250 } },
  );
  expect(y.at([0.501, 0.52], "h")).toBeLessThan(y.at([0.9, 0.52], "h") / 2);
});

test("frames in time hold the state, the adjoint, the control and the target", async () => {
  const square = shape({ shape: "box", min: [0, 0], max: [1, 1] });
  const measured = field(lagrangeSpace(square, { subdivisions: 1 }), [0, 1, 0, 1]);
  for (const more of [
    { target: measured },
    { cost: "l2", target: (x: number) => x, rho: "h^2" },
    { target: "x", rho: "h^2" },
  ] as const) {
    const frames = sampleResult(await solve(controlOnBox(2, 3, { state: "heat", ...more })));
    expect(frames.map(({ label }) => label)).toEqual(["t = 0", "t = 0.3333", "t = 0.6667", "t = 1"]);
    const { quantities, points } = frames[1].samples;
    expect(quantities.map(({ name }) => name)).toEqual(["u", "adjoint", "control", "target"]);
    expectClose(
      quantities[3].values,
      points.filter((_, i) => i % 2 === 0),
      1e-5,
    );
  }
});
