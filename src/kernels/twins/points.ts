// Tables of functions at points. A table has one row for each point, and its rows follow each other.
import { heap } from "../heap.js";
import { axpy, dot } from "./vector.js";

/** The tensor product at each point: out[q, j * width + i] = factor[q * stride + j] table[q, i], for j below `size`. */
export function multiplyTables(
  points: number,
  width: number,
  table: number,
  size: number,
  stride: number,
  factor: number,
  out: number,
): void {
  const { f64 } = heap();
  let at = out >>> 3;
  for (let q = 0; q < points; q++) {
    for (let j = 0; j < size; j++) {
      const value = f64[(factor >>> 3) + q * stride + j];
      for (let i = 0; i < width; i++) f64[at++] = value * f64[(table >>> 3) + q * width + i];
    }
  }
}

/** out[q] = table[q, :] . x. */
export function dotRows(points: number, width: number, table: number, x: number, out: number): void {
  const { f64 } = heap();
  for (let q = 0; q < points; q++) f64[(out >>> 3) + q] = dot(width, table + 8 * q * width, x);
}

/** out[q, :] += scales[q] table[q, :]. */
export function addScaledRows(points: number, width: number, scales: number, table: number, out: number): void {
  const { f64 } = heap();
  for (let q = 0; q < points; q++) axpy(width, f64[(scales >>> 3) + q], table + 8 * q * width, out + 8 * q * width);
}

/** out[a, b] += the sum over q of left[q, a] right[q, b]. */
export function addOuterProducts(
  points: number,
  height: number,
  width: number,
  left: number,
  right: number,
  out: number,
): void {
  const { f64 } = heap();
  for (let a = 0; a < height; a++)
    for (let q = 0; q < points; q++)
      axpy(width, f64[(left >>> 3) + q * height + a], right + 8 * q * width, out + 8 * a * width);
}
