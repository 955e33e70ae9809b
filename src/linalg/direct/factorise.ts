import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { LinearOperator } from "../operator.js";
import { dissectMatrix } from "../ordering/nested.js";
import type { SparseMatrix } from "../sparse.js";
import { analyse, type Analysis } from "./analysis.js";
import { cholesky } from "./cholesky.js";
import { choleskyInverse } from "./factor.js";

export interface Factorisation {
  readonly method: "cholesky" | "ldlt" | "lu";
  /** Solves on the free unknowns, and gives zero for the others. */
  readonly inverse: LinearOperator;
}

export interface FactoriseOptions {
  /** A 1 for each unknown that takes part. */
  readonly free: Uint8Array;
  readonly symmetric: boolean;
  /** Of this pattern and these unknowns, if it is known already. */
  readonly analysis?: Analysis;
  /** The error for a singular matrix. */
  readonly singular?: () => KnotspanError;
}

function singularMatrix(): KnotspanError {
  return new KnotspanError(
    "singular",
    "The matrix is singular, so the solution is not unique. Check the boundary conditions and the coefficients, and that there are enough quadrature points.",
  );
}

/** Factorises a square matrix in the workspace. The factors live as long as the workspace. */
export function* factorise(ws: Workspace, matrix: SparseMatrix, options: FactoriseOptions): Steps<Factorisation> {
  const analysis = options.analysis ?? analyse(matrix, dissectMatrix(matrix, options.free));
  const panels = options.symmetric ? yield* cholesky(ws, matrix, analysis) : undefined;
  if (!panels) throw (options.singular ?? singularMatrix)();
  return { method: "cholesky", inverse: choleskyInverse(ws, ws.copy(analysis.order), panels) };
}
