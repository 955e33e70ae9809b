import { heap } from "../heap.js";

/** The rows `from` to `to` of y = A x. */
// prettier-ignore
export function csrMultiply(
  from: number, to: number, rowStart: number, columns: number, values: number, x: number, y: number,
): void {
  const { f64, i32 } = heap();
  const starts = rowStart >>> 2, c = columns >>> 2, v = values >>> 3, source = x >>> 3;
  for (let row = from; row < to; row++) {
    let sum = 0;
    for (let k = i32[starts + row], end = i32[starts + row + 1]; k < end; k++) sum += f64[v + k] * f64[source + i32[c + k]];
    f64[(y >>> 3) + row] = sum;
  }
}

/** y += A^T x. */
export function csrTransposeAdd(
  rows: number,
  rowStart: number,
  columns: number,
  values: number,
  x: number,
  y: number,
): void {
  const { f64, i32 } = heap();
  for (let row = 0; row < rows; row++) {
    for (let k = i32[(rowStart >>> 2) + row]; k < i32[(rowStart >>> 2) + row + 1]; k++) {
      f64[(y >>> 3) + i32[(columns >>> 2) + k]] += f64[(x >>> 3) + row] * f64[(values >>> 3) + k];
    }
  }
}

/** A = diag(left) A diag(right). */
export function csrScale(
  rows: number,
  rowStart: number,
  columns: number,
  values: number,
  left: number,
  right: number,
): void {
  const { f64, i32 } = heap();
  for (let row = 0; row < rows; row++) {
    for (let k = i32[(rowStart >>> 2) + row]; k < i32[(rowStart >>> 2) + row + 1]; k++) {
      f64[(values >>> 3) + k] *= f64[(left >>> 3) + row] * f64[(right >>> 3) + i32[(columns >>> 2) + k]];
    }
  }
}

/** The outer rows `from` to `to` of y = A x, for a matrix whose columns are given as `Runs` (linalg/sparse.ts). */
// prettier-ignore
export function runsMultiply(
  from: number, to: number, outerStart: number, outerOffsets: number, innerRows: number, inner: number,
  rowStart: number, values: number, x: number, y: number,
): void {
  const { f64, i32 } = heap();
  for (let outer = from; outer < to; outer++) {
    const start = i32[(outerStart >>> 2) + outer], end = i32[(outerStart >>> 2) + outer + 1];
    for (let i = 0, row = outer * innerRows; i < innerRows; i++, row++) {
      const first = (x >>> 3) + i32[(inner >>> 2) + 3 * i], length = i32[(inner >>> 2) + 3 * i + 1];
      let sum = 0;
      for (let e = start, v = (values >>> 3) + i32[(rowStart >>> 2) + row]; e < end; e++) {
        const source = first + i32[(outerOffsets >>> 2) + e];
        for (let j = 0; j < length; j++) sum += f64[v++] * f64[source + j];
      }
      f64[(y >>> 3) + row] = sum;
    }
  }
}
