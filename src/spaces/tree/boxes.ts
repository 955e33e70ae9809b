// The small dense arrays of Bezier extraction.
import { grouped } from "../../base/wording.js";
import type { BandRows } from "../../geometry/basis.js";
import { requireMemory } from "../../kernels/workspace.js";

/** Rows that all start in the same column, one after the other. */
export function denseRows(rows: BandRows): Float64Array {
  return Float64Array.from(rows.flatMap(({ values }) => values));
}

let line = new Float64Array(0);

/** Applies a square matrix along each direction of the boxes in the first `length` entries of `data`, in place. */
export function transformBoxes(
  data: Float64Array,
  length: number,
  sizes: readonly number[],
  matrices: readonly Float64Array[],
): void {
  for (let k = 0, inner = 1; k < sizes.length; inner *= sizes[k++]) {
    const n = sizes[k];
    const matrix = matrices[k];
    if (line.length < n) line = new Float64Array(n);
    const old = line;
    for (let start = 0; start < length; start += n * inner) {
      for (let at = start; at < start + inner; at++) {
        let any = false;
        for (let j = 0; j < n; j++) if ((old[j] = data[at + j * inner]) !== 0) any = true;
        for (let i = 0; any && i < n; i++) {
          let sum = 0;
          for (let j = 0; j < n; j++) sum += matrix[i * n + j] * old[j];
          data[at + i * inner] = sum;
        }
      }
    }
  }
}

/** Writes the tensor product of one row from each direction to `out`, from `at` on. */
export function tensorProduct(rows: readonly Float64Array[], out: Float64Array, at: number): void {
  out[at] = 1;
  for (let k = 0, filled = 1; k < rows.length; filled *= rows[k++].length) {
    const row = rows[k];
    for (let j = row.length - 1; j >= 0; j--)
      for (let i = 0; i < filled; i++) out[at + j * filled + i] = out[at + i] * row[j];
  }
}

/** Stores rows one after the other, and equal ones once. */
export class RowPool {
  values = new Float64Array(1024);
  private used = 0;
  private readonly known = new Map<number, number>();

  /** Where the first `length` entries of a row start in `values`. */
  add(row: Float64Array, length: number): number {
    let hash = length;
    for (let i = 0; i < length; i++) hash = 0.9816 * hash + row[i];
    const start = this.known.get(hash);
    let same = start !== undefined && start + length <= this.used;
    for (let i = 0; same && i < length; i++) same = this.values[(start as number) + i] === row[i];
    if (same) return start as number;
    if (this.used + length > this.values.length) {
      const entries = this.used + length;
      requireMemory(24 * entries, `an extraction of ${grouped(entries)} entries`, "Refine less, or lower the degree.");
      const larger = new Float64Array(2 * entries);
      larger.set(this.values);
      this.values = larger;
    }
    for (let i = 0; i < length; i++) this.values[this.used + i] = row[i];
    this.known.set(hash, this.used);
    return (this.used += length) - length;
  }

  /** All the rows, in an array of their size. */
  packed(): Float64Array {
    return this.values.slice(0, this.used);
  }
}
