// Tracking problems as one positive definite system for the state: (H + B^T A^-1 B) y = f + B^T A^-1 g.
import { finish, type Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../../linalg/direct/factor.js";
import { conjugateGradients } from "../../linalg/krylov/cg.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../../linalg/operator.js";
import { addTransposed, diagonalOf, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix } from "../../linalg/sparseAlgebra.js";
import { axpy, multiplyEntries, scale } from "../../linalg/vector.js";
import { factorOf } from "../direct.js";
import { preconditionerFor } from "../iterative.js";
import { LinearSystem } from "../system.js";

/** Rows B y - g, but for the `idle` ones. They cost (B y - g)^T A^-1 (B y - g) / 2, or without a weight A must vanish. */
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

/** Solves on the unknowns that are not idle, and sets the others to zero. A factor ignores the tolerance. */
export type Inverse = (b: Float64Array, x: Float64Array, tolerance?: number) => void;

/** How to invert a matrix that is too large to factorise, and from how many unknowns on. */
export interface InnerSolver {
  readonly preconditioner: "amg" | "jacobi";
  readonly from: number;
}

/** A symmetric matrix without the entries that are zero but for rounding. On Kuhn meshes, a Laplacian in space then falls apart into levels of time. */
export function withoutZeros(ws: Workspace, matrix: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columnIndices, values } = matrix;
  const [sizes, lengths] = [diagonalOf(matrix).map(Math.sqrt), ws.ints(rows + 1)];
  const counts = (row: number, k: number) => Math.abs(values[k]) >= 1e-13 * sizes[row] * sizes[columnIndices[k]];
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) lengths[row + 1] += Number(counts(row, k));
  const result = allocateMatrix(ws, rows, lengths);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (!counts(row, k)) continue;
      result.columnIndices[at] = columnIndices[k];
      result.values[at++] = values[k];
    }
  }
  return result;
}

export function* innerInverse(
  ws: Workspace,
  matrix: SparseMatrix,
  idle: Int32Array,
  inner: InnerSolver,
): Steps<Inverse> {
  const system = new LinearSystem(ws, matrix.rows, true, idle, undefined, matrix);
  if (matrix.values.length === matrix.rows || idle.length === matrix.rows) {
    const inverse = ws.copy(diagonalOf(matrix).map((entry, i) => system.free[i] / entry));
    return (b, x) => multiplyEntries(ws, inverse, b, x);
  }
  if (matrix.rows < inner.from) return inverseOf(ws, yield* factorOf(ws, system)).apply;
  const preconditioner = withoutRows((yield* preconditionerFor(ws, system, inner)).apply, idle);
  const [operator, rest] = [withoutRows(matrixOperator(ws, matrix), idle), ws.rawDoubles(matrix.rows)];
  return (b, x, tolerance = 1e-12) => {
    rest.set(b);
    for (const row of idle) rest[row] = 0;
    finish(conjugateGradients(ws, operator, rest, x.fill(0), { tolerance, maxIterations: 1000, preconditioner }));
  };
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
  const [image, weighted, total] = [ws.rawDoubles(load.length), ws.rawDoubles(load.length), ws.copy(load)];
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

/** Without one, and for a symmetric B: E^T H E, where E extends the values at the idle rows so that the other rows vanish. */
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
  const [extended, image, change, total, none] = [0, 1, 2, 3, 4].map(() => ws.doubles(load.length));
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
