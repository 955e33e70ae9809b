// Systems whose constraints couple unknowns. In a suitable basis, x = T w, those are plain fixed unknowns of w.
import { unsupported } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Constraints } from "../forms/dirichlet.js";
import type { Workspace } from "../kernels/workspace.js";
import { addTransposed, borrowMatrix, type SparseMatrix, timesEach } from "../linalg/sparse.js";
import { product, transpose } from "../linalg/sparseAlgebra.js";
import { constrainedSolver } from "./linear.js";
import type { SolverOptions } from "./solver.js";
import { LinearSystem } from "./system.js";

/** Constraints on w, where x = basis w. The basis only adds multiples of free unknowns to fixed ones. */
export interface CoupledConstraints extends Constraints {
  readonly basis?: SparseMatrix;
}

/** T^T A T. */
export function inBasis(ws: Workspace, matrix: SparseMatrix, basis: SparseMatrix | undefined): SparseMatrix {
  return basis ? product(ws, transpose(ws, basis), matrix, basis) : matrix;
}

/** The system for w. */
export function* systemInBasis(
  ws: Workspace,
  system: LinearSystem,
  basis: SparseMatrix | undefined,
): Steps<LinearSystem> {
  if (!basis) return system;
  return LinearSystem.ofMatrix(
    ws,
    inBasis(ws, yield* system.matrix(), basis),
    system.symmetric,
    system.fixed,
    system.pattern,
  );
}

/** Turns w into x, in place. */
export function fromBasis(basis: SparseMatrix | undefined, w: Float64Array): void {
  if (basis) w.set(timesEach(basis, w));
}

/** Turns a load on x into that on w, in place. Both are in the workspace. */
export function loadInBasis(outer: Workspace, basis: SparseMatrix | undefined, load: Float64Array): void {
  if (!basis) return;
  outer.scope((ws) => {
    const given = ws.copy(load);
    addTransposed(ws, borrowMatrix(ws, basis), given, load.fill(0));
  });
}

/** `constrainedSolver` for constraints that may couple unknowns. Its loads and solutions are those of x. */
export function* coupledSolver(
  ws: Workspace,
  system: LinearSystem,
  basis: SparseMatrix | undefined,
  options: SolverOptions,
): ReturnType<typeof constrainedSolver> {
  if (!basis) return yield* constrainedSolver(ws, system, options);
  if (options.type === "ieti" || options.type === "bddc")
    unsupported(
      "solver.type",
      `"${options.type}" cannot take supports that couple unknowns, as tied sides and points inside elements do. Use "auto".`,
    );
  const solver = yield* constrainedSolver(ws, yield* systemInBasis(ws, system, basis), options);
  return (load, values, x) =>
    ws.scopeSteps(function* (scratch) {
      const b = scratch.copy(load);
      loadInBasis(scratch, basis, b);
      const report = yield* solver(b, values, x);
      fromBasis(basis, x);
      return report;
    });
}
