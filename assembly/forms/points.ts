import { axpy, dot } from "../dense/vector";
import { D, V } from "../memory";

export function multiplyTables(
  points: i32,
  width: i32,
  table: usize,
  size: i32,
  stride: i32,
  factor: usize,
  out: usize,
): void {
  for (let q = 0; q < points; q++) {
    const row = D.at(table, q * width);
    for (let j = 0; j < size; j++) {
      const value = D.get(factor, q * stride + j);
      const pair = f64x2.splat(value);
      let i = 0;
      for (; i + 2 <= width; i += 2) V.set(out, i, f64x2.mul(pair, V.get(row, i)));
      if (i < width) D.set(out, i, value * D.get(row, i));
      out = D.at(out, width);
    }
  }
}

export function dotRows(points: i32, width: i32, table: usize, x: usize, out: usize): void {
  for (let q = 0; q < points; q++) D.set(out, q, dot(width, D.at(table, q * width), x));
}

export function addScaledRows(points: i32, width: i32, scales: usize, table: usize, out: usize): void {
  for (let q = 0; q < points; q++) axpy(width, D.get(scales, q), D.at(table, q * width), D.at(out, q * width));
}

/** Eight columns of a row of the result stay in registers while the points go by. */
export function addOuterProducts(points: i32, height: i32, width: i32, left: usize, right: usize, out: usize): void {
  for (let a = 0; a < height; a++) {
    const row = D.at(out, a * width);
    let b = 0;
    for (; b + 8 <= width; b += 8) {
      let sum0 = V.get(row, b);
      let sum1 = V.get(row, b + 2);
      let sum2 = V.get(row, b + 4);
      let sum3 = V.get(row, b + 6);
      for (let q = 0; q < points; q++) {
        const factor = v128.load64_splat(D.at(left, q * height + a));
        const from = D.at(right, q * width + b);
        sum0 = V.madd(factor, v128.load(from), sum0);
        sum1 = V.madd(factor, v128.load(from, 16), sum1);
        sum2 = V.madd(factor, v128.load(from, 32), sum2);
        sum3 = V.madd(factor, v128.load(from, 48), sum3);
      }
      V.set(row, b, sum0);
      V.set(row, b + 2, sum1);
      V.set(row, b + 4, sum2);
      V.set(row, b + 6, sum3);
    }
    if (b == width) continue;
    for (let q = 0; q < points; q++)
      axpy(width - b, D.get(left, q * height + a), D.at(right, q * width + b), D.at(row, b));
  }
}
