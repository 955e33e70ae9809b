import { productOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { CellBlock } from "../../spaces/blocks.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { tabulateDeltas, tabulateLocal, testBand } from "../bands.js";
import type { Job } from "../job.js";
import { functionsRecord, sweepCells } from "./sweep.js";

/** Adds a job's linear form to a vector of the space. */
export function addCellVector(outer: Workspace, space: Space, job: Job, vector: Float64Array): Steps<void> {
  return outer.scopeSteps((ws) => {
    const block = space.blocks[job.region.block] as CellBlock;
    const record = functionsRecord(ws, block.functions);
    const work = address(ws.rawDoubles(localSize(block.functions)));
    return sweepCells(ws, block, space.geometry.physicalDimension, job, {
      bands: job.rules.map((rule, k) => testBand(ws, tabulateLocal(block.functions.factors[k], rule), rule.weights)),
      targetOf: ({ test }) => test.component,
      accept: (component, _first, count, cells, values) =>
        ws.kernels.addCellVectors(count, cells, record, address(values), address(vector, component * space.size), work),
    });
  });
}

/** Writes a job's outputs at its points to `out`, as [component, cell, point]. The weights of its rules must be 1. */
export function sampleCells(outer: Workspace, space: Space, job: Job, out: Float64Array): Steps<void> {
  return outer.scopeSteps((ws) => {
    const block = space.blocks[job.region.block] as CellBlock;
    const points = productOf(job.rules.map(({ weights }) => weights.length));
    const total = (job.region.cells ?? block.elements).length;
    return sweepCells(ws, block, space.geometry.physicalDimension, job, {
      bands: job.rules.map((rule) => testBand(ws, tabulateDeltas(rule), rule.weights)),
      targetOf: ({ test }) => test.component,
      accept(component, first, count, _cells, values) {
        for (let c = 0, at = (component * total + first) * points; c < count; c++) {
          for (let q = 0; q < points; q++) out[at++] = values[q * count + c];
        }
      },
    });
  });
}
