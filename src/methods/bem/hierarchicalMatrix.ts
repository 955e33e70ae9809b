// Symmetric matrices as sums of blocks and their transposes: hierarchical ones with blocks of low rank, and dense ones.
import { sumOf, tabulate } from "../../base/arrays.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { LinearOperator } from "../../linalg/operator.js";
import { axpy } from "../../linalg/vector.js";

/** A block of a matrix, with all its arrays in a workspace. Blocks may overlap. */
export interface MatrixBlock {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** If a rank is given, the block is U V^T, and the entries are U followed by V. */
  readonly rank?: number;
  /** By rows. */
  readonly entries: Float64Array;
}

/** Products are added up in this many parts however many threads there are, so that rounding does not depend on them. */
const PARTS = 8;
/** The number of doubles that are allocated at a time. */
const PAGE = 1 << 17;

/** The sum of B + B^T over its blocks B. It lives as long as its workspace. */
export class HierarchicalMatrix {
  private readonly parts = tabulate(PARTS, () => ({ table: [] as number[], entries: 0 }));
  private page: Float64Array = new Float64Array(0);
  private widest = 0;

  constructor(
    private readonly ws: Workspace,
    readonly size: number,
  ) {}

  /** The number of doubles that it holds. */
  get entries(): number {
    return sumOf(this.parts.map(({ entries }) => entries));
  }

  /** Adds a block. Its entries are copied, while its index arrays are referred to. */
  add({ rows, columns, rank, entries }: MatrixBlock): void {
    if (this.page.length < entries.length) this.page = this.ws.rawDoubles(Math.max(entries.length, PAGE));
    this.page.set(entries);
    const part = this.parts.reduce((least, other) => (other.entries < least.entries ? other : least));
    if (entries.length > 0)
      part.table.push(rows.length, columns.length, rank ?? -1, address(rows), address(columns), address(this.page));
    part.entries += entries.length;
    this.page = this.page.subarray(entries.length);
    this.widest = Math.max(this.widest, rank ?? columns.length);
  }

  /** The operator y = A x, with the blocks that have been added so far. */
  operator(): LinearOperator {
    const { ws, size, entries } = this;
    const parts = this.parts.map(({ table }) => ({
      table: ws.copy(Int32Array.from(table)),
      sum: ws.rawDoubles(size),
      room: address(ws.rawDoubles(3 * this.widest)),
    }));
    return (x, y) => {
      ws.parallelRange(PARTS, 4 * entries, (kernels, from, to) => {
        for (const { table, sum, room } of parts.slice(from, to)) {
          kernels.clear(size, address(sum));
          kernels.addBlocksTimes(table.length / 6, address(table), address(x), address(sum), room);
        }
      });
      y.fill(0);
      for (const { sum } of parts) axpy(ws, 1, sum, y);
    };
  }
}

/** Adds a dense block and its transpose to the lower triangle of a matrix that is stored by columns. */
export function addToLower(
  ws: Workspace,
  { rows, columns, entries }: MatrixBlock,
  size: number,
  lower: Float64Array,
): void {
  const i = address(rows);
  const j = address(columns);
  const values = address(entries);
  const matrix = address(lower);
  ws.kernels.addBlockToLower(rows.length, columns.length, i, j, values, size, matrix);
}
