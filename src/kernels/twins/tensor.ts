import { heap } from "../heap.js";

/**
 * One step of sum factorisation: out[b, r, j] = sum over terms t and k of W_t[r, k] input_t[b, k - low, j].
 *
 * The matrices W_t share a `band` of three integers per row: its first column, its length, and where its entries
 * start. Only columns k from `low` to `high` count. A term is two integers: the address of the entries of W_t, and
 * the number of its input, which lie `inNode` apart. If `add` is 1 the result is added to `out`.
 */
// prettier-ignore
export function contract(
  rows: number, band: number, low: number, high: number, termCount: number, terms: number, columns: number,
  batches: number, input: number, inNode: number, inRow: number, inBatch: number,
  out: number, outRow: number, outColumn: number, outBatch: number, add: number,
): void {
  const { f64, i32 } = heap();
  for (let b = 0; b < batches; b++) {
    for (let r = 0; r < rows; r++) {
      const row = (band >>> 2) + 3 * r, first = i32[row];
      const from = Math.max(first, low), count = Math.min(first + i32[row + 1], high) - from;
      const target = (out >>> 3) + b * outBatch + r * outRow;
      if (!add) for (let j = 0; j < columns; j++) f64[target + j * outColumn] = 0;
      for (let t = terms >>> 2, end = t + 2 * termCount; t < end; t += 2) {
        const weights = (i32[t] >>> 3) + i32[row + 2] + from - first;
        const source = (input >>> 3) + i32[t + 1] * inNode + b * inBatch + (from - low) * inRow;
        for (let j = 0; j < columns; j++) {
          let sum = 0;
          for (let k = 0, at = source + j; k < count; k++, at += inRow) sum += f64[weights + k] * f64[at];
          f64[target + j * outColumn] += sum;
        }
      }
    }
  }
}

/** Writes out the column numbers of the outer rows `from` to `to` of a pattern given as `Runs` (linalg/sparse.ts). */
// prettier-ignore
export function runsPattern(
  from: number, to: number, outerStart: number, outerOffsets: number, innerRows: number, inner: number,
  rowStart: number, columns: number,
): void {
  const { i32 } = heap();
  for (let outer = from; outer < to; outer++) {
    let out = (columns >>> 2) + i32[(rowStart >>> 2) + outer * innerRows];
    for (let i = 0; i < innerRows; i++) {
      const first = i32[(inner >>> 2) + 3 * i], length = i32[(inner >>> 2) + 3 * i + 1];
      for (let e = i32[(outerStart >>> 2) + outer]; e < i32[(outerStart >>> 2) + outer + 1]; e++) {
        for (let j = 0, column = i32[(outerOffsets >>> 2) + e] + first; j < length; j++) i32[out++] = column + j;
      }
    }
  }
}

/**
 * Adds source[last pair, middle pair, inner pair] to a tensor-product matrix. A pair of a test and a trial function
 * is three integers: its row, its place in that row, and the row's length. The middle pairs follow each other in one
 * row. `block` counts the blocks of other components that come before this one in each row.
 */
// prettier-ignore
export function runsAdd(
  lastCount: number, lastPairs: number, middleCount: number, middlePairs: number, middleRows: number, innerRows: number,
  inner: number, innerPairs: number, block: number, source: number, rowStart: number, values: number,
): void {
  const { f64, i32 } = heap();
  const middle = middlePairs >>> 2;
  for (let l = 0, last = lastPairs >>> 2; l < lastCount; l++, last += 3) {
    const starts = (rowStart >>> 2) + (i32[last] * middleRows + i32[middle]) * innerRows;
    const place = (block * i32[last + 2] + i32[last + 1]) * i32[middle + 2] + i32[middle + 1];
    for (let i = 0; i < innerRows; i++) {
      const length = i32[(inner >>> 2) + 3 * i + 1];
      for (let m = 0, to = (values >>> 3) + i32[starts + i] + place * length; m < middleCount; m++) {
        const from = (source >>> 3) + (l * middleCount + m) * innerPairs + i32[(inner >>> 2) + 3 * i + 2];
        for (let j = 0; j < length; j++) f64[to++] += f64[from + j];
      }
    }
  }
}

/**
 * Adds the same source to the mirrored entries of a symmetric matrix. The tables hold the mirror of each pair, and the
 * middle pairs may be in any rows. `mirrors` gives the mirror of each inner pair; last pairs are `sourceRow` apart.
 */
// prettier-ignore
export function runsAddMirrored(
  lastCount: number, lastPairs: number, middleCount: number, middlePairs: number, middleRows: number, innerRows: number,
  inner: number, innerPairs: number, mirrors: number, block: number, source: number, sourceRow: number,
  rowStart: number, values: number,
): void {
  const { f64, i32 } = heap();
  for (let l = 0, last = lastPairs >>> 2; l < lastCount; l++, last += 3) {
    for (let m = 0, middle = middlePairs >>> 2; m < middleCount; m++, middle += 3) {
      const starts = (rowStart >>> 2) + (i32[last] * middleRows + i32[middle]) * innerRows;
      const place = (block * i32[last + 2] + i32[last + 1]) * i32[middle + 2] + i32[middle + 1];
      const from = (source >>> 3) + l * sourceRow + m * innerPairs;
      for (let i = 0, pair = mirrors >>> 2; i < innerRows; i++) {
        const length = i32[(inner >>> 2) + 3 * i + 1], to = (values >>> 3) + i32[starts + i] + place * length;
        for (let j = 0; j < length; j++) f64[to + j] += f64[from + i32[pair++]];
      }
    }
  }
}
