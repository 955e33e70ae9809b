// The pattern of a tensor-product matrix, which is known before any integral is.
import { sumOf } from "../../base/arrays.js";
import type { Runs } from "../../linalg/sparse.js";
import { entriesIn, layoutOf } from "../bands.js";
import type { Couplings } from "../job.js";

/** The entries of a matrix over some axes, which are the products of their entries, the first axis fastest. */
export interface Pairs {
  readonly rows: number;
  /** For each entry: its row, its place in that row, and the length of the row. */
  readonly table: Int32Array;
}

/** `couplings` are layouts as `couplingOf` gives them. */
export function pairsOf(couplings: readonly Int32Array[]): Pairs {
  let { rows, table }: Pairs = { rows: 1, table: Int32Array.of(0, 0, 1) };
  for (const coupling of couplings) {
    const next = new Int32Array(table.length * entriesIn(coupling));
    for (let i = 0, at = 0; 3 * i < coupling.length; i++) {
      for (let j = 0, length = coupling[3 * i + 1]; j < length; j++) {
        for (let e = 0; e < table.length; e += 3) {
          next[at++] = table[e] + rows * i;
          next[at++] = table[e + 1] + table[e + 2] * j;
          next[at++] = table[e + 2] * length;
        }
      }
    }
    rows = (rows * coupling.length) / 3;
    table = next;
  }
  return { rows, table };
}

/** For each entry of a symmetric coupling, the entry that mirrors it. */
export function mirrorsOf(coupling: Int32Array): Int32Array {
  const mirrors = new Int32Array(entriesIn(coupling));
  for (let i = 0, pair = 0; 3 * i < coupling.length; i++) {
    for (let j = coupling[3 * i]; j < coupling[3 * i] + coupling[3 * i + 1]; j++)
      mirrors[pair++] = coupling[3 * j + 2] + i - coupling[3 * j];
  }
  return mirrors;
}

/** The entries of a table of pairs that are listed. */
export function selectPairs(table: Int32Array, entries: Int32Array): Int32Array {
  return new Int32Array(3 * entries.length).map((_, at) => table[3 * entries[Math.floor(at / 3)] + (at % 3)]);
}

/** The upper triangle of a symmetric coupling, the entries that it keeps, and those that mirror them. */
export function upperHalf(coupling: Int32Array): { upper: Int32Array; kept: Int32Array; mirrored: Int32Array } {
  const upper = layoutOf(
    coupling.length / 3,
    (i) => i,
    (i) => coupling[3 * i] + coupling[3 * i + 1],
  );
  const mirrors = mirrorsOf(coupling);
  const kept = Int32Array.from(mirrors.keys()).filter((pair) => mirrors[pair] >= pair);
  return { upper, kept, mirrored: kept.map((pair) => mirrors[pair]) };
}

export function entryCount(couplings: readonly Int32Array[], components: Couplings): number {
  return couplings.reduce(
    (count, coupling) => count * entriesIn(coupling),
    sumOf(components.map((list) => list.length)),
  );
}

/** The runs of a matrix whose trial functions form a box of the given sizes, with columns from `firstColumn` on. */
export function runsOf(
  couplings: readonly Int32Array[],
  sizes: readonly number[],
  components: Couplings,
  firstColumn: number,
): Runs {
  let outerStart = Int32Array.of(0, 1);
  let outerOffsets = Int32Array.of(firstColumn);
  let stride = sizes[0];
  const extend = (rows: number, entries: number, columnsOf: (row: number) => readonly number[]) => {
    const start = new Int32Array((outerStart.length - 1) * rows + 1);
    const offsets = new Int32Array(outerOffsets.length * entries);
    for (let i = 0, row = 0, at = 0; i < rows; i++) {
      const columns = columnsOf(i);
      for (let old = 0; old + 1 < outerStart.length; old++) {
        for (const j of columns)
          for (let e = outerStart[old]; e < outerStart[old + 1]; e++) offsets[at++] = outerOffsets[e] + j * stride;
        start[++row] = at;
      }
    }
    outerStart = start;
    outerOffsets = offsets;
  };
  for (let k = 1; k < couplings.length; stride *= sizes[k++]) {
    const coupling = couplings[k];
    extend(coupling.length / 3, entriesIn(coupling), (i) =>
      Array.from({ length: coupling[3 * i + 1] }, (_, j) => coupling[3 * i] + j),
    );
  }
  extend(components.length, sumOf(components.map((list) => list.length)), (c) => components[c]);
  return { outerStart, outerOffsets, inner: couplings[0] };
}

/** Writes the length of each row to `lengths`. */
export function rowLengths({ outerStart, inner }: Runs, lengths: Int32Array): void {
  for (let outer = 0, row = 0; outer + 1 < outerStart.length; outer++) {
    for (let i = 1; i < inner.length; i += 3) lengths[row++] = (outerStart[outer + 1] - outerStart[outer]) * inner[i];
  }
}
