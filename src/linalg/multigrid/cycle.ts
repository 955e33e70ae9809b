import { sequence } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../direct/factor.js";
import { analyseMatrix, factorise } from "../direct/factorise.js";
import { incompleteLu } from "../ilu.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../operator.js";
import { addressesOf, addTransposed, copyMatrix, diagonalOf, multiply, type SparseMatrix } from "../sparse.js";
import { product, transpose } from "../sparseAlgebra.js";
import { axpy } from "../vector.js";

/** Gives, in ordinary arrays, the prolongation from the next coarser level each time it is called, or nothing if this level is to be factorised. */
export type Coarsening = (matrix: SparseMatrix, free: Uint8Array) => SparseMatrix | undefined;

/** A coarse function is fixed if it has a share of a fixed one. */
export function coarseFreeOf({ rows, columns, rowStart, columnIndices }: SparseMatrix, free: Uint8Array): Uint8Array {
  const coarse = new Uint8Array(columns).fill(1);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; !free[row] && k < rowStart[row + 1]; k++) coarse[columnIndices[k]] = 0;
  return coarse;
}

/** `before` starts from zero, and `after` improves x. */
type Smoother = Record<"before" | "after", LinearOperator>;

/** A forward sweep and a backward one, which keeps the cycle symmetric. */
function gaussSeidel(ws: Workspace, matrix: SparseMatrix, free: Uint8Array): Smoother {
  const [{ rows }, inverse] = [matrix, ws.copy(diagonalOf(matrix))];
  for (let i = 0; i < rows; i++) inverse[i] = free[i] && inverse[i] !== 0 ? 1 / inverse[i] : 0;
  const operands = [...addressesOf(matrix), address(inverse)] as const;
  return {
    before(b, x) {
      ws.kernels.clear(rows, address(x));
      ws.kernels.gaussSeidel(0, rows, 1, ...operands, address(b), address(x));
    },
    after: (b, x) => ws.kernels.gaussSeidel(rows - 1, -1, -1, ...operands, address(b), address(x)),
  };
}

/** ILU(0), which still smooths where transport outweighs the diagonal and Gauss-Seidel diverges. */
function incompleteSweeps(ws: Workspace, matrix: SparseMatrix, free: Uint8Array, rest: Float64Array): Smoother {
  const fixed = sequence(matrix.rows).filter((i) => !free[i]);
  const [before, change] = [withoutRows(incompleteLu(ws, matrix, free), fixed), ws.rawDoubles(matrix.rows)];
  return {
    before,
    after(b, x) {
      residualOf(ws, matrixOperator(ws, matrix), b, x, rest);
      before(rest, change);
      axpy(ws, 1, change, x);
    },
  };
}

/** One V-cycle from zero on the free unknowns, with Galerkin products as coarse matrices. It is symmetric if the matrix is. */
export function* vCycle(
  ws: Workspace,
  matrix: SparseMatrix,
  free: Uint8Array,
  symmetric: boolean,
  coarsen: Coarsening,
): Steps<LinearOperator> {
  if (!free.includes(1)) return (_, x) => void x.fill(0);
  const prolongation = coarsen(matrix, free);
  if (!prolongation)
    return inverseOf(ws, yield* factorise(ws, matrix, analyseMatrix(ws, matrix, free, symmetric), symmetric)).apply;

  const [{ rows, columns }, coarseFree] = [prolongation, coarseFreeOf(prolongation, free)];
  const restriction = transpose(ws, prolongation);
  const galerkin = ws.scope((scratch) =>
    product(ws, restriction, product(scratch, matrix, copyMatrix(scratch, prolongation))),
  );
  yield { stage: "levels", fraction: 1 - columns / rows };
  const next = yield* vCycle(ws, galerkin, coarseFree, symmetric, coarsen);

  const [rest, load, correction] = [rows, columns, columns].map((length) => ws.rawDoubles(length));
  const { before, after } = symmetric ? gaussSeidel(ws, matrix, free) : incompleteSweeps(ws, matrix, free, rest);
  return (b, x) => {
    before(b, x);
    residualOf(ws, matrixOperator(ws, matrix), b, x, rest);
    multiply(ws, restriction, rest, load);
    next(load, correction);
    addTransposed(ws, restriction, correction, x);
    after(b, x);
  };
}
