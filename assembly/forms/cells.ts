import { axpy, clear, dot } from "../dense/vector";
import { D, I, V } from "../memory";
import { sortColumns } from "../sparse/sort";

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
    const cell = I.get(cells, c),
      dofs = Functions.dofs(functions, cell),
      matrix = Functions.extraction(functions, cell);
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
    const cell = I.get(cells, c),
      dofs = Functions.dofs(functions, cell),
      matrix = Functions.extraction(functions, cell);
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
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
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

/** Where a column is in an ascending list that has it. */
function placeOf(list: usize, length: i32, column: i32): i32 {
  let k = 0;
  for (let span = length; span > 1;) {
    const half = span >> 1;
    k += select(half, 0, I.get(list, k + half) <= column);
    span -= half;
  }
  return k;
}

/** Adds 16 entries to a short row. Their columns count, all at once, those of the row that come before them. */
// prettier-ignore
function addSixteen(list: usize, length: i32, columns: usize, entries: usize, target: usize): void {
  const c0 = v128.load(columns), c1 = v128.load(columns, 16), c2 = v128.load(columns, 32), c3 = v128.load(columns, 48);
  let k0 = i32x4.splat(0), k1 = k0, k2 = k0, k3 = k0;
  for (let at = list, end = I.at(list, length); at != end; at += 4) {
    const column = v128.load32_splat(at);
    k0 = i32x4.sub(k0, i32x4.gt_s(c0, column));
    k1 = i32x4.sub(k1, i32x4.gt_s(c1, column));
    k2 = i32x4.sub(k2, i32x4.gt_s(c2, column));
    k3 = i32x4.sub(k3, i32x4.gt_s(c3, column));
  }
  for (let j = 0; j < 16; j += 4, k0 = k1, k1 = k2, k2 = k3) {
    D.add(target, i32x4.extract_lane(k0, 0), D.get(entries, j));
    D.add(target, i32x4.extract_lane(k0, 1), D.get(entries, j + 1));
    D.add(target, i32x4.extract_lane(k0, 2), D.get(entries, j + 2));
    D.add(target, i32x4.extract_lane(k0, 3), D.get(entries, j + 3));
  }
}

/** `addCellMatrices` where the functions are the local basis. Four columns at a time count the entries of the row before them. */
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
  patternColumns: usize, block: i32, rowStart: usize, values: usize, work: usize,
): void {
  const height = Functions.locals(test), width = Functions.locals(trial);
  // Larger bases have rows so long that bisection finds a column sooner.
  if (width <= 10 && !I.get(test, 3) && !I.get(trial, 3))
    return addPlainMatrices(count, cells, test, trial, pairs, source, patternStart, patternColumns, block, rowStart, values);
  const combined = D.at(work, height * width);
  for (let c = 0; c < count; c++) {
    const cell = I.get(cells, c);
    const rows = Functions.dofs(test, cell), left = Functions.extraction(test, cell);
    const columns = Functions.dofs(trial, cell), right = Functions.extraction(trial, cell);
    const columnCount = Functions.count(trial, cell);
    for (let e = 0; e < height * width; e++) D.set(work, e, D.get(source, I.get(pairs, e) * count + c));
    for (let i = 0, n = Functions.count(test, cell); i < n; i++) {
      const line = left ? combined : D.at(work, i * width);
      if (left) combineRows(height, width, Functions.row(test, left, i), work, line);
      const row = I.get(rows, i), start = I.get(patternStart, row), length = I.get(patternStart, row + 1) - start;
      const list = I.at(patternColumns, start), target = D.at(values, I.get(rowStart, row) + block * length);
      let j = 0;
      for (; !right && j + 16 <= width && length <= 128; j += 16) addSixteen(list, length, I.at(columns, j), D.at(line, j), target);
      // Four columns share the loads of the line, and their four searches overlap in the processor.
      for (; right && j + 4 <= columnCount; j += 4) {
        let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, b = 0;
        const r0 = Functions.row(trial, right, j), r1 = Functions.row(trial, right, j + 1);
        const r2 = Functions.row(trial, right, j + 2), r3 = Functions.row(trial, right, j + 3);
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
        const c0 = I.get(columns, j), c1 = I.get(columns, j + 1), c2 = I.get(columns, j + 2), c3 = I.get(columns, j + 3);
        let k0 = 0, k1 = 0, k2 = 0, k3 = 0;
        for (let span = length; span > 1; ) {
          const half = span >> 1;
          k0 += half & ((I.get(list, k0 + half) - c0 - 1) >> 31);
          k1 += half & ((I.get(list, k1 + half) - c1 - 1) >> 31);
          k2 += half & ((I.get(list, k2 + half) - c2 - 1) >> 31);
          k3 += half & ((I.get(list, k3 + half) - c3 - 1) >> 31);
          span -= half;
        }
        D.add(target, k0, t0);
        D.add(target, k1, t1);
        D.add(target, k2, t2);
        D.add(target, k3, t3);
      }
      for (; j < columnCount; j++) {
        const entry = right ? dot(width, Functions.row(trial, right, j), line) : D.get(line, j);
        D.add(target, placeOf(list, length, I.get(columns, j)), entry);
      }
    }
  }
}

export function listCells(
  count: i32,
  cells: usize,
  test: usize,
  trial: usize,
  width: i32,
  next: usize,
  lists: usize,
): void {
  for (let c = 0; c < count; c++) {
    const cell = cells ? I.get(cells, c) : c;
    const rows = Functions.dofs(test, cell),
      columns = <i32>Functions.dofs(trial, cell);
    for (let i = 0, n = Functions.count(test, cell); i < n; i++) {
      const row = I.get(rows, i),
        at = I.get(next, row);
      I.set(next, row, at + 1);
      if (!lists) continue;
      I.set(lists, width ? at : 2 * at, columns);
      if (!width) I.set(lists, 2 * at + 1, Functions.count(trial, cell));
    }
  }
}

// prettier-ignore
export function patternRows(
  from: i32, to: i32, start: usize, lists: usize, width: i32, seen: usize, rowStart: usize, columns: usize,
): void {
  for (let row = from; row < to; row++) {
    const out = I.at(columns, I.get(rowStart, row));
    let count = 0;
    for (let k = I.get(start, row), end = I.get(start, row + 1); k < end; k++) {
      let list = <usize>I.get(lists, width ? k : 2 * k);
      for (const last = I.at(list, width ? width : I.get(lists, 2 * k + 1)); list != last; list += 4) {
        const column = load<i32>(list), fresh = I.get(seen, column) != row + 1;
        I.set(seen, column, row + 1);
        if (columns != 0 && fresh) I.set(out, count, column);
        count += <i32>fresh;
      }
    }
    if (columns) sortColumns(out, count);
    else I.set(rowStart, row + 1, count);
  }
}
