import { expect, test } from "vitest";
import { field, type Problem, solve } from "../../src/index.js";
import type { Refinable } from "../../src/spaces/space.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const PEAK = {
  geometry: { shape: "box", patches: 4 },
  space: { degree: 2, subdivisions: 2 },
  equation: { type: "poisson" },
  exact: "exp(-200 * ((x - 0.12)^2 + (y - 0.13)^2))",
  boundary: [{ on: "all", dirichlet: "exact" }],
  solver: { type: "ieti" },
} satisfies Problem;

test("refining patch by patch beats uniform refinement, and the estimate follows the error", async () => {
  const { steps = [], ...last } = await solve({
    ...PEAK,
    adapt: { refinement: "patches", marking: "maximum", theta: 0.1, maxSteps: 5 },
  });
  const uniform = await solve({ ...PEAK, space: { degree: 2, subdivisions: 16 } });
  expect(last.dofs).toBeLessThan(uniform.dofs);
  expect(last.errors?.h1).toBeLessThan(0.5 * (uniform.errors?.h1 as number));
  const ratios = steps.slice(2).map(({ estimate, errors }) => (estimate as number) / (errors?.h1 as number));
  expect(Math.max(...ratios) / Math.min(...ratios)).toBeLessThan(1.5);
  const fine = last.field.space as Refinable;
  const moved = field(fine, fine.refinement.transfer(steps[2].field.space as Refinable, steps[2].field.coefficients));
  for (const point of [
    [0.1, 0.2],
    [0.25, 0.1],
    [0.3, 0.26],
  ])
    expectClose(moved.at(point), steps[2].field.at(point), 1e-10);
});

test("the estimate is that of hierarchical splines on the same mesh", async () => {
  const estimateBy = async (refinement: "local" | "patches") =>
    (
      await solve({
        ...PEAK,
        geometry: { shape: "lshape" },
        exact: "sin(3 * x + y^2)",
        solver: {},
        adapt: { refinement, maxSteps: 1 },
      })
    ).estimate;
  expectClose(await estimateBy("patches"), await estimateBy("local"), 1e-8);
});

test("rows of elements can be refined by the residual too", async () => {
  const { steps = [] } = await solve({
    ...PEAK,
    geometry: { shape: "box" },
    solver: {},
    adapt: { refinement: "tensor", maxDofs: 600 },
  });
  expect(steps.at(-1)?.errors?.h1).toBeLessThan(0.05 * (steps[0].errors?.h1 as number));
});

test("problem files split and cut patches, and let knots hang", async () => {
  const solved = (space: object) =>
    solve({
      ...PEAK,
      geometry: { shape: "box", patches: [2, 1] },
      exact: "x^2 - x*y",
      space: { degree: 2, subdivisions: 4, ...space },
    });
  const counts = [];
  for (const space of [
    { split: 2 },
    { cuts: [[0.1, 0.1]] },
    { interfaces: "hanging", patches: { 1: { subdivisions: 8 } } },
  ]) {
    const { errors, elements } = await solved(space);
    expect(errors?.h1).toBeLessThan(1e-8);
    counts.push(elements);
  }
  expect(counts).toEqual([32, 80, 80]);
  await expectRefusal(() => solved({ split: 2, refine: [] }), "unsupported", /^space.split/);
});
