// Symmetric matrices that are sums of blocks and their transposes.
import { clear, gather, scatterAdd } from "../dense/vector";
import { D, I } from "../memory";
import { addRows, sweep } from "./rows";

/**
 * y += (B + B^T) x for each of `count` blocks. A block is six integers: its rows, its columns, its rank or -1 if it is
 * dense, and the addresses of its row indices, its column indices and its entries. Those are B, or U and V with
 * B = U V^T, by rows. `room` holds three times the largest rank or dense width.
 */
export function addBlocksTimes(count: i32, blocks: usize, x: usize, y: usize, room: usize): void {
  for (let k = 0; k < count; k++) {
    const m = I.get(blocks, 6 * k);
    const n = I.get(blocks, 6 * k + 1);
    const rank = I.get(blocks, 6 * k + 2);
    const rows = usize(I.get(blocks, 6 * k + 3));
    const columns = usize(I.get(blocks, 6 * k + 4));
    const entries = usize(I.get(blocks, 6 * k + 5));
    if (rank < 0) {
      gather(n, columns, x, room);
      clear(n, D.at(room, n));
      sweep(m, n, entries, rows, x, y, room, D.at(room, n));
      scatterAdd(n, columns, 1, D.at(room, n), y);
      continue;
    }
    const right = D.at(entries, m * rank);
    clear(3 * rank, room);
    for (let j = 0; j < n; j++) addRows(1, rank, 1, D.at(x, I.get(columns, j)), 0, D.at(right, j * rank), 0, room);
    sweep(m, rank, entries, rows, x, y, room, D.at(room, rank));
    sweep(n, rank, right, columns, x, y, D.at(room, rank), D.at(room, 2 * rank));
  }
}

/** Adds B + B^T to the lower triangle of a matrix with `size` rows, for a dense block B by rows. */
export function addBlockToLower(
  m: i32,
  n: i32,
  rows: usize,
  columns: usize,
  entries: usize,
  size: i32,
  matrix: usize,
): void {
  for (let i = 0; i < m; i++) {
    const row = I.get(rows, i);
    for (let j = 0; j < n; j++) {
      const column = I.get(columns, j);
      D.add(matrix, max(row, column) + min(row, column) * size, (row == column ? 2 : 1) * D.get(entries, i * n + j));
    }
  }
}
