import { forEachIndex, stridesOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { CellBlock, CellFunctions, LocalBasis, Rule } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { type Band, entriesIn, layoutOf, pairBand, tabulateLocal } from "../bands.js";
import type { Couplings, Job } from "../job.js";
import { cellPattern } from "./pattern.js";
import { ScatteredMatrix } from "./scatter.js";
import { sweepCells } from "./sweep.js";

/** The pairs of a test and a trial function of one factor, as a coupling: all, or with `half` the upper triangle. */
function pairsOn(test: LocalBasis, trial: LocalBasis, half: boolean): Int32Array {
  return layoutOf(
    test.size,
    (a) => (half ? a : 0),
    () => trial.size,
  );
}

/** The band for coefficients that are constant on a cell: it maps that one value to the integrals of all pairs of functions. */
function summedBand(
  ws: Workspace,
  test: LocalBasis,
  trial: LocalBasis,
  { points, weights }: Rule,
  pairs: Int32Array,
): Band {
  const rows = entriesIn(pairs);
  return {
    rows,
    layout: ws.copy(
      layoutOf(
        rows,
        () => 0,
        () => 1,
      ),
    ),
    table(testDerivative, trialDerivative) {
      const left = test.values(points, testDerivative);
      const right = trial.values(points, trialDerivative);
      const sums = ws.doubles(rows);
      for (let q = 0; q < weights.length; q++)
        for (let a = 0, pair = 0; a < test.size; a++)
          for (let b = pairs[3 * a]; b < trial.size; b++)
            sums[pair++] += weights[q] * (left[q * test.size + a] * right[q * trial.size + b]);
      return address(sums);
    },
  };
}

/** For each pair of a local test and trial function, its row among the products of the factors' pairs, or its mirror's. */
function pairTable(test: CellFunctions, trial: CellFunctions, pairs: readonly Int32Array[]): Int32Array {
  const [heights, widths] = [test, trial].map(({ factors }) => factors.map(({ size }) => size));
  const strides = stridesOf(pairs.map(entriesIn));
  const last = pairs.length - 1;
  const rowOf = (a: readonly number[], b: readonly number[]) =>
    strides.reduce((row, stride, k) => row + stride * (pairs[k][3 * a[k] + 2] + b[k] - pairs[k][3 * a[k]]), 0);
  const table: number[] = [];
  forEachIndex(heights, (a) =>
    forEachIndex(widths, (b) => table.push(b[last] < pairs[last][3 * a[last]] ? rowOf(b, a) : rowOf(a, b))),
  );
  return Int32Array.from(table);
}

/** The matrix of some jobs on cell blocks. The kernels add straight into its pattern. */
export function cellMatrix(
  ws: Workspace,
  test: Space,
  trial: Space,
  jobs: readonly Job[],
  components: Couplings,
): Steps<SparseMatrix> {
  return ws.scopeSteps(function* (scratch) {
    const pattern = cellPattern(
      ws,
      test,
      trial,
      jobs.map(({ region }) => region),
    );
    const scattered = new ScatteredMatrix(ws, scratch, test, trial, pattern, components);
    for (const job of jobs) {
      yield* scratch.scopeSteps((room) => {
        const left = (test.blocks[job.region.block] as CellBlock).functions;
        const right = (trial.blocks[job.region.block] as CellBlock).functions;
        // The local matrices of a symmetric form are integrated for the upper triangle of the last factor only.
        const half = Boolean(job.symmetric) && scattered.targets.every(({ row, column }) => row === column);
        const pairs = left.factors.map((factor, k) =>
          pairsOn(factor, right.factors[k], half && k === left.factors.length - 1),
        );
        const add = scattered.adder(room, left, right, pairTable(left, right, pairs));
        return sweepCells(room, test.blocks[job.region.block] as CellBlock, test.geometry.physicalDimension, job, {
          bands: job.rules.map((rule, k) =>
            job.pairRule
              ? summedBand(room, left.factors[k], right.factors[k], job.pairRule, pairs[k])
              : pairBand(
                  room,
                  tabulateLocal(left.factors[k], rule),
                  tabulateLocal(right.factors[k], rule),
                  rule.weights,
                  pairs[k],
                ),
          ),
          targetOf: (term) => scattered.targetOf(term.test.component, term.trial?.component),
          accept: (target, _first, count, cells, values) => add(target, count, cells, address(values)),
        });
      });
    }
    return scattered.finish();
  });
}
