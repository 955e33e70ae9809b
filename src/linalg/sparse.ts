import { sequence } from "../base/arrays.js";
import { address, type Workspace } from "../kernels/workspace.js";

/**
 * The columns of a tensor-product matrix, without a number per entry. Row `outer * innerRows + i` holds, for each
 * offset of the outer row, the run of columns that starts at that offset plus the first column of inner row i.
 */
export interface Runs {
  readonly outerStart: Int32Array;
  readonly outerOffsets: Int32Array;
  /** Three integers per inner row: its first column, its length, and the sum of the lengths before it. */
  readonly inner: Int32Array;
}

/** A matrix in compressed sparse row form, with ascending columns in each row. Its arrays may be anywhere. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
  readonly runs?: Runs;
}

type Move = <T extends Int32Array | Float64Array>(array: T) => T;

function moved({ rows, columns, rowStart, columnIndices, values, runs }: SparseMatrix, move: Move): SparseMatrix {
  return {
    rows,
    columns,
    rowStart: move(rowStart),
    columnIndices: move(columnIndices),
    values: move(values),
    runs: runs && { outerStart: move(runs.outerStart), outerOffsets: move(runs.outerOffsets), inner: move(runs.inner) },
  };
}

/** The matrix in the workspace, for reading only. */
export function borrowMatrix(ws: Workspace, matrix: SparseMatrix): SparseMatrix {
  return moved(matrix, (array) => ws.borrow(array));
}

/** A copy in the workspace. */
export function copyMatrix(ws: Workspace, matrix: SparseMatrix): SparseMatrix {
  return moved(matrix, (array) => ws.copy(array));
}

/** A copy in ordinary arrays, which outlives the workspace. */
export function detachMatrix(matrix: SparseMatrix): SparseMatrix {
  return moved(matrix, (array) => array.slice() as typeof array);
}

export function freeMatrix(ws: Workspace, matrix: SparseMatrix): void {
  const { rowStart, columnIndices, values, runs } = matrix;
  for (const array of [rowStart, columnIndices, values]) ws.free(array);
  if (runs) for (const array of [runs.outerStart, runs.outerOffsets, runs.inner]) ws.free(array);
}

/** The matrix whose row i has the one entry `values[i]` in column `columnIndices[i]`. */
export function selectionMatrix(columns: number, columnIndices: Int32Array, values?: Float64Array): SparseMatrix {
  const rows = columnIndices.length;
  return {
    rows,
    columns,
    rowStart: sequence(rows + 1),
    columnIndices,
    values: values ?? new Float64Array(rows).fill(1),
  };
}

export function diagonalMatrix(values: Float64Array): SparseMatrix {
  return selectionMatrix(values.length, sequence(values.length), values);
}

export function isDiagonal({ rows, columns, rowStart, columnIndices }: SparseMatrix): boolean {
  if (rows !== columns || columnIndices.length !== rows) return false;
  for (let i = 0; i < rows; i++) if (rowStart[i] !== i || columnIndices[i] !== i) return false;
  return true;
}

/** y = A x, all in the workspace. */
export function multiply(ws: Workspace, matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { runs, values } = matrix;
  const starts = address(matrix.rowStart);
  const entries = address(values);
  const from = address(x);
  const to = address(y);
  if (!runs) {
    const columns = address(matrix.columnIndices);
    return ws.parallelRange(matrix.rows, 2 * values.length, (kernels, first, end) =>
      kernels.csrMultiply(first, end, starts, columns, entries, from, to),
    );
  }
  const outerStart = address(runs.outerStart);
  const offsets = address(runs.outerOffsets);
  const inner = address(runs.inner);
  ws.parallelRange(runs.outerStart.length - 1, 2 * values.length, (kernels, first, end) =>
    kernels.runsMultiply(first, end, outerStart, offsets, runs.inner.length / 3, inner, starts, entries, from, to),
  );
}

/** The addresses of the three arrays of a matrix in the workspace. */
export function addressesOf(matrix: SparseMatrix): [rowStart: number, columnIndices: number, values: number] {
  return [address(matrix.rowStart), address(matrix.columnIndices), address(matrix.values)];
}

/** y += A^T x, all in the workspace. */
export function addTransposed(ws: Workspace, matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  ws.kernels.csrTransposeAdd(matrix.rows, ...addressesOf(matrix), address(x), address(y));
}

/** A = diag(left) A diag(right), all in the workspace. */
export function scaleMatrix(ws: Workspace, matrix: SparseMatrix, left: Float64Array, right: Float64Array): void {
  ws.kernels.csrScale(matrix.rows, ...addressesOf(matrix), address(left), address(right));
}

/** Where entry (row, column) is stored, or -1. */
export function findEntry({ rowStart, columnIndices }: SparseMatrix, row: number, column: number): number {
  for (let low = rowStart[row], high = rowStart[row + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (columnIndices[middle] === column) return middle;
    if (columnIndices[middle] < column) low = middle + 1;
    else high = middle;
  }
  return -1;
}

export function diagonalOf(matrix: SparseMatrix): Float64Array {
  const diagonal = new Float64Array(matrix.rows);
  for (let row = 0; row < matrix.rows; row++) {
    const at = findEntry(matrix, row, row);
    if (at >= 0) diagonal[row] = matrix.values[at];
  }
  return diagonal;
}

/** A matrix applied to each component of a function, all in ordinary arrays. */
export function timesEach(
  { rows, columns, rowStart, columnIndices, values }: SparseMatrix,
  x: Float64Array,
): Float64Array {
  const y = new Float64Array((x.length / columns) * rows);
  for (let first = 0, at = 0; first < x.length; first += columns)
    for (let row = 0; row < rows; row++, at++)
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) y[at] += values[k] * x[first + columnIndices[k]];
  return y;
}
