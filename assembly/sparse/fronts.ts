import { axpy, dot, gather, scatterAdd } from "../dense/vector";
import { D, I, V } from "../memory";

// prettier-ignore
export function loadFront(
  first: i32, count: i32, order: usize, rank: usize, place: usize, rowStart: usize, columns: usize, values: usize,
  panel: usize, down: i32, across: i32, skip: i32,
): void {
  for (let j = 0; j < count; j++) {
    const row = I.get(order, first + j), column = D.at(panel, j * across);
    for (let k = I.get(rowStart, row), end = I.get(rowStart, row + 1); k < end; k++) {
      const i = I.get(rank, I.get(columns, k));
      if (i >= first + j + skip) D.add(column, I.get(place, i) * down, D.get(values, k));
    }
  }
}

export function placeRows(n: i32, rows: usize, place: usize): void {
  for (let i = 0; i < n; i++) I.set(place, I.get(rows, i), i);
}

// prettier-ignore
export function extendAdd(
  from: i32, to: i32, n: i32, places: usize, child: usize, childLd: i32, lower: i32, pivots: i32,
 panel: usize, ld: i32, update: usize,
): void {
  for (let j = from; j < to; j++) {
    const place = I.get(places, j), source = D.at(child, j * childLd);
    const column = place < pivots ? D.at(panel, place * ld) : D.at(update, (place - pivots) * (ld - pivots) - pivots);
    let i = lower ? j : 0;
    while (i < n) {
      const row = I.get(places, i);
      // The positions ascend, so four of them that span four rows are consecutive.
      if (i + 4 <= n && I.get(places, i + 3) == row + 3) {
        V.bump(D.at(column, row), V.get(source, i));
        V.bump(D.at(column, row + 2), V.get(source, i + 2));
        i += 4;
      } else D.add(column, row, D.get(source, i++));
    }
  }
}

export function forwardFronts(count: i32, fronts: usize, unit: i32, x: usize, work: usize): void {
  for (let f = 0; f < count; f++, fronts += 16) {
    const pivots = I.get(fronts, 0);
    const size = I.get(fronts, 1);
    const rows = <usize>I.get(fronts, 2);
    const panel = <usize>I.get(fronts, 3);
    gather(pivots, rows, x, work);
    for (let i = pivots; i < size; i++) D.set(work, i, 0);
    for (let j = 0; j < pivots; j++) {
      const diagonal = D.at(panel, j + j * size);
      const value = unit ? D.get(work, j) : D.get(work, j) / load<f64>(diagonal);
      D.set(x, I.get(rows, j), value);
      axpy(size - j - 1, -value, diagonal + 8, D.at(work, j + 1));
    }
    scatterAdd(size - pivots, I.at(rows, pivots), 1, D.at(work, pivots), x);
  }
}

export function backwardFronts(count: i32, fronts: usize, unit: i32, x: usize, work: usize): void {
  for (let f = count - 1; f >= 0; f--) {
    const pivots = I.get(fronts, 4 * f);
    const size = I.get(fronts, 4 * f + 1);
    const rows = <usize>I.get(fronts, 4 * f + 2);
    const panel = <usize>I.get(fronts, 4 * f + 3);
    gather(size, rows, x, work);
    for (let j = pivots - 1; j >= 0; j--) {
      const diagonal = D.at(panel, j + j * size);
      const rest = D.get(work, j) - dot(size - j - 1, diagonal + 8, D.at(work, j + 1));
      const value = unit ? rest : rest / load<f64>(diagonal);
      D.set(work, j, value);
      D.set(x, I.get(rows, j), value);
    }
  }
}
