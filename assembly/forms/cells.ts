import { axpy, clear, dot } from "../dense/vector";
import { D, I } from "../memory";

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
  /** The address of a cell's extraction matrix, or 0 for the identity. */
  @inline static extraction(record: usize, cell: i32): usize {
    const start = <usize>I.get(record, 3);
    return start && I.get(start, cell) >= 0 ? D.at(<usize>I.get(record, 4), I.get(start, cell)) : 0;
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
      axpy(locals, D.get(x, I.get(dofs, i)), D.at(matrix, i * locals), work);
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
      D.add(y, I.get(dofs, i), matrix ? dot(locals, D.at(matrix, i * locals), work) : D.get(work, i));
    }
  }
}

// prettier-ignore
export function addCellMatrices(
  count: i32, cells: usize, test: usize, trial: usize, pairs: usize, source: usize, patternStart: usize,
  patternColumns: usize, block: i32, rowStart: usize, values: usize, work: usize,
): void {
  const height = Functions.locals(test), width = Functions.locals(trial);
  const combined = D.at(work, height * width);
  for (let c = 0; c < count; c++) {
    const cell = I.get(cells, c);
    const rows = Functions.dofs(test, cell), left = Functions.extraction(test, cell);
    const columns = Functions.dofs(trial, cell), right = Functions.extraction(trial, cell);
    const columnCount = Functions.count(trial, cell);
    for (let e = 0; e < height * width; e++) D.set(work, e, D.get(source, I.get(pairs, e) * count + c));
    for (let i = 0, n = Functions.count(test, cell); i < n; i++) {
      let line = D.at(work, i * width);
      if (left) {
        clear(width, (line = combined));
        for (let a = 0; a < height; a++) {
          const factor = D.get(left, i * height + a);
          if (factor != 0) axpy(width, factor, D.at(work, a * width), line);
        }
      }
      const row = I.get(rows, i), start = I.get(patternStart, row), length = I.get(patternStart, row + 1) - start;
      const list = I.at(patternColumns, start), target = D.at(values, I.get(rowStart, row) + block * length);
      for (let j = 0; j < columnCount; j++) {
        const column = I.get(columns, j);
        let k = 0;
        for (let span = length; span > 1; ) {
          const half = span >> 1;
          k += select(half, 0, I.get(list, k + half) <= column);
          span -= half;
        }
        D.add(target, k, right ? dot(width, D.at(right, j * width), line) : D.get(line, j));
      }
    }
  }
}
