// Tracking problems as one positive definite system for the state: (H + B^T A^-1 B) y = f + B^T A^-1 g.
import type { Steps } from "../../../base/steps.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { cgInverse, type InnerInverse } from "../../../linalg/krylov/inverse.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../../../linalg/operator.js";
import { addTransposed, diagonalOf, multiply, type SparseMatrix } from "../../../linalg/sparse.js";
import { withoutZeros } from "../../../linalg/sparseAlgebra.js";
import { axpy, multiplyEntries, scale } from "../../../linalg/vector.js";
import { directInverse } from "../../../solvers/direct.js";
import { preconditionerFor } from "../../../solvers/iterative.js";
import { LinearSystem } from "../../../solvers/system.js";

/**
 * The state equation as rows B y - g, without the `idle` ones. With a weight A, they cost (B y - g)^T A^-1 (B y - g) / 2. Without
 * one, they must vanish.
 */
export interface Coupling {
  readonly matrix: SparseMatrix;
  readonly load: Float64Array;
  readonly idle: Int32Array;
  readonly weight?: SparseMatrix;
}

/** Minimise y^T H y / 2 - f^T y and the cost of the coupling. All is in the workspace. */
export interface Tracking {
  readonly hessian: SparseMatrix;
  readonly load: Float64Array;
  readonly coupling?: Coupling;
}

/** How to invert a matrix that is too large to factorise, and from how many unknowns on. */
export interface InnerSolver {
  readonly preconditioner: "amg" | "jacobi";
  readonly from: number;
}

export function* innerInverse(
  ws: Workspace,
  matrix: SparseMatrix,
  idle: Int32Array,
  inner: InnerSolver,
): Steps<InnerInverse> {
  const system = LinearSystem.ofMatrix(ws, matrix, true, idle);
  if (matrix.values.length === matrix.rows || idle.length === matrix.rows) {
    const inverse = ws.copy(diagonalOf(matrix).map((entry, i) => system.free[i] / entry));
    return (b, x) => multiplyEntries(ws, inverse, b, x);
  }
  if (matrix.rows < inner.from) return yield* directInverse(ws, system);
  const preconditioner = withoutRows((yield* preconditionerFor(ws, system, inner)).apply, idle);
  return cgInverse(ws, matrix, idle, preconditioner, 1e-12);
}

/** A tracking problem in the state alone. */
export interface Reduced {
  /** The product with the matrix, on all unknowns, with inner solves to a tolerance. */
  operator(tolerance?: number): LinearOperator;
  readonly load: Float64Array;
  /** The unknowns that follow from the others. The operator ignores them. */
  readonly dependent: Int32Array;
  /** Sets the dependent unknowns. */
  complete(y: Float64Array): void;
  /** The p with B^T p = H y - f at the optimum y, in the workspace. It is zero without a coupling. */
  adjoint(y: Float64Array): Float64Array;
}

/** With a weight: the Schur complement H + B^T A^-1 B. */
function* penalised(
  ws: Workspace,
  { hessian, load }: Tracking,
  coupling: Required<Coupling>,
  inner: InnerSolver,
): Steps<Reduced> {
  const inverse = yield* innerInverse(ws, coupling.weight, coupling.idle, inner);
  const image = ws.rawDoubles(load.length);
  const weighted = ws.rawDoubles(load.length);
  const total = ws.copy(load);
  inverse(coupling.load, weighted);
  addTransposed(ws, coupling.matrix, weighted, total);
  return {
    operator: (tolerance) => (x, y) => {
      multiply(ws, coupling.matrix, x, image);
      inverse(image, weighted, tolerance);
      multiply(ws, hessian, x, y);
      addTransposed(ws, coupling.matrix, weighted, y);
    },
    load: total,
    dependent: new Int32Array(0),
    complete() {},
    adjoint(y) {
      const p = ws.rawDoubles(y.length);
      residualOf(ws, matrixOperator(ws, coupling.matrix), coupling.load, y, image);
      inverse(image, p);
      return p;
    },
  };
}

/** Without a weight, and for a symmetric B: E^T H E, where E extends the values at the idle rows so that the other rows vanish. */
function* eliminated(
  ws: Workspace,
  { hessian, load }: Tracking,
  coupling: Coupling,
  inner: InnerSolver,
): Steps<Reduced> {
  const { matrix, idle } = coupling;
  const inverse = yield* innerInverse(ws, withoutZeros(ws, matrix), idle, inner);
  const isIdle = new Set(idle);
  const dependent = Int32Array.from(load.keys()).filter((row) => !isIdle.has(row));
  const extended = ws.doubles(load.length);
  const image = ws.doubles(load.length);
  const change = ws.doubles(load.length);
  const total = ws.doubles(load.length);
  const none = ws.doubles(load.length);
  const extend = (y: Float64Array, g: Float64Array) => {
    for (const row of dependent) y[row] = 0;
    residualOf(ws, matrixOperator(ws, matrix), g, y, image);
    inverse(image, change);
    axpy(ws, 1, change, y);
  };
  const restrict = (r: Float64Array) => {
    inverse(r, change);
    multiply(ws, matrix, change, image);
    axpy(ws, -1, image, r);
  };
  extend(extended, coupling.load);
  residualOf(ws, matrixOperator(ws, hessian), load, extended, total);
  restrict(total);
  return {
    operator: () => (x, y) => {
      extended.set(x);
      extend(extended, none);
      multiply(ws, hessian, extended, y);
      restrict(y);
    },
    load: total,
    dependent,
    complete: (y) => extend(y, coupling.load),
    adjoint(y) {
      const p = ws.rawDoubles(y.length);
      residualOf(ws, matrixOperator(ws, hessian), load, y, image);
      inverse(image, p);
      scale(ws, -1, p);
      return p;
    },
  };
}

export function* reduce(ws: Workspace, tracking: Tracking, inner: InnerSolver): Steps<Reduced> {
  const { hessian, load, coupling } = tracking;
  if (coupling?.weight) return yield* penalised(ws, tracking, { ...coupling, weight: coupling.weight }, inner);
  if (coupling) return yield* eliminated(ws, tracking, coupling, inner);
  return {
    operator: () => matrixOperator(ws, hessian),
    load,
    dependent: new Int32Array(0),
    complete() {},
    adjoint: (y) => ws.doubles(y.length),
  };
}
