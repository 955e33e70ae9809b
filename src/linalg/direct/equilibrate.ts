import type { SparseMatrix } from "../sparse.js";

/**
 * Powers of two for the rows and columns that bring the largest entry of each near 1 (Ruiz, "A scaling algorithm to
 * equilibrate both rows and columns norms in matrices", 2001). They are equal for a symmetric matrix, and zero for
 * the unknowns that are left out.
 */
export function equilibrate(
  { rows, rowStart, columnIndices, values }: SparseMatrix,
  order: Int32Array,
): [rows: Float64Array, columns: Float64Array] {
  const left = new Float64Array(rows);
  const right = new Float64Array(rows);
  for (const unknown of order) left[unknown] = right[unknown] = 1;
  for (let pass = 0, changed = true; changed && pass < 12; pass++) {
    const inRow = new Float64Array(rows);
    const inColumn = new Float64Array(rows);
    for (let row = 0; row < rows; row++) {
      let most = 0;
      for (let k = rowStart[row], end = rowStart[row + 1], factor = left[row]; k < end; k++) {
        const column = columnIndices[k];
        const size = Math.abs(values[k]) * factor * right[column];
        if (size > most) most = size;
        if (size > inColumn[column]) inColumn[column] = size;
      }
      inRow[row] = most;
    }
    changed = false;
    for (const [scales, sizes] of [
      [left, inRow],
      [right, inColumn],
    ]) {
      for (let i = 0; i < rows; i++) {
        if (sizes[i] === 0 || (sizes[i] > 0.2 && sizes[i] < 5)) continue;
        scales[i] *= 2 ** -Math.round(Math.log2(sizes[i]) / 2);
        changed = true;
      }
    }
  }
  return [left, right];
}
