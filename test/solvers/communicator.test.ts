import { expect, test } from "vitest";
import { finish } from "../../src/base/steps.js";
import { Data } from "../../src/forms/coefficient.js";
import { weakForm } from "../../src/forms/weakForm.js";
import { assembleMatrix, assembleVector, shape, solveLinear, splineSpace } from "../../src/index.js";
import { withWorkspace } from "../../src/kernels/workspace.js";
import { bddcSolver, ietiSolver } from "../../src/solvers/ieti/solvers.js";
import { LinearSystem } from "../../src/solvers/system.js";

/** Stops a process at the first sum whose result is not known yet. */
class Waiting {
  constructor(readonly values: Float64Array) {}
}

test.each([ietiSolver, bddcSolver])("two processes that only exchange sums both find the solution: %#", (method) => {
  const space = splineSpace(shape({ shape: "box", patches: [3, 1] }), { degree: 2, subdivisions: 2 });
  const text = "dot(grad(u), grad(v)) + u * v";
  const integrand = weakForm(new Data(space.geometry), text, "form", "bilinear", { test: 1, trial: 1 });
  const load = assembleVector(space, "exp(x * y) * v");
  // Both are run again from the start with one more sum known, until they finish.
  const sums: Float64Array[] = [];
  const run = (rank: number) =>
    withWorkspace({}, (ws) => {
      let calls = 0;
      const sum = (values: Float64Array) => {
        if (calls === sums.length) throw new Waiting(values.slice());
        values.set(sums[calls++]);
      };
      const system = LinearSystem.of(ws, { space, form: [{ integrand }], quadrature: {} }, new Int32Array(0));
      const x = ws.doubles(space.dofs);
      try {
        finish(finish(method(ws, system, {}, { rank, size: 2, sum }))(ws.copy(load), x));
        return x.slice();
      } catch (signal) {
        if (signal instanceof Waiting) return signal;
        throw signal;
      }
    });
  let [first, second] = [run(0), run(1)];
  for (; first instanceof Waiting; [first, second] = [run(0), run(1)])
    sums.push(first.values.map((value, i) => value + (second as Waiting).values[i]));
  expect(second).toEqual(first);
  const expected = solveLinear(assembleMatrix(space, text), load, { type: "direct" });
  expect(Math.max(...first.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(1e-9);
});
