import { sequence } from "../base/arrays.js";
import { address, type Workspace } from "../kernels/workspace.js";
import type { LinearOperator } from "./operator.js";
import { addressesOf, findEntry, selectionMatrix, type SparseMatrix } from "./sparse.js";
import { combine } from "./sparseAlgebra.js";

/** The ILU(0) preconditioner on the free unknowns. Diagonal entries that are not stored are added to the pattern. */
export function incompleteLu(ws: Workspace, matrix: SparseMatrix, free: Uint8Array): LinearOperator {
  const { rows } = matrix;
  const factor = combine(ws, 1, matrix, 0, selectionMatrix(rows, sequence(rows)));
  const { rowStart, columnIndices, values } = factor;
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (!free[row] || !free[columnIndices[k]]) values[k] = 0;
  }
  const arrays = [
    ...addressesOf(factor),
    address(ws.copy(sequence(rows).map((row) => findEntry(factor, row, row)))),
  ] as const;
  ws.scope((scratch) => ws.kernels.iluFactor(rows, ...arrays, address(scratch.rawInts(rows).fill(-1))));
  return (x, y) => {
    y.set(x);
    ws.kernels.iluSolve(rows, ...arrays, address(y));
  };
}
