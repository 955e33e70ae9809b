import { groupedBy } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { functionsRecord } from "../cells/sweep.js";
import type { PointJob } from "./job.js";
import { PointSweep } from "./sweep.js";

/** Adds a job's linear form to a vector of the space. */
export function addPointVector(outer: Workspace, space: Space, job: PointJob, vector: Float64Array): Steps<void> {
  return outer.scopeSteps((ws) => {
    const { kernels } = ws;
    const sweep = new PointSweep(job, { test: space });
    const groups = groupedBy(job.terms, ({ test }) => `${test.expansion.side} ${test.component}`).map((terms) => {
      const { expansion, component } = terms[0].test;
      const functions = sweep.functions("test", expansion.side);
      const locals = localSize(functions);
      return {
        terms,
        locals,
        record: functionsRecord(ws, functions),
        target: address(vector, component * space.size),
        local: address(ws.rawDoubles(locals)),
        work: address(ws.rawDoubles(locals)),
      };
    });
    return sweep.forEachBatch(ws, (batch) => {
      for (const { terms, locals, record, target, local, work } of groups) {
        const factors = terms.map(({ slot, test }) => [batch.slot(slot), batch.table("test", test.expansion)]);
        for (const { first, count, cell } of batch.runs) {
          kernels.clear(locals, local);
          for (const [coefficient, table] of factors)
            kernels.addOuterProducts(count, 1, locals, coefficient + 8 * first, table + 8 * first * locals, local);
          kernels.addCellVectors(1, cell, record, local, target, work);
        }
      }
    });
  });
}
