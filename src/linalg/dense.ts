import { tabulate } from "../base/arrays.js";
import type { Kernels } from "../kernels/module.js";
import { address, type Workspace } from "../kernels/workspace.js";

/** A dense matrix in the heap: the address of its first entry, and the steps to the next row and column, in doubles. */
export interface Dense {
  readonly at: number;
  readonly row: number;
  readonly column: number;
}

/** A matrix stored by columns of the given length. */
export function byColumns(array: Float64Array, rows: number): Dense {
  return { at: address(array), row: 1, column: rows };
}

export function transposed({ at, row, column }: Dense): Dense {
  return { at, row: column, column: row };
}

/** The part of a matrix from entry (i, j) on. */
export function from({ at, row, column }: Dense, i: number, j: number): Dense {
  return { at: at + 8 * (i * row + j * column), row, column };
}

/** Doubles that the packed blocks of one GEMM call take; see assembly/dense/gemm.ts. */
const GEMM_SCRATCH = 16 + 256 * (96 + 512);
/** Panels up to this width are factorised without GEMM. */
const PANEL = 16;

/** Blocked dense algebra on the GEMM kernel, spread over the threads or confined to one lane. */
export class DenseAlgebra {
  private constructor(
    private readonly ws: Workspace | undefined,
    readonly kernels: Kernels,
    private readonly scratch: readonly number[],
  ) {}

  static create(ws: Workspace): DenseAlgebra {
    return new DenseAlgebra(
      ws,
      ws.kernels,
      tabulate(ws.lanes(), () => address(ws.rawDoubles(GEMM_SCRATCH))),
    );
  }

  /** The lanes that there is scratch room for. */
  get lanes(): number {
    return this.scratch.length;
  }

  /** For use inside `Workspace.parallel`. */
  onLane(kernels: Kernels, lane: number): DenseAlgebra {
    return new DenseAlgebra(undefined, kernels, [this.scratch[lane]]);
  }

  /** Runs `work` on ranges of the items below `count`. `cut` turns a share of the work into a share of the items. */
  split(
    count: number,
    operations: number,
    work: (kernels: Kernels, first: number, end: number, lane: number) => void,
    cut = (share: number) => share,
  ): void {
    const lanes = Math.min(this.lanes, this.ws?.lanes(operations / 2) ?? 1, Math.ceil(count / 8));
    if (!this.ws || lanes <= 1) return work(this.kernels, 0, count, 0);
    const edge = (lane: number) =>
      lane === lanes ? count : Math.min(count, 4 * Math.round((count * cut(lane / lanes)) / 4));
    this.ws.parallel(lanes, (kernels, lane) => work(kernels, edge(lane), edge(lane + 1), lane));
  }

  private gemm(
    kernels: Kernels,
    lane: number,
    m: number,
    n: number,
    k: number,
    alpha: number,
    a: Dense,
    b: Dense,
    c: Dense,
    lower = 0,
  ): void {
    if (m <= 0 || n <= 0) return;
    kernels.gemm(
      m,
      n,
      k,
      alpha,
      a.at,
      a.row,
      a.column,
      b.at,
      b.row,
      b.column,
      c.at,
      c.column,
      lower,
      this.scratch[lane],
    );
  }

  /** C += alpha A B, with A of size m x k, B of size k x n, and C stored by columns. */
  addProduct(m: number, n: number, k: number, alpha: number, a: Dense, b: Dense, c: Dense): void {
    this.split(Math.max(m, n), 2 * m * n * k, (kernels, first, end, lane) =>
      m >= n
        ? this.gemm(kernels, lane, end - first, n, k, alpha, from(a, first, 0), b, from(c, first, 0))
        : this.gemm(kernels, lane, m, end - first, k, alpha, a, from(b, 0, first), from(c, 0, first)),
    );
  }

  /** `addProduct` on and below the diagonal of C only, for m >= n. */
  addLowerProduct(m: number, n: number, k: number, alpha: number, a: Dense, b: Dense, c: Dense): void {
    const area = m * n - (n * n) / 2;
    const cut = (share: number) =>
      (share * area < (n * n) / 2 ? Math.sqrt(2 * share * area) : (share * area) / n + n / 2) / m;
    const work = (kernels: Kernels, first: number, end: number, lane: number) => {
      const rows = end - first;
      const left = from(a, first, 0);
      this.gemm(kernels, lane, rows, Math.min(first, n), k, alpha, left, b, from(c, first, 0));
      this.gemm(
        kernels,
        lane,
        rows,
        Math.min(end, n) - first,
        k,
        alpha,
        left,
        from(b, 0, first),
        from(c, first, first),
        1,
      );
    };
    this.split(m, 2 * area * k, work, cut);
  }

  /** B = B T^-1, for B of size m x n stored by columns and an upper triangle T, with ones on its diagonal if `unit`. */
  solveRight(m: number, n: number, t: Dense, b: Dense, unit = false): void {
    if (m === 0) return;
    if (n <= PANEL) {
      return this.split(m, 4 * m * n * n, (kernels, first, end) =>
        kernels.solveRight(end - first, n, t.at, t.row, t.column, Number(unit), from(b, first, 0).at, b.column),
      );
    }
    const half = firstHalf(n);
    this.solveRight(m, half, t, b, unit);
    this.addProduct(m, n - half, half, -1, b, from(t, 0, half), from(b, 0, half));
    this.solveRight(m, n - half, from(t, half, half), from(b, 0, half), unit);
  }

  /** The first n columns of the Cholesky factor of a matrix with m rows, in place. See the kernel `choleskyBlock`. */
  cholesky(m: number, n: number, a: Dense, floors: number, first: number, status: number): void {
    if (n <= PANEL) {
      this.kernels.choleskyBlock(n, a.at, a.column, floors, first, status);
      return this.solveRight(m - n, n, transposed(a), from(a, n, 0));
    }
    const half = firstHalf(n);
    this.cholesky(m, half, a, floors, first, status);
    const below = from(a, half, 0);
    const rest = from(a, half, half);
    this.addLowerProduct(m - half, n - half, half, -1, below, transposed(below), rest);
    this.cholesky(m - half, n - half, rest, floors, first + half, status);
  }
}

/** Where to cut n > PANEL columns in a recursive algorithm. */
function firstHalf(n: number): number {
  return PANEL * Math.ceil(n / (2 * PANEL));
}
