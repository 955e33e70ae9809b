import { axpy, clear, dot } from "../dense/vector";
import { D, I, V } from "../memory";

/** Reads the record that describes the functions on a set of cells. */
class Functions {
  @inline static locals(record: usize): i32 {
    return I.get(record, 0);
  }
  @inline static dofs(record: usize, cell: i32): usize {
    return I.at(<usize>I.get(record, 2), I.get(<usize>I.get(record, 1), cell));
  }
  @inline static count(record: usize, cell: i32): i32 {
    const start = <usize>I.get(record, 1);
    return I.get(start, cell + 1) - I.get(start, cell);
  }
  /** The address of the list of a cell's extraction rows, or 0 for the identity. */
  @inline static extraction(record: usize, cell: i32): usize {
    const rows = <usize>I.get(record, 3);
    return rows ? I.at(rows, I.get(<usize>I.get(record, 1), cell)) : 0;
  }
  @inline static row(record: usize, extraction: usize, i: i32): usize {
    return D.at(<usize>I.get(record, 4), I.get(extraction, i));
  }
}

export function gatherCells(count: i32, cells: usize, functions: usize, x: usize, out: usize, work: usize): void {
  const locals = Functions.locals(functions);
  for (let c = 0; c < count; c++) {
    const cell = I.get(cells, c);
    const dofs = Functions.dofs(functions, cell);
    const matrix = Functions.extraction(functions, cell);
    if (!matrix) {
      for (let a = 0; a < locals; a++) D.set(out, a * count + c, D.get(x, I.get(dofs, a)));
      continue;
    }
    clear(locals, work);
    for (let i = 0, n = Functions.count(functions, cell); i < n; i++) {
      axpy(locals, D.get(x, I.get(dofs, i)), Functions.row(functions, matrix, i), work);
    }
    for (let a = 0; a < locals; a++) D.set(out, a * count + c, D.get(work, a));
  }
}

export function addCellVectors(count: i32, cells: usize, functions: usize, source: usize, y: usize, work: usize): void {
  const locals = Functions.locals(functions);
  for (let c = 0; c < count; c++) {
    const cell = I.get(cells, c);
    const dofs = Functions.dofs(functions, cell);
    const matrix = Functions.extraction(functions, cell);
    for (let a = 0; a < locals; a++) D.set(work, a, D.get(source, a * count + c));
    for (let i = 0, n = Functions.count(functions, cell); i < n; i++) {
      D.add(y, I.get(dofs, i), matrix ? dot(locals, Functions.row(functions, matrix, i), work) : D.get(work, i));
    }
  }
}

/** out = the sum over a of factors[a] times row a of a matrix, with eight columns in registers. */
function combineRows(height: i32, width: i32, factors: usize, matrix: usize, out: usize): void {
  let b = 0;
  for (; b + 8 <= width; b += 8) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let a = 0, row = D.at(matrix, b); a < height; a++, row = D.at(row, width)) {
      const factor = v128.load64_splat(D.at(factors, a));
      s0 = V.madd(factor, v128.load(row), s0);
      s1 = V.madd(factor, v128.load(row, 16), s1);
      s2 = V.madd(factor, v128.load(row, 32), s2);
      s3 = V.madd(factor, v128.load(row, 48), s3);
    }
    const to = D.at(out, b);
    v128.store(to, s0);
    v128.store(to, s1, 16);
    v128.store(to, s2, 32);
    v128.store(to, s3, 48);
  }
  for (; b < width; b++) {
    let sum = 0.0;
    for (let a = 0; a < height; a++) sum += D.get(factors, a) * D.get(matrix, a * width + b);
    D.set(out, b, sum);
  }
}

/** The position of a column in an ascending list that contains it. */
function placeOf(list: usize, length: i32, column: i32): i32 {
  let k = 0;
  for (let span = length; span > 1;) {
    const half = span >> 1;
    k += select(half, 0, I.get(list, k + half) <= column);
    span -= half;
  }
  return k;
}

/** Adds to each entry of a row the one of `line` whose byte offset `places` has for its column. */
function addByPlaces(list: usize, length: i32, places: usize, line: usize, target: usize): void {
  for (const end = I.at(list, length & ~3); list != end; list += 16, target += 32) {
    const a = <usize>I.get(places, load<i32>(list));
    const b = <usize>I.get(places, load<i32>(list, 4));
    const c = <usize>I.get(places, load<i32>(list, 8));
    const d = <usize>I.get(places, load<i32>(list, 12));
    V.bump(target, V.pair(line + a, line + b));
    V.bump(target + 16, V.pair(line + c, line + d));
  }
  for (let k = 0; k < (length & 3); k++) D.add(target, k, load<f64>(line + <usize>I.get(places, I.get(list, k))));
}

/** The products of a line with the extraction rows of a cell's functions, four of which share its loads. */
// prettier-ignore
function extractLine(width: i32, line: usize, count: i32, functions: usize, extraction: usize, out: usize): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, b = 0;
    const r0 = Functions.row(functions, extraction, j), r1 = Functions.row(functions, extraction, j + 1);
    const r2 = Functions.row(functions, extraction, j + 2), r3 = Functions.row(functions, extraction, j + 3);
    for (; b + 2 <= width; b += 2) {
      const pair = V.get(line, b);
      s0 = V.madd(pair, V.get(r0, b), s0);
      s1 = V.madd(pair, V.get(r1, b), s1);
      s2 = V.madd(pair, V.get(r2, b), s2);
      s3 = V.madd(pair, V.get(r3, b), s3);
    }
    let t0 = V.sum(s0), t1 = V.sum(s1), t2 = V.sum(s2), t3 = V.sum(s3);
    if (b < width) {
      const last = D.get(line, b);
      t0 += last * D.get(r0, b);
      t1 += last * D.get(r1, b);
      t2 += last * D.get(r2, b);
      t3 += last * D.get(r3, b);
    }
    D.set(out, j, t0); D.set(out, j + 1, t1); D.set(out, j + 2, t2); D.set(out, j + 3, t3);
  }
  for (; j < count; j++) D.set(out, j, dot(width, Functions.row(functions, extraction, j), line));
}

/**
 * The fast path of `addCellMatrices` without extraction. A column's position is found by counting the row's entries before it,
 * four columns at a time.
 */
// prettier-ignore
function addPlainMatrices(
  count: i32, cells: usize, test: usize, trial: usize, pairs: usize, source: usize, patternStart: usize,
  patternColumns: usize, block: i32, rowStart: usize, values: usize,
): void {
  const height = Functions.locals(test), width = Functions.locals(trial);
  for (let c = 0; c < count; c++, source += 8) {
    const cell = I.get(cells, c), rows = Functions.dofs(test, cell), columns = Functions.dofs(trial, cell);
    for (let i = 0, pair = pairs; i < height; i++, pair = I.at(pair, width)) {
      const row = I.get(rows, i), start = I.get(patternStart, row), length = I.get(patternStart, row + 1) - start;
      const list = I.at(patternColumns, start), end = I.at(list, length);
      const target = D.at(values, I.get(rowStart, row) + block * length);
      for (let j = 0; j < width; j += 4) {
        let four = v128.load32_splat(I.at(columns, j));
        four = v128.load32_lane(I.at(columns, min(j + 1, width - 1)), four, 1);
        four = v128.load32_lane(I.at(columns, min(j + 2, width - 1)), four, 2);
        four = v128.load32_lane(I.at(columns, min(j + 3, width - 1)), four, 3);
        let places = i32x4.splat(0);
        for (let at = list; at != end; at += 4) places = i32x4.sub(places, i32x4.gt_s(four, v128.load32_splat(at)));
        D.add(target, i32x4.extract_lane(places, 0), D.get(source, I.get(pair, j) * count));
        if (j + 1 < width) D.add(target, i32x4.extract_lane(places, 1), D.get(source, I.get(pair, j + 1) * count));
        if (j + 2 < width) D.add(target, i32x4.extract_lane(places, 2), D.get(source, I.get(pair, j + 2) * count));
        if (j + 3 < width) D.add(target, i32x4.extract_lane(places, 3), D.get(source, I.get(pair, j + 3) * count));
      }
    }
  }
}

// prettier-ignore
export function addCellMatrices(
  count: i32, cells: usize, test: usize, trial: usize, pairs: usize, source: usize, patternStart: usize,
  patternColumns: usize, block: i32, rowStart: usize, values: usize, places: usize, work: usize,
): void {
  const height = Functions.locals(test), width = Functions.locals(trial);
  if (width <= 10 && !I.get(test, 3) && !I.get(trial, 3))
    return addPlainMatrices(count, cells, test, trial, pairs, source, patternStart, patternColumns, block, rowStart, values);
  // `entries` is preceded by a zero, which serves the columns of a row that the cell does not have.
  const combined = D.at(work, height * width), zero = D.at(combined, width), entries = zero + 8;
  store<f64>(zero, 0);
  for (let c = 0; c < count; c++, source += 8) {
    const cell = I.get(cells, c);
    const rows = Functions.dofs(test, cell), left = Functions.extraction(test, cell);
    const columns = Functions.dofs(trial, cell), right = Functions.extraction(trial, cell);
    const columnCount = Functions.count(trial, cell);
    // A function may stand twice on a cell, as on a periodic mesh of few cells.
    let twice = false;
    for (let j = 0; j < columnCount; j++) {
      if (I.get(places, I.get(columns, j))) twice = true;
      I.set(places, I.get(columns, j), 8 * (j + 1));
    }
    if (left) for (let e = 0; e < height * width; e++) D.set(work, e, D.get(source, I.get(pairs, e) * count));
    for (let i = 0, n = Functions.count(test, cell); i < n; i++) {
      const line = right ? combined : entries;
      if (left) combineRows(height, width, Functions.row(test, left, i), work, line);
      else for (let b = 0, pair = I.at(pairs, i * width); b < width; b++) D.set(line, b, D.get(source, I.get(pair, b) * count));
      if (right) extractLine(width, line, columnCount, trial, right, entries);
      const row = I.get(rows, i), start = I.get(patternStart, row), length = I.get(patternStart, row + 1) - start;
      const list = I.at(patternColumns, start), target = D.at(values, I.get(rowStart, row) + block * length);
      if (!twice && length <= 12 * columnCount) addByPlaces(list, length, places, zero, target);
      else for (let j = 0; j < columnCount; j++) D.add(target, placeOf(list, length, I.get(columns, j)), D.get(entries, j));
    }
    for (let j = 0; j < columnCount; j++) I.set(places, I.get(columns, j), 0);
  }
}

export function listCells(
  count: i32,
  cells: usize,
  keys: usize,
  listed: usize,
  width: i32,
  next: usize,
  lists: usize,
): void {
  for (let c = 0; c < count; c++) {
    const cell = cells ? I.get(cells, c) : c;
    const rows = Functions.dofs(keys, cell);
    const columns = <i32>Functions.dofs(listed, cell);
    for (let i = 0, n = Functions.count(keys, cell); i < n; i++) {
      const row = I.get(rows, i);
      const at = I.get(next, row);
      I.set(next, row, at + 1);
      if (!lists) continue;
      I.set(lists, width ? at : 2 * at, columns);
      if (!width) I.set(lists, 2 * at + 1, Functions.count(listed, cell));
    }
  }
}

// prettier-ignore
export function joinLists(
  from: i32, to: i32, start: usize, lists: usize, width: i32, rows: i32, seen: usize, lengths: usize, out: usize, room: i32,
): i32 {
  const limit = I.at(out, room);
  for (; from < to && out < limit; from++) {
    const mark = from + 1;
    let next = out + 4;
    for (let k = I.get(start, from), end = I.get(start, mark); k < end; k++) {
      let list = <usize>I.get(lists, width ? k : 2 * k);
      const count = width ? width : I.get(lists, 2 * k + 1);
      if (I.at(next, min(count, rows) + 2) > limit) {
        while ((next -= 4) != out) I.set(seen, load<i32>(next), 0);
        return from;
      }
      for (const last = I.at(list, count); list != last; list += 4) {
        const row = load<i32>(list), fresh = I.get(seen, row) != mark;
        I.set(seen, row, mark);
        store<i32>(next, row);
        next = I.at(next, <i32>fresh);
      }
    }
    store<i32>(out, <i32>((next - out) >> 2) - 1);
    for (out += 4; out != next; out += 4) I.set(lengths, load<i32>(out), I.get(lengths, load<i32>(out)) + 1);
  }
  return from;
}

export function spreadColumns(from: i32, to: i32, joined: usize, next: usize, columns: usize): void {
  for (let column = from; column < to; column++) {
    const end = I.at(joined, load<i32>(joined) + 1);
    for (joined += 4; joined != end; joined += 4) {
      const row = load<i32>(joined);
      const at = I.get(next, row);
      I.set(next, row, at + 1);
      I.set(columns, at, column);
    }
  }
}
