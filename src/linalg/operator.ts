import type { Workspace } from "../kernels/workspace.js";
import { diagonalOf, multiply, type SparseMatrix } from "./sparse.js";
import { axpby, multiplyEntries } from "./vector.js";

/** Sets y = A x, for two different vectors in a workspace. Matrices, factors and preconditioners all take this form. */
export type LinearOperator = (x: Float64Array, y: Float64Array) => void;

export function matrixOperator(ws: Workspace, matrix: SparseMatrix): LinearOperator {
  return (x, y) => multiply(ws, matrix, x, y);
}

export const identityOperator: LinearOperator = (x, y) => y.set(x);

/** The operator with the given rows set to zero. On vectors that vanish there, it is the operator on the rest. */
export function withoutRows(operator: LinearOperator, rows: Int32Array): LinearOperator {
  return (x, y) => {
    operator(x, y);
    for (let i = 0; i < rows.length; i++) y[rows[i]] = 0;
  };
}

/** The inverse of the diagonal's absolute values. Rows with a zero there are left as they are. */
export function jacobi(ws: Workspace, matrix: SparseMatrix): LinearOperator {
  const inverse = ws.copy(diagonalOf(matrix).map((entry) => (entry === 0 ? 1 : 1 / Math.abs(entry))));
  return (x, y) => multiplyEntries(ws, inverse, x, y);
}

/** out = b - A x. */
export function residualOf(
  ws: Workspace,
  operator: LinearOperator,
  b: Float64Array,
  x: Float64Array,
  out: Float64Array,
): void {
  operator(x, out);
  axpby(ws, 1, b, -1, out);
}
