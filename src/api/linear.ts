import * as v from "valibot";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import type { Constraints } from "../forms/dirichlet.js";
import { type ComputeOptions, withWorkspace, type Workspace } from "../kernels/workspace.js";
import { borrowMatrix } from "../linalg/sparse.js";
import { computeEntries, solverSchema } from "../problem/schema/solver.js";
import { validate } from "../problem/schema/validate.js";
import { built, isRecord } from "../problem/schema/values.js";
import { constrainedSolver } from "../solvers/linear.js";
import type { SolverOptions, SolverReport } from "../solvers/solver.js";
import { LinearSystem, type Pattern } from "../solvers/system.js";
import { checkedVector, Matrix } from "./matrix.js";

/** The options of `solveLinear`. */
export interface LinearOptions extends SolverOptions, ComputeOptions {
  /** Unknowns with given values, such as `dirichlet` gives. */
  readonly fixed?: Constraints;
  /** Gets the iterations, the residual and so on. */
  readonly onReport?: (report: SolverReport) => void;
}

export const fixedOption = v.optional(
  built<Constraints>(
    "an object with dofs and values",
    (input) => isRecord(input) && "dofs" in input && "values" in input,
  ),
);
export const linearOptionsSchema = v.strictObject({
  ...solverSchema.entries,
  ...computeEntries,
  fixed: fixedOption,
  onReport: v.optional(built<(report: SolverReport) => void>("a function", (input) => typeof input === "function")),
});

export function checkedConstraints(size: number, fixed?: Constraints): Constraints {
  const dofs = Int32Array.from(fixed?.dofs ?? []);
  if (dofs.some((dof, i) => dof < 0 || dof >= size || dof !== fixed?.dofs[i]) || new Set(dofs).size < dofs.length) {
    throw new KnotspanError(
      "invalid-argument",
      `options.fixed.dofs: expected different whole numbers from 0 to ${size - 1}.`,
    );
  }
  return { dofs, values: checkedVector(fixed?.values ?? [], dofs.length, "options.fixed.values") };
}

export function checkedSquare(matrix: Matrix, name = "matrix"): Matrix {
  if (matrix instanceof Matrix && matrix.rows === matrix.columns) return matrix;
  throw new KnotspanError("invalid-argument", `${name}: expected a square matrix, such as assembleMatrix() gives.`);
}

export function systemOf(
  ws: Workspace,
  { rows, symmetric, discretisation, data }: Matrix,
  fixed: Int32Array,
  pattern?: Pattern,
): LinearSystem {
  return new LinearSystem(ws, rows, symmetric, fixed, discretisation, borrowMatrix(ws, data), pattern);
}

/** Solves A x = b, leaving out the equations of the fixed unknowns. It throws if the solver does not converge. */
export function solveLinear(matrix: Matrix, load: ArrayLike<number>, options: LinearOptions = {}): Float64Array {
  const { rows } = checkedSquare(matrix);
  const { fixed, onReport, backend, threads, ...solver } = validate(linearOptionsSchema, options, "options");
  const { dofs, values } = checkedConstraints(rows, fixed);
  const b = checkedVector(load, rows, "load");
  return withWorkspace({ backend, threads }, (ws) => {
    const x = ws.doubles(rows);
    const report = finish(finish(constrainedSolver(ws, systemOf(ws, matrix, dofs), solver))(ws.copy(b), values, x));
    onReport?.(report);
    return x.slice();
  });
}
