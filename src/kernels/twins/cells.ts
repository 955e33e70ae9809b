// Between global coefficients and the local basis of a batch of cells. Local values are stored as [local, cell].
// `functions` is five integers: the size of the local basis, and the addresses of the four arrays of `CellFunctions`
// (spaces/space.ts), the last two 0 if there is no extraction. `work` is room for (locals + 1)^2 doubles.
import { heap } from "../heap.js";
import { axpy, clear, dot } from "./vector.js";

/** `row` gives the address of the local coefficients of the cell's function i, if there is an extraction. */
function onCell(
  functions: number,
  cell: number,
): { locals: number; count: number; dofs: number; row?: (i: number) => number } {
  const { i32 } = heap();
  const record = functions >>> 2;
  const start = (i32[record + 1] >>> 2) + cell;
  const rows = (i32[record + 3] >>> 2) + i32[start];
  return {
    locals: i32[record],
    count: i32[start + 1] - i32[start],
    dofs: (i32[record + 2] >>> 2) + i32[start],
    row: i32[record + 3] ? (i) => (i32[record + 4] >>> 0) + 8 * i32[rows + i] : undefined,
  };
}

/** The coefficients in the local basis of the function with the global coefficients x. */
export function gatherCells(
  count: number,
  cells: number,
  functions: number,
  x: number,
  out: number,
  work: number,
): void {
  const { f64, i32 } = heap();
  for (let c = 0; c < count; c++) {
    const { locals, count: n, dofs, row } = onCell(functions, i32[(cells >>> 2) + c]);
    clear(locals, work);
    for (let i = 0; i < n; i++) {
      const value = f64[(x >>> 3) + i32[dofs + i]];
      if (row) axpy(locals, value, row(i), work);
      else f64[(work >>> 3) + i] = value;
    }
    for (let a = 0; a < locals; a++) f64[(out >>> 3) + a * count + c] = f64[(work >>> 3) + a];
  }
}

/** Adds the cells' local vectors to the global vector y. */
export function addCellVectors(
  count: number,
  cells: number,
  functions: number,
  source: number,
  y: number,
  work: number,
): void {
  const { f64, i32 } = heap();
  for (let c = 0; c < count; c++) {
    const { locals, count: n, dofs, row } = onCell(functions, i32[(cells >>> 2) + c]);
    for (let a = 0; a < locals; a++) f64[(work >>> 3) + a] = f64[(source >>> 3) + a * count + c];
    for (let i = 0; i < n; i++) {
      f64[(y >>> 3) + i32[dofs + i]] += row ? dot(locals, row(i), work) : f64[(work >>> 3) + i];
    }
  }
}

/**
 * Adds the cells' local matrices to a CSR matrix whose rows are made of blocks with the given scalar pattern; `block`
 * says which. The entry for local test function a and trial function b is line `pairs[a * width + b]` of `source`.
 * For the kernel, `places` is a zero for each column, and `work` has room for a cell's trial functions and one more too.
 */
// prettier-ignore
export function addCellMatrices(
  count: number, cells: number, test: number, trial: number, pairs: number, source: number, patternStart: number,
  patternColumns: number, block: number, rowStart: number, values: number, _places: number, work: number,
): void {
  const { f64, i32 } = heap();
  for (let c = 0; c < count; c++) {
    const left = onCell(test, i32[(cells >>> 2) + c]), right = onCell(trial, i32[(cells >>> 2) + c]);
    const height = left.locals, width = right.locals;
    for (let e = 0; e < height * width; e++) f64[(work >>> 3) + e] = f64[(source >>> 3) + i32[(pairs >>> 2) + e] * count + c];
    for (let i = 0; i < left.count; i++) {
      const line = work + 8 * width * (left.row ? height : i);
      if (left.row) {
        const factors = left.row(i) >>> 3;
        clear(width, line);
        for (let a = 0; a < height; a++) axpy(width, f64[factors + a], work + 8 * a * width, line);
      }
      const row = i32[left.dofs + i], start = i32[(patternStart >>> 2) + row];
      const length = i32[(patternStart >>> 2) + row + 1] - start, list = (patternColumns >>> 2) + start;
      const target = (values >>> 3) + i32[(rowStart >>> 2) + row] + block * length;
      for (let j = 0; j < right.count; j++) {
        let k = 0;
        for (let span = length; span > 1; span -= span >> 1) if (i32[list + k + (span >> 1)] <= i32[right.dofs + j]) k += span >> 1;
        f64[target + k] += right.row ? dot(width, right.row(j), line) : f64[(line >>> 3) + j];
      }
    }
  }
}

/**
 * For each function i in `keys` of each cell, writes the address of the cell's `listed` functions to `lists[next[i]++]`. If
 * `lists` is 0 it only counts, and if `cells` is 0 it takes the first `count`. `width` is the number of listed
 * functions on every cell, or 0 if that varies: each address is then followed by its number.
 */
export function listCells(
  count: number,
  cells: number,
  keys: number,
  listed: number,
  width: number,
  next: number,
  lists: number,
): void {
  const { i32 } = heap();
  for (let c = 0; c < count; c++) {
    const cell = cells ? i32[(cells >>> 2) + c] : c;
    const left = onCell(keys, cell);
    const right = onCell(listed, cell);
    for (let i = 0; i < left.count; i++) {
      const at = i32[(next >>> 2) + i32[left.dofs + i]]++;
      if (lists)
        i32.set(width ? [4 * right.dofs] : [4 * right.dofs, right.count], (lists >>> 2) + (width ? at : 2 * at));
    }
  }
}

/**
 * For each column from `from` on, joins the lists of rows that `listCells` gave it, writes their number and then the rows
 * to `out`, and adds 1 to the length of each. `seen` starts as a zero for each row. It stops where the `room` of
 * `out`, which is at least 2 rows + 3, might not hold one more column, and returns that column.
 */
// prettier-ignore
export function joinLists(
  from: number, to: number, start: number, lists: number, width: number, rows: number, seen: number, lengths: number,
  out: number, room: number,
): number {
  const { i32 } = heap();
  const end = (out >>> 2) + room;
  let column = from;
  for (let at = out >>> 2; column < to && at < end; column++) {
    const head = at++;
    for (let k = i32[(start >>> 2) + column]; k < i32[(start >>> 2) + column + 1]; k++) {
      const entry = (lists >>> 2) + (width ? k : 2 * k);
      const count = width || i32[entry + 1];
      if (at + Math.min(count, rows) + 2 > end) {
        while (--at > head) i32[(seen >>> 2) + i32[at]] = 0;
        return column;
      }
      for (let j = 0; j < count; j++) {
        const row = i32[(i32[entry] >>> 2) + j];
        if (i32[(seen >>> 2) + row] === column + 1) continue;
        i32[(seen >>> 2) + row] = column + 1;
        i32[at++] = row;
      }
    }
    i32[head] = at - head - 1;
    for (let k = head + 1; k < at; k++) i32[(lengths >>> 2) + i32[k]]++;
  }
  return column;
}

/** Appends each column to the rows that `joinLists` found for it, at `columns[next[row]++]`. So they need no sorting. */
export function spreadColumns(from: number, to: number, joined: number, next: number, columns: number): void {
  const { i32 } = heap();
  for (let column = from, at = joined >>> 2; column < to; column++) {
    for (let count = i32[at++]; count > 0; count--) i32[(columns >>> 2) + i32[(next >>> 2) + i32[at++]]++] = column;
  }
}
