import { D, I, V } from "../memory";

// prettier-ignore
export function csrMultiply(from: i32, to: i32, rowStart: usize, columns: usize, values: usize, x: usize, y: usize): void {
  for (let row = from; row < to; row++) {
    const start = I.get(rowStart, row);
    let n = I.get(rowStart, row + 1) - start;
    let c = I.at(columns, start), v = D.at(values, start);
    let a = f64x2.splat(0), b = a;
    for (; n >= 4; n -= 4, c += 16, v += 32) {
      a = V.madd(v128.load(v), V.pair(D.at(x, load<i32>(c)), D.at(x, load<i32>(c, 4))), a);
      b = V.madd(v128.load(v, 16), V.pair(D.at(x, load<i32>(c, 8)), D.at(x, load<i32>(c, 12))), b);
    }
    let sum = V.sum(f64x2.add(a, b));
    for (; n > 0; n--, c += 4, v += 8) sum += load<f64>(v) * D.get(x, load<i32>(c));
    D.set(y, row, sum);
  }
}

export function csrTransposeAdd(rows: i32, rowStart: usize, columns: usize, values: usize, x: usize, y: usize): void {
  for (let row = 0, k = I.get(rowStart, 0); row < rows; row++) {
    const factor = D.get(x, row);
    for (const end = I.get(rowStart, row + 1); k < end; k++) D.add(y, I.get(columns, k), factor * D.get(values, k));
  }
}

export function csrScale(rows: i32, rowStart: usize, columns: usize, values: usize, left: usize, right: usize): void {
  for (let row = 0; row < rows; row++) {
    const factor = D.get(left, row);
    const end = I.get(rowStart, row + 1);
    let k = I.get(rowStart, row);
    for (; k + 2 <= end; k += 2) {
      const pair = V.pair(D.at(right, I.get(columns, k)), D.at(right, I.get(columns, k + 1)));
      V.set(values, k, f64x2.mul(V.get(values, k), f64x2.mul(f64x2.splat(factor), pair)));
    }
    if (k < end) D.set(values, k, D.get(values, k) * (factor * D.get(right, I.get(columns, k))));
  }
}

class Runs {
  /** One row whose runs have the given length, which the compiler unrolls when it is a constant. */
  @inline static row(length: i32, offsets: usize, count: i32, v: usize, x: usize): f64 {
    let a = f64x2.splat(0);
    let b = a;
    let odd: f64 = 0;
    for (const end = I.at(offsets, count); offsets != end; offsets += 4, v += length << 3) {
      const p = D.at(x, load<i32>(offsets));
      if (length >= 2) a = V.madd(v128.load(v), v128.load(p), a);
      if (length >= 4) b = V.madd(v128.load(v, 16), v128.load(p, 16), b);
      if (length >= 6) a = V.madd(v128.load(v, 32), v128.load(p, 32), a);
      if (length >= 8) b = V.madd(v128.load(v, 48), v128.load(p, 48), b);
      if (length >= 10) a = V.madd(v128.load(v, 64), v128.load(p, 64), a);
      if (length >= 12) for (let j = 10; j + 2 <= length; j += 2) b = V.madd(V.get(v, j), V.get(p, j), b);
      if (length & 1) odd += D.get(v, length - 1) * D.get(p, length - 1);
    }
    return V.sum(f64x2.add(a, b)) + odd;
  }
}

// prettier-ignore
export function runsMultiply(
  from: i32, to: i32, outerStart: usize, outerOffsets: usize, innerRows: i32, inner: usize,
  rowStart: usize, values: usize, x: usize, y: usize,
): void {
  for (let outer = from; outer < to; outer++) {
    const offsets = I.at(outerOffsets, I.get(outerStart, outer));
    const count = I.get(outerStart, outer + 1) - I.get(outerStart, outer);
    for (let i = 0, row = outer * innerRows; i < innerRows; i++, row++) {
      const v = D.at(values, I.get(rowStart, row)), p = D.at(x, I.get(inner, 3 * i)), length = I.get(inner, 3 * i + 1);
      let sum: f64;
      switch (length) {
        case 3: sum = Runs.row(3, offsets, count, v, p); break;
        case 5: sum = Runs.row(5, offsets, count, v, p); break;
        case 7: sum = Runs.row(7, offsets, count, v, p); break;
        case 9: sum = Runs.row(9, offsets, count, v, p); break;
        case 11: sum = Runs.row(11, offsets, count, v, p); break;
        default: sum = Runs.row(length, offsets, count, v, p);
      }
      D.set(y, row, sum);
    }
  }
}
