import { D, I } from "../memory";
import { sortColumns } from "./sort";

// prettier-ignore
export function productCount(
  from: i32, to: i32, aStart: usize, aColumns: usize, bStart: usize, bColumns: usize, cStart: usize, cColumns: usize,
  seen: usize, counts: usize,
): void {
  for (let row = from; row < to; row++) {
    let count = 0;
    for (let i = I.get(aStart, row), iEnd = I.get(aStart, row + 1); i < iEnd; i++) {
      const middle = I.get(aColumns, i);
      for (let j = I.get(bStart, middle), jEnd = I.get(bStart, middle + 1); j < jEnd; j++) {
        const last = I.get(bColumns, j);
        const kEnd = cStart ? I.get(cStart, last + 1) : 1;
        for (let k = cStart ? I.get(cStart, last) : 0; k < kEnd; k++) {
          const column = cStart ? I.get(cColumns, k) : last;
          count += <i32>(I.get(seen, column) != row + 1);
          I.set(seen, column, row + 1);
        }
      }
    }
    I.set(counts, row, count);
  }
}

// prettier-ignore
export function productFill(
  from: i32, to: i32, aStart: usize, aColumns: usize, aValues: usize, bStart: usize, bColumns: usize, bValues: usize,
  cStart: usize, cColumns: usize, cValues: usize, seen: usize, sums: usize, rowStart: usize, columns: usize, values: usize,
): void {
  for (let row = from; row < to; row++) {
    const start = I.get(rowStart, row), list = I.at(columns, start);
    let count = 0;
    for (let i = I.get(aStart, row), iEnd = I.get(aStart, row + 1); i < iEnd; i++) {
      const middle = I.get(aColumns, i), a = D.get(aValues, i);
      for (let j = I.get(bStart, middle), jEnd = I.get(bStart, middle + 1); j < jEnd; j++) {
        const last = I.get(bColumns, j), ab = a * D.get(bValues, j);
        const kEnd = cStart ? I.get(cStart, last + 1) : 1;
        for (let k = cStart ? I.get(cStart, last) : 0; k < kEnd; k++) {
          const column = cStart ? I.get(cColumns, k) : last;
          if (I.get(seen, column) != ~row) {
            I.set(seen, column, ~row);
            I.set(list, count++, column);
            D.set(sums, column, 0);
          }
          D.add(sums, column, cStart ? ab * D.get(cValues, k) : ab);
        }
      }
    }
    sortColumns(list, count);
    for (let k = 0; k < count; k++) D.set(values, start + k, D.get(sums, I.get(list, k)));
  }
}
