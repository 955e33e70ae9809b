// Sums of Kronecker products T (x) X of a small dense matrix, which acts across layers, and a sparse one within them.
import { address, type Workspace } from "../../../kernels/workspace.js";
import { byColumns, type DenseAlgebra, transposed } from "../../../linalg/dense.js";
import type { LinearOperator } from "../../../linalg/operator.js";
import { multiply, type SparseMatrix } from "../../../linalg/sparse.js";
import { combine, placeBlocks } from "../../../linalg/sparseAlgebra.js";
import { part } from "../../../linalg/vector.js";

/** A small matrix by its rows. */
export type Small = readonly (readonly number[])[];

interface LayeredTerm {
  readonly within: SparseMatrix;
  readonly across: Small;
}

/** A function that adds (T (x) I) x to y, or with the transpose of T. */
export function acrossLayers(ws: Workspace, dense: DenseAlgebra, matrix: Small) {
  const rows = matrix.length;
  const columns = matrix[0].length;
  const entries = byColumns(ws.copy(Float64Array.from(matrix.flat())), columns);
  return (x: Float64Array, y: Float64Array, backwards = false) => {
    const [from, to] = backwards ? [rows, columns] : [columns, rows];
    const n = x.length / from;
    dense.addProduct(n, to, from, 1, byColumns(x, n), backwards ? transposed(entries) : entries, byColumns(y, n));
  };
}

/** Applies the sum factor by factor. */
export function layeredOperator(ws: Workspace, dense: DenseAlgebra, terms: readonly LayeredTerm[]): LinearOperator {
  const mixers = terms.map(({ across }) => acrossLayers(ws, dense, across));
  return (x, y) => {
    const spare = ws.rawDoubles(x.length);
    ws.kernels.clear(y.length, address(y));
    for (const [k, { within, across }] of terms.entries()) {
      for (let i = 0; i < across.length; i++)
        multiply(ws, within, part(x, i, within.rows), part(spare, i, within.rows));
      mixers[k](spare, y);
    }
    ws.free(spare);
  };
}

/** The sum of two terms as one sparse matrix. */
export function layeredMatrix(ws: Workspace, [a, b]: readonly LayeredTerm[]): SparseMatrix {
  const n = a.within.rows;
  const size = a.across.length * a.within.rows;
  return ws.scope((scratch) => {
    const parts = a.across.flatMap((row, i) =>
      row.flatMap((first, j) =>
        first === 0 && b.across[i][j] === 0
          ? []
          : [{ matrix: combine(scratch, first, a.within, b.across[i][j], b.within), row: i * n, column: j * n }],
      ),
    );
    return placeBlocks(ws, size, size, parts);
  });
}

/** Solves in place with the sum of T_k (x) diag(weights[k]), which is one banded system for each place in a layer. */
export function diagonalInverse(
  ws: Workspace,
  matrices: readonly Small[],
  weights: readonly Float64Array[],
): (x: Float64Array) => void {
  const n = matrices[0].length;
  const lines = weights[0].length;
  let width = 0;
  for (const matrix of matrices)
    for (const [i, row] of matrix.entries())
      for (const [j, entry] of row.entries()) if (entry !== 0) width = Math.max(width, Math.abs(i - j));
  const factor = address(ws.rawDoubles(lines * n * (2 * width + 1)));
  ws.scope((scratch) => {
    const bands = matrices.flatMap((matrix) =>
      matrix.flatMap((row, i) => Array.from({ length: 2 * width + 1 }, (_, a) => row[i + a - width] ?? 0)),
    );
    const all = scratch.rawDoubles(lines * weights.length);
    for (const [k, values] of weights.entries()) all.set(values, k * lines);
    ws.kernels.pencilLuFactor(
      lines,
      n,
      width,
      weights.length,
      address(scratch.copy(Float64Array.from(bands))),
      address(all),
      factor,
    );
  });
  return (x) => ws.kernels.pencilLuSolve(lines, n, width, factor, address(x));
}
