import { tabulate } from "../../base/arrays.js";
import type { Dissection } from "../ordering/dissection.js";
import type { SparseMatrix } from "../sparse.js";

/** A dense block of the factor. Unknowns go by their rank, which is their place in the elimination order. */
export interface Front {
  readonly first: number;
  readonly pivots: number;
  /** The pivots, then the later unknowns that they are coupled to, in ascending order. */
  readonly rows: Int32Array;
  readonly children: readonly Front[];
  /** Floating-point operations of Cholesky's method on this front, and on the whole tree below it too. */
  readonly operations: number;
  readonly treeOperations: number;
}

/** The structure of a factorisation, which all matrices with one pattern share. */
export interface Analysis {
  readonly order: Int32Array;
  /** The inverse of `order`, with -1 for the unknowns that are left out. */
  readonly rank: Int32Array;
  /** In the order of elimination. */
  readonly fronts: readonly Front[];
  readonly roots: readonly Front[];
  /** Entries on and below the diagonal of the factor, stored zeros included. */
  readonly entries: number;
  readonly operations: number;
}

function frontOf(first: number, pivots: number, later: Int32Array, children: readonly Front[]): Front {
  const rows = new Int32Array(pivots + later.length);
  for (let i = 0; i < pivots; i++) rows[i] = first + i;
  rows.set(later, pivots);
  const operations = pivots ** 3 / 3 + pivots * later.length * rows.length + 20 * rows.length ** 2;
  const treeOperations = children.reduce((sum, child) => sum + child.treeOperations, operations);
  return { first, pivots, rows, children, operations, treeOperations };
}

/** The symbolic factorisation of a matrix with a symmetric pattern. */
export function analyse({ rows, rowStart, columnIndices }: SparseMatrix, { order, groupStart }: Dissection): Analysis {
  const groups = groupStart.length - 1;
  const rank = new Int32Array(rows).fill(-1);
  const groupOf = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) rank[order[i]] = i;
  for (let g = 0; g < groups; g++) groupOf.fill(g, groupStart[g], groupStart[g + 1]);

  const waiting = tabulate(groups, (): Front[] => []);
  const fronts: Front[] = [];
  const roots: Front[] = [];
  const seen = new Int32Array(order.length).fill(-1);
  const found = new Int32Array(order.length);
  for (let g = 0; g < groups; g++) {
    const end = groupStart[g + 1];
    let first = groupStart[g];
    let children = waiting[g];
    let count = 0;
    for (let i = first; i < end; i++) {
      for (let k = rowStart[order[i]], stop = rowStart[order[i] + 1]; k < stop; k++) {
        const other = rank[columnIndices[k]];
        if (other >= end && seen[other] !== g) seen[(found[count++] = other)] = g;
      }
    }
    for (const { rows: list, pivots } of children) {
      for (let k = pivots; k < list.length; k++)
        if (list[k] >= end && seen[list[k]] !== g) seen[(found[count++] = list[k])] = g;
    }
    // The child that comes just before joins this front if that stores few zeros.
    const last = children.at(-1);
    if (last && last === fronts.at(-1)) {
      const zeros = last.pivots * (end - first + count - (last.rows.length - last.pivots));
      if (zeros <= Math.max(16, 0.02 * last.pivots * last.rows.length)) {
        first = last.first;
        children = [...children.slice(0, -1), ...last.children];
        fronts.pop();
      }
    }
    const front = frontOf(first, end - first, found.subarray(0, count).sort(), children);
    fronts.push(front);
    (count > 0 ? waiting[groupOf[found[0]]] : roots).push(front);
  }
  const entries = fronts.reduce((sum, { pivots, rows: list }) => sum + pivots * (list.length - (pivots - 1) / 2), 0);
  return { order, rank, fronts, roots, entries, operations: roots.reduce((sum, root) => sum + root.treeOperations, 0) };
}
