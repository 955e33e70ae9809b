// Threshold pivoting inside one dense front (Duff and Reid, "The multifrontal solution of indefinite sparse symmetric
// linear equations", 1983). A candidate that has no stable pivot is left for the parent front.
import { address } from "../../kernels/workspace.js";
import { byColumns, type DenseAlgebra, from, transposed } from "../dense.js";

/** A pivot must be at least this share of the largest entry that it eliminates. */
const THRESHOLD = 0.05;
/** In an equilibrated matrix, a column with nothing larger is zero. */
const NEGLIGIBLE = 1e-15;
/** Pivots between two updates by GEMM. */
const BLOCK = 32;

export interface DenseFront {
  readonly size: number;
  /** The leading rows and columns, which nothing more will be added to. */
  readonly summed: number;
  /** The front by columns; of a symmetric one, the lower triangle. It becomes L and the update matrix. */
  readonly f: Float64Array;
  /** `summed` columns, which become U^T, or L D. */
  readonly w: Float64Array;
  /** The unknowns, which are swapped along. One array for a symmetric front. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** What the pivots of all fronts add up to. */
export interface Pivots {
  least: number;
  /** For LDL^T, each block of the inverse of D: one entry, or three for its lower triangle. */
  readonly inverses: number[][];
}

function swap(array: Float64Array | Int32Array, a: number, b: number, count = 1, aStep = 1, bStep = aStep): void {
  for (; count > 0; count--, a += aStep, b += bStep) {
    const entry = array[a];
    array[a] = array[b];
    array[b] = entry;
  }
}

/** The index from `first` up to `end` of the largest entry of the column that starts at `column`. */
function largestIn(array: Float64Array, column: number, first: number, end: number): number {
  let best = first;
  for (let i = first + 1; i < end; i++) if (Math.abs(array[column + i]) > Math.abs(array[column + best])) best = i;
  return best;
}

/** The steps that differ between LU and LDL^T. Pivots from `start` up to p are not yet applied to the rest. */
interface Elimination {
  /** Tries candidate p, and returns the number of pivots that it gave. */
  attempt(start: number, p: number): number;
  /** Exchanges the candidates a and b, with a <= b. */
  exchange(a: number, b: number): void;
  /** Applies the pivots from `start` up to p to the columns from `first` up to `end`. */
  update(start: number, p: number, first: number, end: number): void;
}

function unsymmetric(
  dense: DenseAlgebra,
  { size, summed, f, w, rows, columns }: DenseFront,
  pivots: Pivots,
  spare: Float64Array,
): Elimination {
  const { kernels } = dense;
  const l = byColumns(f, size);
  const u = byColumns(w, size);
  const column = address(spare);
  const solveRows = (start: number, p: number, first: number, end: number) => {
    kernels.copyBlock(end - first, p - start, from(l, start, first).at, size, 1, from(u, first, start).at, size);
    dense.solveRight(end - first, p - start, transposed(from(l, start, start)), from(u, first, start), true);
  };
  return {
    attempt(start, p) {
      const known = from(u, p, start).at;
      const top = from(l, p, p).at;
      kernels.copyBlock(1, p - start, from(l, start, p).at, 0, 1, known, size);
      kernels.solveRight(1, p - start, from(l, start, start).at, size, 1, 1, known, size);
      kernels.subtractColumns(size - p, p - start, from(l, p, start).at, size, known, size, top, column);
      const most = kernels.largestSize(size - p, column);
      const best = Math.abs(spare[0]) >= 4 * THRESHOLD * most ? 0 : largestIn(spare, 0, 0, summed - p);
      const pivot = spare[best];
      if (!(most > NEGLIGIBLE && Math.abs(pivot) >= THRESHOLD * most)) return 0;
      if (best > 0) {
        swap(f, p, p + best, size, size);
        swap(spare, 0, best);
        swap(rows, p, p + best);
      }
      kernels.axpby(size - p, 1 / pivot, column, 0, top);
      pivots.least = Math.min(pivots.least, Math.abs((w[p + p * size] = pivot)));
      return 1;
    },
    exchange(a, b) {
      swap(f, a * size, b * size, size);
      swap(w, a, b, a, size);
      swap(columns, a, b);
    },
    update(start, p, first, end) {
      solveRows(start, p, first, end);
      dense.addProduct(
        size - p,
        end - first,
        p - start,
        -1,
        from(l, p, start),
        transposed(from(u, first, start)),
        from(l, p, first),
      );
    },
  };
}

function symmetric(dense: DenseAlgebra, { size, summed, f, w, rows }: DenseFront, pivots: Pivots): Elimination {
  const { kernels } = dense;
  const l = byColumns(f, size);
  const ld = byColumns(w, size);
  const exchange = (a: number, b: number) => {
    swap(f, a, b, a, size);
    swap(f, a + a * size, b + b * size);
    swap(f, a + 1 + a * size, b + (a + 1) * size, b - a - 1, 1, size);
    swap(f, b + 1 + a * size, b + 1 + b * size, size - b - 1);
    swap(w, a, b, a, size);
    swap(rows, a, b);
  };
  /** Puts column j, with all pivots applied, into w from its diagonal on. */
  const current = (start: number, p: number, j: number) =>
    kernels.subtractColumns(
      size - j,
      p - start,
      from(l, j, start).at,
      size,
      from(ld, j, start).at,
      size,
      from(l, j, j).at,
      from(ld, j, j).at,
    );
  const largestBelow = (i: number, j: number) => kernels.largestSize(size - i, from(ld, i, j).at);
  const single = (p: number): number => {
    const pivot = w[p + p * size];
    if (!(Math.abs(pivot) > NEGLIGIBLE && Math.abs(pivot) >= THRESHOLD * largestBelow(p + 1, p))) return 0;
    kernels.axpby(size - p, 1 / pivot, from(ld, p, p).at, 0, from(l, p, p).at);
    pivots.least = Math.min(pivots.least, Math.abs(pivot));
    pivots.inverses.push([1 / pivot]);
    return 1;
  };
  const double = (p: number): number => {
    const a = w[p + p * size];
    const b = w[p + 1 + p * size];
    const c = w[p + 1 + (p + 1) * size];
    const det = a * c - b * b;
    const first = largestBelow(p + 2, p);
    const second = largestBelow(p + 2, p + 1);
    const growth = Math.max(Math.abs(c) * first + Math.abs(b) * second, Math.abs(b) * first + Math.abs(a) * second);
    const least = Math.abs(det) / Math.max(Math.abs(a), Math.abs(b), Math.abs(c));
    if (!(least > NEGLIGIBLE && Math.abs(det) >= 0.5 * b * b && THRESHOLD * growth <= Math.abs(det))) return 0;
    const inverse = [c / det, -b / det, a / det];
    for (const k of [0, 1]) {
      kernels.axpby(size - p - 2, inverse[k], from(ld, p + 2, p).at, 0, from(l, p + 2, p + k).at);
      kernels.axpy(size - p - 2, inverse[k + 1], from(ld, p + 2, p + 1).at, from(l, p + 2, p + k).at);
    }
    f[p + 1 + p * size] = 0;
    pivots.least = Math.min(pivots.least, least);
    pivots.inverses.push(inverse);
    return 2;
  };
  return {
    attempt(start, p) {
      current(start, p, p);
      if (single(p)) return 1;
      if (p + 1 === summed) return 0;
      const partner = largestIn(w, p * size, p + 1, summed);
      exchange(p + 1, partner);
      current(start, p, p + 1);
      if (double(p)) return 2;
      exchange(p, p + 1);
      current(start, p, p);
      if (single(p)) return 1;
      exchange(p, p + 1);
      exchange(p + 1, partner);
      return 0;
    },
    exchange,
    update: (start, p, first, end) =>
      dense.addLowerProduct(
        size - first,
        end - first,
        p - start,
        -1,
        from(l, first, start),
        transposed(from(ld, first, start)),
        from(l, first, first),
      ),
  };
}

/** Eliminates what it can of a front, and returns the number of pivots. `spare` is room for one column. */
export function eliminateFront(dense: DenseAlgebra, front: DenseFront, pivots: Pivots, spare: Float64Array): number {
  const { size, summed } = front;
  const { attempt, exchange, update } =
    front.rows === front.columns ? symmetric(dense, front, pivots) : unsymmetric(dense, front, pivots, spare);
  let p = 0;
  // Candidates that failed may pass once others are eliminated, so they are tried again as long as any passes.
  for (let before = -1; p > before && p < summed;) {
    before = p;
    for (let untried = summed; p < untried;) {
      const start = p;
      while (p < untried && p - start < BLOCK) {
        const gained = attempt(start, p);
        if (gained === 0) exchange(p, --untried);
        p += gained;
      }
      if (p > start && p < summed) update(start, p, p, summed);
    }
  }
  if (p > 0 && summed < size) update(0, p, summed, size);
  return p;
}
