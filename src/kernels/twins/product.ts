// The sparse product A B C in two passes (Gustavson 1978). `cStart` is 0 if there is no third factor.
// `seen` has an entry per column of the product and starts as zeros; both passes may share it.
import { heap } from "../heap.js";

/** The number of entries in each of the rows `from` to `to`. */
// prettier-ignore
export function productCount(
  from: number, to: number, aStart: number, aColumns: number, bStart: number, bColumns: number,
  cStart: number, cColumns: number, seen: number, counts: number,
): void {
  const { i32 } = heap();
  for (let row = from; row < to; row++) {
    let count = 0;
    for (let i = i32[(aStart >>> 2) + row]; i < i32[(aStart >>> 2) + row + 1]; i++) {
      const middle = (bStart >>> 2) + i32[(aColumns >>> 2) + i];
      for (let j = i32[middle]; j < i32[middle + 1]; j++) {
        const last = i32[(bColumns >>> 2) + j];
        const end = cStart ? i32[(cStart >>> 2) + last + 1] : 1;
        for (let k = cStart ? i32[(cStart >>> 2) + last] : 0; k < end; k++) {
          const mark = (seen >>> 2) + (cStart ? i32[(cColumns >>> 2) + k] : last);
          if (i32[mark] !== row + 1) count++;
          i32[mark] = row + 1;
        }
      }
    }
    i32[(counts >>> 2) + row] = count;
  }
}

/** The sorted columns and the values of those rows. `sums` is room for a double per column. */
// prettier-ignore
export function productFill(
  from: number, to: number, aStart: number, aColumns: number, aValues: number, bStart: number, bColumns: number,
  bValues: number, cStart: number, cColumns: number, cValues: number, seen: number, sums: number,
  rowStart: number, columns: number, values: number,
): void {
  const { f64, i32 } = heap();
  for (let row = from; row < to; row++) {
    const start = i32[(rowStart >>> 2) + row], list = (columns >>> 2) + start;
    let count = 0;
    for (let i = i32[(aStart >>> 2) + row]; i < i32[(aStart >>> 2) + row + 1]; i++) {
      const middle = (bStart >>> 2) + i32[(aColumns >>> 2) + i];
      for (let j = i32[middle]; j < i32[middle + 1]; j++) {
        const last = i32[(bColumns >>> 2) + j], ab = f64[(aValues >>> 3) + i] * f64[(bValues >>> 3) + j];
        const end = cStart ? i32[(cStart >>> 2) + last + 1] : 1;
        for (let k = cStart ? i32[(cStart >>> 2) + last] : 0; k < end; k++) {
          const column = cStart ? i32[(cColumns >>> 2) + k] : last;
          if (i32[(seen >>> 2) + column] !== ~row) {
            i32[(seen >>> 2) + column] = ~row;
            i32[list + count++] = column;
            f64[(sums >>> 3) + column] = 0;
          }
          f64[(sums >>> 3) + column] += cStart ? ab * f64[(cValues >>> 3) + k] : ab;
        }
      }
    }
    i32.subarray(list, list + count).sort();
    for (let k = 0; k < count; k++) f64[(values >>> 3) + start + k] = f64[(sums >>> 3) + i32[list + k]];
  }
}
