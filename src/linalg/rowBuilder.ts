import { withRoom } from "../base/arrays.js";
import type { SparseMatrix } from "./sparse.js";

/** A matrix in ordinary arrays, built row by row from entries in any order. */
export class RowBuilder {
  private readonly rowStart: Int32Array;
  private indices: Int32Array;
  private values: Float64Array;
  private row = 0;
  private end = 0;

  constructor(
    rows: number,
    private readonly columns: number,
  ) {
    this.rowStart = new Int32Array(rows + 1);
    this.indices = new Int32Array(2 * rows);
    this.values = new Float64Array(2 * rows);
  }

  add(column: number, value: number): void {
    const start = this.rowStart[this.row];
    let at = this.end;
    while (at > start && this.indices[at - 1] > column) at--;
    if (at > start && this.indices[at - 1] === column) return void (this.values[at - 1] += value);
    if (this.end === this.indices.length) {
      this.indices = withRoom(this.indices, this.end + 1);
      this.values = withRoom(this.values, this.end + 1);
    }
    for (let k = this.end++; k > at; k--) {
      this.indices[k] = this.indices[k - 1];
      this.values[k] = this.values[k - 1];
    }
    this.indices[at] = column;
    this.values[at] = value;
  }

  addRow(row: number, factor: number): void {
    for (let k = this.rowStart[row]; k < this.rowStart[row + 1]; k++)
      this.add(this.indices[k], factor * this.values[k]);
  }

  close(): void {
    this.rowStart[++this.row] = this.end;
  }

  /** Rows that were not closed are empty. */
  finish(): SparseMatrix {
    const { columns, rowStart, indices, values, end } = this;
    rowStart.fill(end, this.row + 1);
    return {
      rows: rowStart.length - 1,
      columns,
      rowStart,
      columnIndices: indices.subarray(0, end),
      values: values.subarray(0, end),
    };
  }
}
