// New sparse matrices from old ones. Results are in the workspace that is passed; the inputs may be anywhere.
import { sumOf, tabulate } from "../base/arrays.js";
import { address, requireMemory, type Workspace } from "../kernels/workspace.js";
import { addressesOf, borrowMatrix, detachMatrix, diagonalOf, findEntry, type SparseMatrix } from "./sparse.js";

/** A matrix with arbitrary entries. `rowStart` holds the length of row i at i + 1, and is summed up in place. */
export function allocateMatrix(ws: Workspace, columns: number, rowStart: Int32Array): SparseMatrix {
  const entries = sumOf(rowStart);
  requireMemory(12 * entries, "a sparse matrix", "Use fewer elements or a lower degree.");
  for (let row = 1; row < rowStart.length; row++) rowStart[row] += rowStart[row - 1];
  return {
    rows: rowStart.length - 1,
    columns,
    rowStart,
    columnIndices: ws.rawInts(entries),
    values: ws.rawDoubles(entries),
  };
}

export function transpose(
  ws: Workspace,
  { rows, columns, rowStart, columnIndices, values }: SparseMatrix,
): SparseMatrix {
  const lengths = ws.ints(columns + 1);
  for (let k = 0; k < rowStart[rows]; k++) lengths[columnIndices[k] + 1]++;
  const result = allocateMatrix(ws, rows, lengths);
  const next = result.rowStart.slice();
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const at = next[columnIndices[k]]++;
      result.columnIndices[at] = row;
      result.values[at] = values[k];
    }
  }
  return result;
}

/** A B, or A B C. */
export function product(ws: Workspace, ...factors: [SparseMatrix, SparseMatrix, SparseMatrix?]): SparseMatrix {
  return ws.scope((scratch) => {
    const { rows } = factors[0];
    const { columns } = factors[2] ?? factors[1];
    const [a, b, c = [0, 0, 0] as const] = factors.map(
      (factor) => factor && addressesOf(borrowMatrix(scratch, factor)),
    );
    if (!a || !b) throw new Error("A product needs two factors.");
    // The lanes are counted once, since a thread may become ready between the two passes.
    const lanes = ws.lanes(10 * factors[1].values.length);
    const range = (lane: number) =>
      [Math.floor((rows * lane) / lanes), Math.floor((rows * (lane + 1)) / lanes)] as const;
    const seen = Array.from({ length: lanes }, () => address(scratch.ints(columns)));
    const sums = seen.map(() => address(scratch.rawDoubles(columns)));
    const lengths = ws.ints(rows + 1);
    ws.parallel(lanes, (kernels, lane) =>
      kernels.productCount(...range(lane), a[0], a[1], b[0], b[1], c[0], c[1], seen[lane], address(lengths, 1)),
    );
    const result = allocateMatrix(ws, columns, lengths);
    ws.parallel(lanes, (kernels, lane) =>
      kernels.productFill(...range(lane), ...a, ...b, ...c, seen[lane], sums[lane], ...addressesOf(result)),
    );
    return result;
  });
}

/** A matrix placed inside a larger one, with its first entry at (row, column). */
export interface Placed {
  readonly matrix: SparseMatrix;
  readonly row: number;
  readonly column: number;
}

/** One matrix from parts that do not overlap. Parts that share rows must come from left to right. */
export function placeBlocks(ws: Workspace, rows: number, columns: number, parts: readonly Placed[]): SparseMatrix {
  const lengths = ws.ints(rows + 1);
  for (const { matrix, row } of parts) {
    for (let i = 0; i < matrix.rows; i++) lengths[row + i + 1] += matrix.rowStart[i + 1] - matrix.rowStart[i];
  }
  const result = allocateMatrix(ws, columns, lengths);
  const next = result.rowStart.slice();
  for (const { matrix, row, column } of parts) {
    for (let i = 0; i < matrix.rows; i++) {
      let at = next[row + i];
      for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++, at++) {
        result.columnIndices[at] = column + matrix.columnIndices[k];
        result.values[at] = matrix.values[k];
      }
      next[row + i] = at;
    }
  }
  return result;
}

/** The given rows, in that order. */
export function selectRows(ws: Workspace, matrix: SparseMatrix, rows: Int32Array): SparseMatrix {
  const { rowStart } = matrix;
  const lengths = ws.ints(rows.length + 1);
  for (let i = 0; i < rows.length; i++) lengths[i + 1] = rowStart[rows[i] + 1] - rowStart[rows[i]];
  const result = allocateMatrix(ws, matrix.columns, lengths);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let k = rowStart[rows[i]]; k < rowStart[rows[i] + 1]; k++, at++) {
      result.columnIndices[at] = matrix.columnIndices[k];
      result.values[at] = matrix.values[k];
    }
  }
  return result;
}

/** alpha A + beta B, on the union of their patterns. */
export function combine(ws: Workspace, alpha: number, a: SparseMatrix, beta: number, b: SparseMatrix): SparseMatrix {
  const merge = (row: number, out?: SparseMatrix): number => {
    let i = a.rowStart[row];
    let j = b.rowStart[row];
    let count = 0;
    for (const iEnd = a.rowStart[row + 1], jEnd = b.rowStart[row + 1]; i < iEnd || j < jEnd; count++) {
      const left = i < iEnd ? a.columnIndices[i] : a.columns;
      const right = j < jEnd ? b.columnIndices[j] : a.columns;
      const value = (left <= right ? alpha * a.values[i++] : 0) + (right <= left ? beta * b.values[j++] : 0);
      if (!out) continue;
      out.columnIndices[out.rowStart[row] + count] = Math.min(left, right);
      out.values[out.rowStart[row] + count] = value;
    }
    return count;
  };
  const lengths = ws.ints(a.rows + 1);
  for (let row = 0; row < a.rows; row++) lengths[row + 1] = merge(row);
  const result = allocateMatrix(ws, a.columns, lengths);
  for (let row = 0; row < a.rows; row++) merge(row, result);
  return result;
}

/** A += B if the pattern of A holds that of B. Otherwise it changes nothing, and says so. */
export function addInPlace(a: SparseMatrix, b: SparseMatrix): boolean {
  const places = new Int32Array(b.values.length);
  for (let row = 0; row < b.rows; row++) {
    for (let k = b.rowStart[row]; k < b.rowStart[row + 1]; k++) {
      if ((places[k] = findEntry(a, row, b.columnIndices[k])) < 0) return false;
    }
  }
  for (let k = 0; k < places.length; k++) a.values[places[k]] += b.values[k];
  return true;
}

/** A matrix that acts on each of several components, in ordinary arrays. */
export function componentwise(ws: Workspace, matrix: SparseMatrix, components: number): SparseMatrix {
  if (components === 1) return matrix;
  const parts = tabulate(components, (c) => ({ matrix, row: c * matrix.rows, column: c * matrix.columns }));
  return ws.scope((scratch) =>
    detachMatrix(placeBlocks(scratch, components * matrix.rows, components * matrix.columns, parts)),
  );
}

/** A symmetric matrix without the entries that are zero but for rounding. It may then fall apart, as a Laplacian in space does on a Kuhn mesh of space and time. */
export function withoutZeros(ws: Workspace, matrix: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columnIndices, values } = matrix;
  const sizes = diagonalOf(matrix).map(Math.sqrt);
  const lengths = ws.ints(rows + 1);
  const counts = (row: number, k: number) => Math.abs(values[k]) >= 1e-13 * sizes[row] * sizes[columnIndices[k]];
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) lengths[row + 1] += Number(counts(row, k));
  const result = allocateMatrix(ws, rows, lengths);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (!counts(row, k)) continue;
      result.columnIndices[at] = columnIndices[k];
      result.values[at++] = values[k];
    }
  }
  return result;
}
