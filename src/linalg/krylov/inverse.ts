import { finish } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { type LinearOperator, matrixOperator, withoutRows } from "../operator.js";
import type { SparseMatrix } from "../sparse.js";
import { conjugateGradients } from "./cg.js";

/** Solves on the unknowns that are not fixed, and sets the others to zero. A factor ignores the tolerance. */
export type InnerInverse = (b: Float64Array, x: Float64Array, tolerance?: number) => void;

/** CG within another operator, where it cannot pause. `usual` is the tolerance if a call gives none. */
export function cgInverse(
  ws: Workspace,
  matrix: SparseMatrix,
  fixed: Int32Array,
  preconditioner: LinearOperator,
  usual: number,
): InnerInverse {
  const operator = withoutRows(matrixOperator(ws, matrix), fixed);
  const load = ws.rawDoubles(matrix.rows);
  return (b, x, tolerance = usual) => {
    load.set(b);
    for (const row of fixed) load[row] = 0;
    finish(conjugateGradients(ws, operator, load, x.fill(0), { tolerance, maxIterations: 1000, preconditioner }));
  };
}
