import { forEachIndex, stridesOf, sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { freeMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { placeBlocks } from "../../linalg/sparseAlgebra.js";
import { localSize } from "../../spaces/functions.js";
import type { CellBlock, CellFunctions, LocalBasis, Rule, Space } from "../../spaces/space.js";
import { type Band, layoutOf, pairBand, tabulateLocal } from "../bands.js";
import type { Couplings, Job } from "../job.js";
import { cellPattern } from "./pattern.js";
import { functionsRecord, sweepCells } from "./sweep.js";

/** For coefficients that are constant on a cell: from their one value to the integrals of all pairs of functions. */
function summedBand(ws: Workspace, test: LocalBasis, trial: LocalBasis, { points, weights }: Rule): Band {
  const rows = test.size * trial.size;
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
      const [left, right, sums] = [
        test.values(points, testDerivative),
        trial.values(points, trialDerivative),
        ws.doubles(rows),
      ];
      for (let q = 0; q < weights.length; q++)
        for (let pair = 0; pair < rows; pair++)
          sums[pair] +=
            weights[q] *
            (left[q * test.size + Math.floor(pair / trial.size)] * right[q * trial.size + (pair % trial.size)]);
      return address(sums);
    },
  };
}

/** For each pair of a local test and trial function, its row among the products of the factors' pairs. */
function pairTable(test: CellFunctions, trial: CellFunctions): Int32Array {
  const [heights, widths] = [test, trial].map(({ factors }) => factors.map(({ size }) => size));
  const strides = stridesOf(heights.map((height, k) => height * widths[k]));
  const table: number[] = [];
  forEachIndex(heights, (a) =>
    forEachIndex(widths, (b) => table.push(sumOf(strides.map((stride, k) => stride * (a[k] * widths[k] + b[k]))))),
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
    const targets = components.flatMap((list, row) => list.map((column, place) => ({ row, column, place })));
    const placed = targets.map(({ row, column }) => ({
      matrix: pattern,
      row: row * test.size,
      column: column * trial.size,
    }));
    const matrix = test.components * trial.components === 1 ? pattern : placeBlocks(ws, test.dofs, trial.dofs, placed);
    for (const job of jobs) {
      yield* scratch.scopeSteps((room) => {
        const [left, right] = [test, trial].map((space) => (space.blocks[job.region.block] as CellBlock).functions);
        const records = [
          functionsRecord(room, left),
          functionsRecord(room, right),
          address(room.copy(pairTable(left, right))),
        ] as const;
        const work = address(room.rawDoubles((localSize(left) + 1) * localSize(right)));
        return sweepCells(room, test.blocks[job.region.block] as CellBlock, test.geometry.physicalDimension, job, {
          bands: job.rules.map((rule, k) =>
            job.pairRule
              ? summedBand(room, left.factors[k], right.factors[k], job.pairRule)
              : pairBand(
                  room,
                  tabulateLocal(left.factors[k], rule),
                  tabulateLocal(right.factors[k], rule),
                  rule.weights,
                ),
          ),
          targetOf: (term) =>
            targets.findIndex(({ row, column }) => row === term.test.component && column === term.trial?.component),
          accept(target, _first, count, cells, values) {
            const { row, place } = targets[target];
            // prettier-ignore
            ws.kernels.addCellMatrices(
              count, cells, ...records, address(values), address(pattern.rowStart), address(pattern.columnIndices), place,
              address(matrix.rowStart, row * test.size), address(matrix.values), work,
            );
          },
        });
      });
    }
    if (matrix !== pattern) freeMatrix(ws, pattern);
    return matrix;
  });
}
