// On a run of points, a term gives the local matrix T_test^T diag(coefficient) T_trial, with the tables T of the functions.
import { groupedBy, sequence } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { patternOf } from "../cells/pattern.js";
import { ScatteredMatrix } from "../cells/scatter.js";
import type { Couplings } from "../job.js";
import type { PointJob, PointTerm } from "./job.js";
import { type PointBatch, PointSweep } from "./sweep.js";

type BilinearTerm = Required<PointTerm>;

const sidesKey = ({ test, trial }: BilinearTerm) => `${test.expansion.side} ${trial.expansion.side}`;

/** The terms of a job by the sides of their test and trial function, with the functions there. */
function couplingsIn(sweep: PointSweep) {
  return groupedBy(sweep.job.terms as readonly BilinearTerm[], sidesKey).map((terms) => ({
    terms,
    test: sweep.functions("test", terms[0].test.expansion.side),
    trial: sweep.functions("trial", terms[0].trial.expansion.side),
  }));
}

/** For terms with one derivative of the test function: its table, and the sum of their trial tables times their coefficients. */
function factorsOf(batch: PointBatch, room: Workspace, terms: readonly BilinearTerm[], width: number): number[] {
  const right = address(room.doubles(batch.count * width));
  for (const { slot, trial } of terms)
    room.kernels.addScaledRows(batch.count, width, batch.slot(slot), batch.table("trial", trial.expansion), right);
  return [batch.table("test", terms[0].test.expansion), right];
}

function addJob(ws: Workspace, sweep: PointSweep, scattered: ScatteredMatrix): Steps<void> {
  const { kernels } = ws;
  const blocks = couplingsIn(sweep).flatMap(({ terms, test, trial }) => {
    const height = localSize(test);
    const width = localSize(trial);
    const add = scattered.adder(ws, test, trial, sequence(height * width));
    const local = address(ws.rawDoubles(height * width));
    const targetOf = (term: BilinearTerm) => scattered.targetOf(term.test.component, term.trial.component);
    return groupedBy(terms, targetOf).map((own) => ({
      height,
      width,
      local,
      add,
      target: targetOf(own[0]),
      byDerivative: groupedBy(own, (term) => term.test.expansion),
    }));
  });
  return sweep.forEachBatch(ws, (batch) => {
    for (const { height, width, local, add, target, byDerivative } of blocks) {
      ws.scope((room) => {
        const factors = byDerivative.map((terms) => factorsOf(batch, room, terms, width));
        for (const { first, count, cell } of batch.runs) {
          kernels.clear(height * width, local);
          for (const [left, right] of factors)
            kernels.addOuterProducts(count, height, width, left + 8 * first * height, right + 8 * first * width, local);
          add(target, 1, cell, local);
        }
      });
    }
  });
}

/** The matrix of some jobs on points. On one space its pattern is symmetric, as the factorisations need. */
export function pointMatrix(
  ws: Workspace,
  test: Space,
  trial: Space,
  jobs: readonly PointJob[],
  components: Couplings,
): Steps<SparseMatrix> {
  return ws.scopeSteps(function* (scratch) {
    const sweeps = jobs.map((job) => new PointSweep(job, { test, trial }));
    const couplings = sweeps.flatMap(couplingsIn);
    const mirrored = test === trial ? couplings.map((own) => ({ test: own.trial, trial: own.test })) : [];
    const pattern = patternOf(ws, test.size, trial.size, [...couplings, ...mirrored]);
    const scattered = new ScatteredMatrix(ws, scratch, test, trial, pattern, components);
    for (const [k, sweep] of sweeps.entries()) {
      yield { stage: "assemble", fraction: k / sweeps.length };
      yield* scratch.scopeSteps((room) => addJob(room, sweep, scattered));
    }
    return scattered.finish();
  });
}
