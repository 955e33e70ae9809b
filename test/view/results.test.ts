import { expect, test } from "vitest";
import { type Problem, sampleResult, solve } from "../../src/index.js";
import { studyConvergence } from "../../src/view/results/convergence.js";
import { figuresOf } from "../../src/view/results/figures.js";
import { packReport, unpackReport } from "../../src/view/results/packing.js";

const problem: Problem = {
  geometry: { shape: "box" },
  space: { degree: 2, subdivisions: 64 },
  equation: { type: "poisson", source: "2 * pi^2 * sin(pi * x) * sin(pi * y)" },
  boundary: [{ on: "all", dirichlet: 0 }],
};

test.each([
  [{ ...problem, exact: "sin(pi * x) * sin(pi * y)" }, [2, 3]],
  [problem, [4]],
])("a smooth solution follows the reference slopes", async (given, orders) => {
  const { dofs, curves } = (await studyConvergence(given, await solve(given), {}))!;
  expect(dofs.slice(0, 6)).toEqual([1, 2, 4, 8, 16, 32].map((n) => (n + 2) ** 2));
  expect(curves.map(({ order }) => order)).toEqual(orders);
  for (const { values, order } of curves) expect(Math.log2(values[3]! / values[4]!)).toBeCloseTo(order, 0);
});

test("a report keeps its points exactly and its values to single precision, as base64 alone", async () => {
  const result = await solve({ ...problem, space: { subdivisions: 2 } });
  const report = {
    title: "</script>",
    problem: "<!--",
    figures: figuresOf(result),
    frames: sampleResult(result, { parts: 2 }),
  };
  const text = packReport(report);
  expect(text).toMatch(/^[\w+/=\n]+$/);
  const [{ label, samples }] = report.frames;
  const quantities = samples.quantities.map((quantity) => ({ ...quantity, values: quantity.values.map(Math.fround) }));
  expect(unpackReport(text)).toEqual({ ...report, frames: [{ label, samples: { ...samples, quantities } }] });
});
