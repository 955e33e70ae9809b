// Tracking problems with their multipliers: [-A B; B^T H] [q; y] = [g; f], where -q is the adjoint.
import { randomNumbers, sequence, tabulate } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { analyse } from "../../../linalg/direct/analysis.js";
import { conjugateGradients } from "../../../linalg/krylov/cg.js";
import type { IterationReport } from "../../../linalg/krylov/iteration.js";
import {
  identityOperator,
  type LinearOperator,
  matrixOperator,
  residualOf,
  withoutRows,
} from "../../../linalg/operator.js";
import { dissectionOf } from "../../../linalg/ordering/coordinates.js";
import {
  addTransposed,
  diagonalMatrix,
  diagonalOf,
  multiply,
  scaleMatrix,
  type SparseMatrix,
} from "../../../linalg/sparse.js";
import { placeBlocks, transpose } from "../../../linalg/sparseAlgebra.js";
import { axpby, axpy, dot, multiplyEntries, part, scale } from "../../../linalg/vector.js";
import { preconditionerFor } from "../../../solvers/iterative.js";
import { constrainedSolver } from "../../../solvers/linear.js";
import type { SolverOptions, SolverReport } from "../../../solvers/solver.js";
import { LinearSystem } from "../../../solvers/system.js";
import type { Effort } from "./massCg.js";
import type { Coupling, InnerSolver, Tracking } from "./tracking.js";

/** The options of `solveBlocks`. */
interface BlockOptions {
  readonly solver: SolverOptions;
  /**
   * Regularises equality rows by this share of the diagonal of their Schur complement. The rows may be linearly dependent, so it
   * is never 0.
   */
  readonly slack?: number;
  /** The group of each unknown of the state in a nested dissection, which then serves all blocks. */
  readonly groups?: Int32Array;
}

export const LEAST_SLACK = 1e-13;

/** The diagonal of B diag(H)^-1 B^T. */
function schurDiagonal({ rows, rowStart, columnIndices, values }: SparseMatrix, diagonal: Float64Array): Float64Array {
  const sums = new Float64Array(rows);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sums[row] += values[k] ** 2 / diagonal[columnIndices[k]];
  return sums;
}

/** Solves for y, but for its `held` unknowns, and gives the multipliers q of each coupling in ordinary arrays. */
export function solveBlocks(
  outer: Workspace,
  { hessian, load }: Tracking,
  couplings: readonly Coupling[],
  y: Float64Array,
  held: Int32Array,
  { solver: options, slack = LEAST_SLACK, groups }: BlockOptions,
): Steps<{ solver: SolverReport; multipliers: Float64Array[] }> {
  return outer.scopeSteps(function* (ws) {
    const n = y.length;
    const last = couplings.length * y.length;
    const diagonal = diagonalOf(hessian);
    const b = ws.doubles(last + n);
    const x = ws.doubles(last + n);
    const scales = ws.doubles(last + n);
    const matrix = ws.scope((scratch) => {
      const parts = couplings.flatMap(({ matrix: rows, weight, load: g }, k) => {
        const sizes = weight ? diagonalOf(weight) : schurDiagonal(rows, diagonal);
        const own = weight ?? diagonalMatrix(sizes.map((size) => slack * size));
        scales.set(sizes, k * n);
        b.set(g, k * n);
        return [
          { matrix: { ...own, values: own.values.map((value) => -value) }, row: k * n, column: k * n },
          { matrix: rows, row: k * n, column: last },
          { matrix: transpose(scratch, rows), row: last, column: k * n },
        ];
      });
      return placeBlocks(ws, last + n, last + n, [...parts, { matrix: hessian, row: last, column: last }]);
    });
    scales.set(diagonal, last);
    b.set(load, last);
    x.set(y, last);
    // Scales the system to a unit diagonal. Its blocks differ by powers of h, and the residual norm must see them all.
    for (let i = 0; i < x.length; i++) x[i] /= scales[i] = 1 / Math.sqrt(scales[i] || 1);
    scaleMatrix(ws, matrix, scales, scales);
    multiplyEntries(ws, scales, b, b);
    const lists = [...couplings.map(({ idle }) => idle), held];
    const fixed = Int32Array.from(lists.flatMap((list, k) => Array.from(list, (dof) => k * n + dof)));
    const system = LinearSystem.ofMatrix(ws, matrix, true, fixed);
    const kept = Array.from(held, (dof) => y[dof]);
    if (groups)
      system.pattern.analysis = analyse(
        matrix,
        dissectionOf(
          sequence(last + n).map((i) => groups[i % n]),
          system.free,
        ),
      );
    const solver = yield* (yield* constrainedSolver(ws, system, options))(
      b,
      Float64Array.from(fixed, (dof) => x[dof]),
      x,
    );
    multiplyEntries(ws, scales, x, x);
    y.set(x.subarray(last));
    for (const [i, dof] of held.entries()) y[dof] = kept[i];
    return { solver, multipliers: couplings.map((_, k) => part(x, k, n).slice()) };
  });
}

/** A preconditioner C for A, scaled so that the eigenvalues of C A exceed 1. */
function* overshooting(
  ws: Workspace,
  weight: SparseMatrix,
  idle: Int32Array,
  inner: InnerSolver,
): Steps<LinearOperator> {
  const system = LinearSystem.ofMatrix(ws, weight, true, idle);
  const preconditioner = withoutRows((yield* preconditionerFor(ws, system, inner)).apply, idle);
  const random = randomNumbers(1);
  const probe = ws.copy(Float64Array.from(system.free, (free) => free * random()));
  // The largest eigenvalue is at least 1, for a V-cycle as for a diagonal, so the least is at least 1 / condition.
  const { condition = 1 } = yield* conjugateGradients(
    ws,
    withoutRows(matrixOperator(ws, weight), idle),
    probe,
    ws.doubles(weight.rows),
    {
      tolerance: 1e-10,
      maxIterations: 1000,
      preconditioner,
    },
  );
  return (b, x) => {
    preconditioner(b, x);
    scale(ws, 1.25 * condition, x);
  };
}

/**
 * The CG of Bramble and Pasciak (1988), which needs no inner solve. With P = [C^-1 0; B^T -L], the matrix
 * P^-1 [A B; B^T -H] is positive definite in the product of diag(A - C^-1, L). C^-1 is not at hand, so each vector
 * [p; y] carries (A - C^-1) p as a third part.
 */
export function bramblePasciak(
  outer: Workspace,
  { hessian, load }: Tracking,
  { matrix, weight, idle, load: g }: Required<Coupling>,
  y: Float64Array,
  held: Int32Array,
  lumped: Float64Array,
  inner: InnerSolver,
  { tolerance, maxIterations }: Effort,
): Steps<IterationReport> {
  return outer.scopeSteps(function* (ws) {
    const n = y.length;
    const precondition = yield* overshooting(ws, weight, idle, inner);
    const upper = ws.doubles(n);
    const lower = ws.doubles(n);
    const work = ws.doubles(n);
    const inverse = ws.doubles(n);
    for (let i = 0; i < n; i++) inverse[i] = 1 / lumped[i];
    for (const dof of held) inverse[dof] = 0;
    const parts = (x: Float64Array) => tabulate(3, (k) => part(x, k, n));
    /** out = P^-1 [upper; -lower]. */
    const invert = (out: Float64Array) => {
      const [p, state, carried] = parts(out);
      for (const row of idle) upper[row] = 0;
      precondition(upper, p);
      addTransposed(ws, matrix, p, lower);
      multiplyEntries(ws, inverse, lower, state);
      multiply(ws, weight, p, carried);
      axpy(ws, -1, upper, carried);
    };
    const operator: LinearOperator = (x, out) => {
      const [p, state] = parts(x);
      multiply(ws, weight, p, upper);
      multiply(ws, matrix, state, work);
      axpy(ws, 1, work, upper);
      multiply(ws, hessian, state, lower);
      axpby(ws, -1, p, 0, work);
      addTransposed(ws, matrix, work, lower);
      invert(out);
    };
    const product = (a: Float64Array, b: Float64Array) => {
      multiplyEntries(ws, lumped, part(a, 1, n), work);
      return dot(ws, part(a, 0, n), part(b, 2, n)) + dot(ws, work, part(b, 1, n));
    };
    const b = ws.doubles(3 * n);
    const x = ws.doubles(3 * n);
    residualOf(ws, matrixOperator(ws, matrix), g, y, upper);
    residualOf(ws, matrixOperator(ws, hessian), load, y, lower);
    invert(b);
    const report = yield* conjugateGradients(ws, operator, b, x, {
      tolerance,
      maxIterations,
      inner: product,
      preconditioner: identityOperator,
    });
    axpy(ws, 1, part(x, 1, n), y);
    return report;
  });
}
