// The incomplete LU factorisation on a matrix's own pattern. `diagonal` says where each row's diagonal entry is.
import { heap } from "../heap.js";

/**
 * Factorises in place, leaving the inverses of the pivots on the diagonal. A pivot that vanishes is replaced by the
 * largest entry of its row. `place` has an entry per column, and starts as -1.
 */
export function iluFactor(
  rows: number,
  rowStart: number,
  columns: number,
  values: number,
  diagonal: number,
  place: number,
): void {
  const { f64, i32 } = heap();
  const starts = rowStart >>> 2;
  const c = columns >>> 2;
  const v = values >>> 3;
  for (let row = 0; row < rows; row++) {
    const start = i32[starts + row];
    const middle = i32[(diagonal >>> 2) + row];
    let size = 0;
    for (let k = start; k < i32[starts + row + 1]; k++) {
      i32[(place >>> 2) + i32[c + k]] = k;
      size = Math.max(size, Math.abs(f64[v + k]));
    }
    for (let k = start; k < middle; k++) {
      const pivot = i32[(diagonal >>> 2) + i32[c + k]];
      const factor = (f64[v + k] *= f64[v + pivot]);
      for (let j = pivot + 1, end = i32[starts + i32[c + k] + 1]; j < end; j++) {
        const at = i32[(place >>> 2) + i32[c + j]];
        if (at >= start) f64[v + at] -= factor * f64[v + j];
      }
    }
    f64[v + middle] = 1 / (Math.abs(f64[v + middle]) > 1e-14 * size ? f64[v + middle] : size || 1);
  }
}

/** x = U^-1 L^-1 x. */
export function iluSolve(
  rows: number,
  rowStart: number,
  columns: number,
  values: number,
  diagonal: number,
  x: number,
): void {
  const { f64, i32 } = heap();
  const dot = (from: number, to: number) => {
    let sum = 0;
    for (let k = from; k < to; k++) sum += f64[(values >>> 3) + k] * f64[(x >>> 3) + i32[(columns >>> 2) + k]];
    return sum;
  };
  for (let row = 0; row < rows; row++)
    f64[(x >>> 3) + row] -= dot(i32[(rowStart >>> 2) + row], i32[(diagonal >>> 2) + row]);
  for (let row = rows - 1; row >= 0; row--) {
    const middle = i32[(diagonal >>> 2) + row];
    f64[(x >>> 3) + row] =
      (f64[(x >>> 3) + row] - dot(middle + 1, i32[(rowStart >>> 2) + row + 1])) * f64[(values >>> 3) + middle];
  }
}
