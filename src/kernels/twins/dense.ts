import { heap } from "../heap.js";
import { axpy, clear, dot } from "./vector.js";

/**
 * C += alpha A B, with A of size m x k and B of size k x n. Entry (i, j) of A is at `i * aRow + j * aColumn`, and
 * likewise for B. If `lower` is 1, only entries of C on and below the diagonal change.
 */
// prettier-ignore
export function gemm(
  m: number, n: number, k: number, alpha: number, a: number, aRow: number, aColumn: number,
  b: number, bRow: number, bColumn: number, c: number, ldc: number, lower: number, _scratch: number,
): void {
  const { f64 } = heap();
  for (let j = 0; j < n; j++) {
    const target = (c >>> 3) + j * ldc;
    for (let l = 0; l < k; l++) {
      const factor = alpha * f64[(b >>> 3) + l * bRow + j * bColumn];
      const source = (a >>> 3) + l * aColumn;
      for (let i = lower ? j : 0; i < m; i++) f64[target + i] += factor * f64[source + i * aRow];
    }
  }
}

/**
 * Overwrites the lower triangle of an n x n block with its Cholesky factor. The first pivot j that is not above
 * `floors[first + j]` puts `first + j + 1` into `status`, unless that is set already, and its column is dropped.
 */
export function choleskyBlock(n: number, a: number, ld: number, floors: number, first: number, status: number): void {
  const { f64, i32 } = heap();
  for (let j = 0; j < n; j++) {
    const column = (a >>> 3) + j * ld;
    for (let k = 0; k < j; k++) {
      const earlier = (a >>> 3) + k * ld;
      for (let i = j; i < n; i++) f64[column + i] -= f64[earlier + j] * f64[earlier + i];
    }
    const usable = f64[column + j] > f64[(floors >>> 3) + first + j];
    if (!usable) i32[status >>> 2] ||= first + j + 1;
    const root = (f64[column + j] = usable ? Math.sqrt(f64[column + j]) : Infinity);
    for (let i = j + 1; i < n; i++) f64[column + i] /= root;
  }
}

/** B = B T^-1, for B of size m x n and an upper triangle T, whose diagonal is taken to be 1 if `unit` is. */
// prettier-ignore
export function solveRight(
  m: number, n: number, t: number, tRow: number, tColumn: number, unit: number, b: number, ld: number,
): void {
  const { f64 } = heap();
  for (let j = 0; j < n; j++) {
    for (let k = 0; k < j; k++) axpy(m, -f64[(t >>> 3) + k * tRow + j * tColumn], b + 8 * k * ld, b + 8 * j * ld);
    const scale = unit ? 1 : 1 / f64[(t >>> 3) + j * (tRow + tColumn)];
    for (let i = 0; i < m; i++) f64[(b >>> 3) + i + j * ld] *= scale;
  }
}

/** A = (I - v v^T) A, for A of size m x n. */
export function reflectColumns(m: number, n: number, v: number, a: number, ld: number): void {
  for (let j = 0; j < n; j++) axpy(m, -dot(m, v, a + 8 * j * ld), v, a + 8 * j * ld);
}

/** A = H A H with H = I - v v^T, on the lower triangle of a symmetric A. `w` is room for n doubles. */
export function reflectSymmetric(n: number, v: number, a: number, ld: number, w: number): void {
  const { f64 } = heap();
  clear(n, w);
  for (let j = 0; j < n; j++) {
    const column = a + 8 * (j + j * ld);
    f64[(w >>> 3) + j] += dot(n - j, column, v + 8 * j);
    axpy(n - j - 1, f64[(v >>> 3) + j], column + 8, w + 8 * (j + 1));
  }
  axpy(n, -0.5 * dot(n, v, w), v, w);
  for (let j = 0; j < n; j++) {
    axpy(n - j, -f64[(w >>> 3) + j], v + 8 * j, a + 8 * (j + j * ld));
    axpy(n - j, -f64[(v >>> 3) + j], w + 8 * j, a + 8 * (j + j * ld));
  }
}

/** For k = 0, 1, ... turns the columns x = k and y = k + 1 into c x + s y and c y - s x, with (c, s) = rotations[k]. */
export function rotateColumns(m: number, count: number, rotations: number, a: number, ld: number): void {
  const { f64 } = heap();
  for (let k = 0; k < count; k++) {
    const c = f64[(rotations >>> 3) + 2 * k];
    const s = f64[(rotations >>> 3) + 2 * k + 1];
    for (let i = (a >>> 3) + k * ld, end = i + m; i < end; i++) {
      const x = f64[i];
      f64[i] = c * x + s * f64[i + ld];
      f64[i + ld] = c * f64[i + ld] - s * x;
    }
  }
}
