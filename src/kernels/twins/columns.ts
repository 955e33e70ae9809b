import { heap } from "../heap.js";

/** The largest absolute value. */
export function largestSize(n: number, x: number): number {
  const { f64 } = heap();
  let most = 0;
  for (let i = x >>> 3, end = i + n; i < end; i++) if (Math.abs(f64[i]) > most) most = Math.abs(f64[i]);
  return most;
}

/** out = y - A x, for A of size m x n and x with the given step. */
export function subtractColumns(
  m: number,
  n: number,
  a: number,
  ld: number,
  x: number,
  step: number,
  y: number,
  out: number,
): void {
  const { f64 } = heap();
  f64.copyWithin(out >>> 3, y >>> 3, (y >>> 3) + m);
  for (let j = 0; j < n; j++) {
    const factor = f64[(x >>> 3) + j * step];
    for (let i = 0; i < m; i++) f64[(out >>> 3) + i] -= factor * f64[(a >>> 3) + i + j * ld];
  }
}

/** Copies an m x n matrix with any steps to one stored by columns. */
export function copyBlock(
  m: number,
  n: number,
  a: number,
  aRow: number,
  aColumn: number,
  out: number,
  ld: number,
): void {
  const { f64 } = heap();
  for (let j = 0; j < n; j++)
    for (let i = 0; i < m; i++) f64[(out >>> 3) + i + j * ld] = f64[(a >>> 3) + i * aRow + j * aColumn];
}

/** Column j of `out` becomes column `indices[j]` of A. Columns have m entries. */
export function gatherColumns(m: number, n: number, indices: number, a: number, out: number): void {
  const { f64, i32 } = heap();
  for (let j = 0; j < n; j++)
    for (let i = 0; i < m; i++) f64[(out >>> 3) + i + j * m] = f64[(a >>> 3) + i + m * i32[(indices >>> 2) + j]];
}

/** Column `indices[j]` of `out` becomes column j of A. */
export function scatterColumns(m: number, n: number, indices: number, a: number, out: number): void {
  const { f64, i32 } = heap();
  for (let j = 0; j < n; j++)
    for (let i = 0; i < m; i++) f64[(out >>> 3) + i + m * i32[(indices >>> 2) + j]] = f64[(a >>> 3) + i + j * m];
}
