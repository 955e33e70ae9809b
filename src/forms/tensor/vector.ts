import { productOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { addTransposed, borrowMatrix } from "../../linalg/sparse.js";
import { part } from "../../linalg/vector.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { tabulateDeltas, type Tabulation, testBand } from "../bands.js";
import { packed, runStage } from "../contraction.js";
import type { Job } from "../job.js";
import { activeFunctions, grainOf } from "./functions.js";
import { paddedRules, rowsTouching, sweepTensor } from "./sweep.js";

/** Adds the integrals against a box of functions to `out`, one component after the other. */
function sweepInto(
  ws: Workspace,
  block: TensorBlock,
  job: Job,
  axes: readonly Tabulation[],
  out: Float64Array,
): Steps<void> {
  const bands = paddedRules(job.rules).map(({ weights }, k) => testBand(ws, axes[k], weights));
  const lastBand = bands[bands.length - 1];
  const columns = productOf(axes.slice(0, -1).map(({ size }) => size));
  return sweepTensor(ws, block, job, {
    bands,
    innerLength: axes[0].size,
    grain: grainOf(axes),
    targetOf: ({ test }) => test.component,
    finishSlab(stage, low, high, input) {
      const touching = rowsTouching(lastBand, low, high);
      const first = touching[0];
      const count = touching[touching.length - 1] - touching[0] + 1;
      const result = packed(address(out, first * columns), lastBand.rows * columns, count, columns);
      runStage(
        ws.kernels,
        stage,
        { layout: address(lastBand.layout, 3 * first), count, low, high },
        1,
        columns,
        input,
        result,
        true,
      );
    },
  });
}

/** Adds a job's linear form to a vector of the space. */
export function addTensorVector(outer: Workspace, space: Space, job: Job, vector: Float64Array): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    const { axes, count, extraction } = activeFunctions(ws, space, job, "test");
    const local = extraction ? ws.doubles(space.components * count) : vector;
    yield* sweepInto(ws, space.blocks[job.region.block] as TensorBlock, job, axes, local);
    if (!extraction) return;
    const inside = borrowMatrix(ws, extraction);
    for (let c = 0; c < space.components; c++)
      addTransposed(ws, inside, part(local, c, count), part(vector, c, space.size));
  });
}

/** Adds a job's outputs at its points to `out`, as [component, point]. The weights of its rules must be 1. */
export function sampleTensor(outer: Workspace, block: TensorBlock, job: Job, out: Float64Array): Steps<void> {
  return outer.scopeSteps((ws) => sweepInto(ws, block, job, paddedRules(job.rules).map(tabulateDeltas), out));
}
