import { D, I, V } from "../memory";

// prettier-ignore
export function gaussSeidel(
  first: i32, end: i32, step: i32, rowStart: usize, columns: usize, values: usize, inverse: usize, b: usize, x: usize,
): void {
  for (let row = first; row != end; row += step) {
    const start = I.get(rowStart, row);
    let n = I.get(rowStart, row + 1) - start;
    let c = I.at(columns, start), v = D.at(values, start);
    let even = f64x2.splat(0), odd = even;
    for (; n >= 4; n -= 4, c += 16, v += 32) {
      even = V.madd(v128.load(v), V.pair(D.at(x, load<i32>(c)), D.at(x, load<i32>(c, 4))), even);
      odd = V.madd(v128.load(v, 16), V.pair(D.at(x, load<i32>(c, 8)), D.at(x, load<i32>(c, 12))), odd);
    }
    let rest = D.get(b, row) - V.sum(f64x2.add(even, odd));
    for (; n > 0; n--, c += 4, v += 8) rest -= load<f64>(v) * D.get(x, load<i32>(c));
    D.add(x, row, rest * D.get(inverse, row));
  }
}
