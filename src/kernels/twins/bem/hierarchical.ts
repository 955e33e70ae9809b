// Symmetric matrices that are sums of blocks and their transposes.
import { clear, gather, scatterAdd } from "../vector.js";
import { heap } from "../../heap.js";
import { addRows, sweep } from "./rows.js";

/**
 * y += (B + B^T) x for each of `count` blocks. A block is six integers: its rows, its columns, its rank or -1 if it is
 * dense, and the addresses of its row indices, its column indices and its entries. Those are B, or U and V with
 * B = U V^T, by rows. `room` holds three times the largest rank or dense width.
 */
export function addBlocksTimes(count: number, blocks: number, x: number, y: number, room: number): void {
  const { i32 } = heap();
  for (let k = 0; k < count; k++) {
    const m = i32[(blocks >>> 2) + 6 * k];
    const n = i32[(blocks >>> 2) + 6 * k + 1];
    const rank = i32[(blocks >>> 2) + 6 * k + 2];
    const rows = i32[(blocks >>> 2) + 6 * k + 3] >>> 0;
    const columns = i32[(blocks >>> 2) + 6 * k + 4] >>> 0;
    const entries = i32[(blocks >>> 2) + 6 * k + 5] >>> 0;
    if (rank < 0) {
      gather(n, columns, x, room);
      clear(n, room + 8 * n);
      sweep(m, n, entries, rows, x, y, room, room + 8 * n);
      scatterAdd(n, columns, 1, room + 8 * n, y);
      continue;
    }
    const right = entries + 8 * (m * rank);
    clear(3 * rank, room);
    for (let j = 0; j < n; j++)
      addRows(1, rank, 1, x + 8 * i32[(columns >>> 2) + j], 0, right + 8 * (j * rank), 0, room);
    sweep(m, rank, entries, rows, x, y, room, room + 8 * rank);
    sweep(n, rank, right, columns, x, y, room + 8 * rank, room + 8 * (2 * rank));
  }
}

/** Adds B + B^T to the lower triangle of a matrix with `size` rows, for a dense block B by rows. */
export function addBlockToLower(
  m: number,
  n: number,
  rows: number,
  columns: number,
  entries: number,
  size: number,
  matrix: number,
): void {
  const { f64, i32 } = heap();
  for (let i = 0; i < m; i++) {
    const row = i32[(rows >>> 2) + i];
    for (let j = 0; j < n; j++) {
      const column = i32[(columns >>> 2) + j];
      f64[(matrix >>> 3) + Math.max(row, column) + Math.min(row, column) * size] +=
        (row === column ? 2 : 1) * f64[(entries >>> 3) + i * n + j];
    }
  }
}
