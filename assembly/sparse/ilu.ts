import { D, I, V } from "../memory";

export function iluFactor(
  rows: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  diagonal: usize,
  place: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const start = I.get(rowStart, row);
    const end = I.get(rowStart, row + 1);
    const middle = I.get(diagonal, row);
    let size: f64 = 0;
    for (let k = start; k < end; k++) {
      I.set(place, I.get(columns, k), k);
      size = max(size, abs(D.get(values, k)));
    }
    for (let k = start; k < middle; k++) {
      const earlier = I.get(columns, k);
      const pivot = I.get(diagonal, earlier);
      const factor = D.get(values, k) * D.get(values, pivot);
      D.set(values, k, factor);
      for (let j = pivot + 1, stop = I.get(rowStart, earlier + 1); j < stop; j++) {
        const at = I.get(place, I.get(columns, j));
        if (at >= start) D.add(values, at, -factor * D.get(values, j));
      }
    }
    const pivot = D.get(values, middle);
    const substitute = size > 0 ? size : 1;
    D.set(values, middle, 1 / (abs(pivot) > 1e-14 * size ? pivot : substitute));
  }
}

class Row {
  @inline static dot(k: i32, end: i32, columns: usize, values: usize, x: usize): f64 {
    let sum = f64x2.splat(0);
    for (; k + 2 <= end; k += 2) {
      sum = V.madd(V.get(values, k), V.pair(D.at(x, I.get(columns, k)), D.at(x, I.get(columns, k + 1))), sum);
    }
    return V.sum(sum) + (k < end ? D.get(values, k) * D.get(x, I.get(columns, k)) : 0);
  }
}

export function iluSolve(rows: i32, rowStart: usize, columns: usize, values: usize, diagonal: usize, x: usize): void {
  for (let row = 0; row < rows; row++)
    D.add(x, row, -Row.dot(I.get(rowStart, row), I.get(diagonal, row), columns, values, x));
  for (let row = rows - 1; row >= 0; row--) {
    const middle = I.get(diagonal, row);
    D.set(
      x,
      row,
      (D.get(x, row) - Row.dot(middle + 1, I.get(rowStart, row + 1), columns, values, x)) * D.get(values, middle),
    );
  }
}
