import { forEachIndex, stridesOf, sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { freeMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix, placeBlocks, product, transpose } from "../../linalg/sparseAlgebra.js";
import { cellsOf, localSize } from "../../spaces/functions.js";
import type { CellBlock, CellFunctions, Space } from "../../spaces/space.js";
import { pairBand, tabulateLocal } from "../bands.js";
import type { Couplings, Job } from "../job.js";
import { functionsRecord, sweepCells } from "./sweep.js";

/** A row for each cell of the jobs, with a zero for each function that lives on it. */
function incidence(ws: Workspace, space: Space, jobs: readonly Job[]): SparseMatrix {
  const lists = jobs.map(({ region }) => {
    const block = space.blocks[region.block] as CellBlock;
    return { cells: cellsOf(block, region), ...block.functions };
  });
  const lengths = ws.ints(sumOf(lists.map(({ cells }) => cells.length)) + 1);
  let [row, at] = [0, 0];
  for (const { cells, dofStart } of lists)
    for (const cell of cells) lengths[++row] = dofStart[cell + 1] - dofStart[cell];
  const matrix = allocateMatrix(ws, space.size, lengths);
  for (const { cells, dofStart, dofs } of lists) {
    for (const cell of cells)
      for (let k = dofStart[cell]; k < dofStart[cell + 1]; k++) matrix.columnIndices[at++] = dofs[k];
  }
  matrix.values.fill(0);
  return matrix;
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
    const pattern = scratch.scope((room) => {
      const left = incidence(room, test, jobs);
      return product(ws, transpose(room, left), test.blocks === trial.blocks ? left : incidence(room, trial, jobs));
    });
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
            pairBand(room, tabulateLocal(left.factors[k], rule), tabulateLocal(right.factors[k], rule), rule.weights),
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
