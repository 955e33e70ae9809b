import { randomNumbers } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dissectMatrix } from "../ordering/nested.js";
import { diagonalOf, type SparseMatrix } from "../sparse.js";
import { combine, transpose } from "../sparseAlgebra.js";
import { norm, scale } from "../vector.js";
import { analyse, type Analysis } from "./analysis.js";
import { cholesky } from "./cholesky.js";
import { type Factor, inverseOf } from "./factor.js";
import { pivotedFactor } from "./pivoted.js";

/** The error for a singular matrix, given an unknown that it does not determine. */
export type SingularError = (unknown: number) => KnotspanError;

export const singularMatrix: SingularError = (unknown) =>
  new KnotspanError(
    "singular",
    `The matrix is singular: it does not determine unknown ${unknown}. Fix more unknowns, or check the form and its coefficients.`,
  );

/** The symbolic factorisation of any square matrix on its free unknowns, in an order found from its graph. */
export function analyseMatrix(ws: Workspace, matrix: SparseMatrix, free: Uint8Array, symmetric: boolean): Analysis {
  return ws.scope((scratch) => {
    const pattern = symmetric ? matrix : combine(scratch, 1, matrix, 1, transpose(scratch, matrix));
    return analyse(pattern, dissectMatrix(pattern, free));
  });
}

/**
 * Rounding can leave a singular matrix a tiny pivot in place of zero. Inverse iteration on the scaled matrix then
 * grows by about 1 / epsilon, and this gives the largest entry of the null vector that it finds.
 */
function hiddenNullVector(outer: Workspace, matrix: SparseMatrix, factor: Factor): number | undefined {
  if (factor.leastPivot > 1e-7) return undefined;
  return outer.scope((ws) => {
    const diagonal = diagonalOf(matrix);
    const [left, right] = [factor.lower, factor.upper ?? factor.lower].map(({ order, scales }) => {
      const sizes = new Float64Array(matrix.rows);
      for (const [step, unknown] of order.entries())
        sizes[unknown] = scales ? 1 / scales[step] : Math.sqrt(diagonal[unknown]);
      return sizes;
    });
    const { apply } = inverseOf(ws, factor);
    const x = ws.copy(left.map(randomNumbers(1)));
    const b = ws.rawDoubles(matrix.rows);
    for (let step = 0; step < 2; step++) {
      scale(ws, 1 / norm(ws, x), x);
      for (let i = 0; i < b.length; i++) b[i] = left[i] * x[i];
      apply(b, x);
      for (let i = 0; i < b.length; i++) x[i] *= right[i];
    }
    return norm(ws, x) < 1e15
      ? undefined
      : x.reduce((best, value, i) => (Math.abs(value) > Math.abs(x[best]) ? i : best), 0);
  });
}

/**
 * Factorises a square matrix in the workspace, where the factor then lives: by Cholesky's method if it is symmetric,
 * by LDL^T if that meets a pivot that is not positive, and otherwise by LU.
 */
export function* factorise(
  ws: Workspace,
  matrix: SparseMatrix,
  analysis: Analysis,
  symmetric: boolean,
  singular = singularMatrix,
): Steps<Factor> {
  const factor =
    (symmetric ? yield* cholesky(ws, matrix, analysis) : undefined) ??
    (yield* pivotedFactor(ws, matrix, analysis, symmetric));
  if (typeof factor === "number") throw singular(factor);
  const undetermined = hiddenNullVector(ws, matrix, factor);
  if (undetermined !== undefined) throw singular(undetermined);
  return factor;
}
