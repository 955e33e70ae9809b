import { heap } from "../heap.js";

/** One sweep over the rows from `first` up to `end` in steps of 1 or -1: x[i] += inverse[i] (b - A x)[i]. */
// prettier-ignore
export function gaussSeidel(
  first: number, end: number, step: number, rowStart: number, columns: number, values: number, inverse: number,
  b: number, x: number,
): void {
  const { f64, i32 } = heap();
  for (let row = first; row !== end; row += step) {
    let rest = f64[(b >>> 3) + row];
    for (let k = i32[(rowStart >>> 2) + row]; k < i32[(rowStart >>> 2) + row + 1]; k++)
      rest -= f64[(values >>> 3) + k] * f64[(x >>> 3) + i32[(columns >>> 2) + k]];
    f64[(x >>> 3) + row] += rest * f64[(inverse >>> 3) + row];
  }
}
