import { expect, test } from "vitest";
import { largest, randomNumbers, tabulate } from "../../../src/base/arrays.js";
import {
  type ErrorCode,
  integrate,
  memoryUsage,
  type Problem,
  type Result,
  sampleResult,
  solve,
} from "../../../src/index.js";
import { checkpointOf } from "../../../src/methods/cahnHilliard/checkpoint.js";
import { expectClose, expectRefusal } from "../../support/checks.js";
import { fan } from "../../support/fans.js";

const SQUARE = { shape: "box", min: [0, 0], max: [1, 1] } as const;
const LINE = { shape: "box", min: [0], max: [1] } as const;
const MIXTURE = { type: "cahn-hilliard", lambda: 0.01, initial: 0.1, noise: 0.4, seed: 5 } as const;
const SMALL: Problem = {
  geometry: SQUARE,
  space: { degree: 2, subdivisions: 16 },
  equation: MIXTURE,
  time: { end: 0.2, steps: 10 },
};
/** Two drops on a line, of which the larger swallows the smaller. */
const DROPS: Problem = {
  geometry: LINE,
  space: { degree: 2, subdivisions: 4 },
  equation: {
    type: "cahn-hilliard",
    lambda: 4e-4,
    initial: "tanh(40 * max(0.15 - abs(x - 0.3), 0.04 - abs(x - 0.75)))",
  },
  time: { end: 0.4, steps: 200 },
  adapt: {},
};
const spread = (values: readonly number[]) => largest(values) + largest(values.map((x) => -x));
const driftOf = ({ steps }: Result) => spread(steps!.map(({ mass }) => mass!));

test("a small mode grows at the rate of the linear theory, to second order in time or from rest to first", async () => {
  const lambda = 0.004;
  const sigma = 2;
  const nu = 1.5;
  const mean = 0.2;
  const square = (3 * Math.PI) ** 2;
  const exact = Math.exp(0.02 * square * (nu - 3 * sigma * mean ** 2 - lambda * square));
  for (const [initialVelocity, order] of [
    ["consistent", 2],
    ["zero", 1],
  ] as const) {
    const errors = [];
    for (const steps of order === 2 ? [10, 20] : [40, 80]) {
      const { probes } = await solve({
        geometry: LINE,
        space: { degree: 5, subdivisions: 40 },
        equation: { type: "cahn-hilliard", lambda, sigma, nu, initial: `${mean} + 1e-6 * cos(3 * pi * x)` },
        time: { end: 0.02, steps, initialVelocity },
        newton: { tolerance: 1e-14 },
        probes: [[0]],
      });
      errors.push(((probes![0] as number) - mean) * 1e6 - exact);
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(order, 0.8);
  }
});

test("Newton's method converges quadratically with exact Jacobians, to what kept factors give", async () => {
  const direct = await solve({ ...SMALL, solver: { type: "direct" } });
  const kept = await solve(SMALL);
  const [, first, second, third] = direct.steps![5].newton!.residuals;
  expect(Math.log(third / second) / Math.log(second / first)).toBeGreaterThan(1.5);
  expectClose(kept.field.coefficients, direct.field.coefficients, 1e-8);
  expect(driftOf(kept)).toBeLessThan(1e-9);
  expect(kept.steps!.every(({ energy }, k, all) => k === 0 || energy < all[k - 1].energy)).toBe(true);
  expectClose([kept.mass, kept.norms.l2 ** 2], integrate(kept.field, "[u, u^2]"), 1e-12);
  expect(kept.steps!.map(({ time }) => time)).toEqual(tabulate(10, (k) => ((k + 1) * 0.2) / 10));
});

test("the noise depends on the seed alone, so an adaptive run that never coarsens is the uniform one", async () => {
  const adaptive = await solve({
    ...SMALL,
    space: { degree: 2, subdivisions: 2 },
    adapt: { maxLevels: 4, coarsenFrom: 1 },
  });
  expectClose(adaptive.energy, (await solve(SMALL)).energy, 1e-9);
  expect(
    Math.abs((await solve({ ...SMALL, equation: { ...MIXTURE, seed: 6 } })).energy / adaptive.energy - 1),
  ).toBeGreaterThan(1e-3);
});

test.each([{}, { slack: 0 }, { estimator: "gradient" }] as const)(
  "the mesh follows a drop that vanishes, and keeps the mass: %j",
  async (adapt) => {
    const result = await solve({ ...DROPS, adapt });
    const uniform = await solve({ ...DROPS, space: { degree: 2, subdivisions: 128 }, adapt: undefined });
    const dofs = result.steps!.map((step) => step.dofs);
    expect([dofs[0], result.levels, result.warnings]).toEqual([130, 6, []]);
    expect(result.dofs).toBeLessThan(70);
    expect(dofs.some((count, k) => count > dofs[k - 1])).toBe(true);
    expect(driftOf(result)).toBeLessThan(1e-9);
    // Two interfaces are left.
    expectClose(result.energy, (4 * Math.sqrt(2 * 4e-4)) / 3, 2e-3);
    expect(integrate(uniform.field, "abs(u - w)", { w: result.field })).toBeLessThan(0.02);
  },
);

test("on many patches it picks C1 splines, and keeps the mass through refinement and coarsening", async () => {
  const result = await solve({
    geometry: fan(3, randomNumbers(1)),
    space: { subdivisions: 4 },
    equation: { type: "cahn-hilliard", lambda: 0.01, initial: "tanh(7 * (0.4 - sqrt(x^2 / 2 + 2 * y^2)))" },
    time: { end: 0.16, steps: 8 },
    adapt: { maxLevels: 2, threshold: 0.3, slack: 0 },
  });
  const dofs = result.steps!.map((step) => step.dofs);
  expect([result.field.space.type, dofs[0]]).toEqual(["c1", 729]);
  expect([result.dofs < 729, dofs.some((count, k) => count > dofs[k - 1])]).toEqual([true, true]);
  expect(driftOf(result)).toBeLessThan(1e-9);
  expect(result.energy).toBeLessThan(result.steps![0].energy);
});

test("periodic sides on C1 splines let a sine grow as a cosine does between walls", async () => {
  const problem = (wave: string): Problem => ({
    geometry: SQUARE,
    space: { type: "c1", degree: 5, subdivisions: [8, 1] },
    equation: { type: "cahn-hilliard", lambda: 0.01, initial: `0.1 * ${wave}(2 * pi * x)` },
    time: { end: 0.05, steps: 5 },
  });
  const periodic = await solve({
    ...problem("sin"),
    space: { degree: 5, subdivisions: [8, 1] },
    boundary: [{ on: "left", periodic: "right" }],
  });
  expectClose(periodic.norms.l2, (await solve(problem("cos"))).norms.l2, 1e-6);
});

test("a run goes on from a checkpoint as if it had not stopped, and an abort gives the last step", async () => {
  const controller = new AbortController();
  const onStep = ({ time }: Result) => time! > 0.1 && controller.abort();
  const whole = await solve(DROPS);
  const first = await solve(DROPS, { onStep, signal: controller.signal });
  expect(first.warnings).toEqual([expect.stringContaining("aborted at t = 0.102")]);
  const resume = JSON.parse(JSON.stringify(checkpointOf(first)));
  const from = (changes: object, problem: object = {}) =>
    solve({ ...DROPS, time: { ...DROPS.time!, resume: { ...resume, ...changes } }, ...problem });
  const rest = await from({});
  expect([...first.steps!, ...rest.steps!].map(({ time, dofs }) => [time, dofs])).toEqual(
    whole.steps!.map(({ time, dofs }) => [time, dofs]),
  );
  expectClose(rest.field.coefficients, whole.field.coefficients, 1e-7);
  await expectRefusal(() => from({ version: 2 }), "invalid-file", /^time.resume: .* version 2/);
  await expectRefusal(() => from({ mesh: `${resume.mesh}0` }), "invalid-file", /mesh of the checkpoint is damaged/);
  await expectRefusal(() => from({ values: [1] }), "invalid-file", /1 values/);
  await expectRefusal(() => from({ time: 0.4 }), "invalid-problem", /^time.end: /);
  await expectRefusal(() => from({}, { geometry: { ...LINE, max: [2] } }), "invalid-file", /another geometry or space/);
});

test("every step reaches onStep, twenty keep their field, and Wasm memory is given back", async () => {
  const before = memoryUsage().used;
  const seen: number[] = [];
  const result = await solve(DROPS, { onStep: ({ field }) => seen.push(field.at([0.3])) });
  expect([seen.length, result.steps!.length, sampleResult(result).length]).toEqual([200, 200, 20]);
  expect(memoryUsage().used).toBeLessThanOrEqual(before + 2 ** 16);
});

test("a step on which Newton's method fails is halved, and is an error only when that does not help", async () => {
  const time = { end: 0.16, steps: 2 };
  const result = await solve({ ...SMALL, time, newton: { maxIterations: 3 } });
  expect(result.warnings).toEqual([expect.stringMatching(/failed on \d of the steps/)]);
  expect([result.steps!.length, result.time]).toEqual([2, 0.16]);
  const hopeless = { ...SMALL, time: { end: 100, steps: 1 }, newton: { maxIterations: 1 } };
  await expectRefusal(
    () => solve(hopeless),
    "not-converged",
    /from t = 0, nor with 1\/64 of its length. Its residuals were/,
  );
});

test("a mesh that is too coarse for the interface gets a warning", async () => {
  const { warnings } = await solve({ ...SMALL, space: { degree: 2, subdivisions: 8 }, time: { end: 0.01 } });
  expect(warnings).toEqual([
    expect.stringMatching(/too coarse .* up to 0.125, and sqrt\(lambda \/ nu\) is 0.1. Raise space.subdivisions/),
  ]);
});

test.each<[object, ErrorCode, RegExp]>([
  [{ time: undefined }, "invalid-problem", /^time: /],
  [{ time: { end: 1, slabs: 2 } }, "invalid-problem", /^time.slabs: /],
  [{ time: { end: 1e9 } }, "invalid-problem", /^time.steps: at most/],
  [
    { equation: { ...MIXTURE, lambda: -1 } },
    "invalid-problem",
    /^equation.lambda: expected a positive constant, but got -1/,
  ],
  [{ equation: { ...MIXTURE, nu: "x" } }, "invalid-problem", /^equation.nu: /],
  [{ equation: { ...MIXTURE, initial: "log(x - 0.5)" } }, "not-finite", /^equation.initial: /],
  [{ space: { degree: 1 } }, "unsupported", /^space: .* C1/],
  [{ boundary: [{ on: "all", dirichlet: 0 }] }, "invalid-problem", /^boundary\[0\].dirichlet: .* walls/],
  [{ modes: 1 }, "invalid-problem", /^modes: /],
  [{ adapt: { theta: 0.5 } }, "invalid-problem", /^adapt.theta: /],
  [{ adapt: { estimator: "residual" } }, "invalid-problem", /^adapt.estimator: /],
  [{ adapt: { maxLevels: 20 } }, "too-large", /Lower adapt.maxLevels/],
  [{ adapt: {}, space: { hierarchy: "hb" } }, "invalid-problem", /^space: .* truncated/],
  [{ solver: { type: "cg" } }, "invalid-problem", /^solver.type: /],
])("bad problem %#", (change, code, message) =>
  expectRefusal(() => solve({ ...SMALL, ...change } as Problem), code, message),
);
