import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../direct/factor.js";
import { analyseMatrix, factorise } from "../direct/factorise.js";
import { type LinearOperator, matrixOperator, residualOf } from "../operator.js";
import { addressesOf, addTransposed, copyMatrix, diagonalOf, multiply, type SparseMatrix } from "../sparse.js";
import { product, transpose } from "../sparseAlgebra.js";

/** Gives, in ordinary arrays, the prolongation from the next coarser level each time it is called, or nothing if this level is to be factorised. */
export type Coarsening = (matrix: SparseMatrix, free: Uint8Array) => SparseMatrix | undefined;

/** A coarse function is fixed if it has a share of a fixed one. */
export function coarseFreeOf({ rows, columns, rowStart, columnIndices }: SparseMatrix, free: Uint8Array): Uint8Array {
  const coarse = new Uint8Array(columns).fill(1);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; !free[row] && k < rowStart[row + 1]; k++) coarse[columnIndices[k]] = 0;
  return coarse;
}

/**
 * One V-cycle from zero on the free unknowns, with Galerkin products as coarse matrices, a forward Gauss-Seidel sweep
 * before the correction and a backward one after. It is symmetric if the matrix is.
 */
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

  const inverse = ws.copy(diagonalOf(matrix));
  for (let i = 0; i < rows; i++) inverse[i] = free[i] && inverse[i] !== 0 ? 1 / inverse[i] : 0;
  const [rest, load, correction] = [rows, columns, columns].map((length) => ws.rawDoubles(length));
  const operands = [...addressesOf(matrix), address(inverse)] as const;
  return (b, x) => {
    ws.kernels.clear(rows, address(x));
    ws.kernels.gaussSeidel(0, rows, 1, ...operands, address(b), address(x));
    residualOf(ws, matrixOperator(ws, matrix), b, x, rest);
    multiply(ws, restriction, rest, load);
    next(load, correction);
    addTransposed(ws, restriction, correction, x);
    ws.kernels.gaussSeidel(rows - 1, -1, -1, ...operands, address(b), address(x));
  };
}
