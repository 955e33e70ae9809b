// The system [A B; B^T 0] [p; u] = [f; 0]: u minimises the residual f - B u in the norm of A^-1, and p represents it.
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { analyse } from "../../linalg/direct/analysis.js";
import { conjugateGradients } from "../../linalg/krylov/cg.js";
import { controlledKrylov } from "../../linalg/krylov/errorControl.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../../linalg/operator.js";
import { dissectionOf } from "../../linalg/ordering/coordinates.js";
import { copyMatrix, diagonalOf, multiply, scaleMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { combine, placeBlocks, product, transpose } from "../../linalg/sparseAlgebra.js";
import { multiplyEntries } from "../../linalg/vector.js";
import { directInverse, directSolver } from "../../solvers/direct.js";
import { firstGroups, groupsOf } from "../../solvers/simplexOrdering.js";
import { limitsOf, type Solver, type SolverOptions } from "../../solvers/solver.js";
import { LinearSystem } from "../../solvers/system.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";

/** All matrices are in the workspace. */
interface ResidualSystem {
  readonly trial: LagrangeSpace;
  /** A, with the test functions that are left out. */
  readonly riesz: LinearSystem;
  /** B. */
  readonly coupling: SparseMatrix;
  /** The trial functions among the test functions. */
  readonly embedding: SparseMatrix;
  /** The trial functions that are left out. */
  readonly fixed: Int32Array;
}

/** The whole system, with p before u. */
function* wholeOf(ws: Workspace, { riesz, coupling, fixed }: ResidualSystem): Steps<LinearSystem> {
  const a = yield* riesz.matrix();
  const { rows, columns } = coupling;
  const matrix = ws.scope((scratch) =>
    placeBlocks(ws, rows + columns, rows + columns, [
      { matrix: a, row: 0, column: 0 },
      { matrix: coupling, row: 0, column: rows },
      { matrix: transpose(scratch, coupling), row: rows, column: 0 },
    ]),
  );
  const all = Int32Array.from([...riesz.fixed, ...fixed.map((dof) => rows + dof)]);
  return LinearSystem.ofMatrix(ws, matrix, true, all);
}

/**
 * A direct solver for the whole system. Where convection dominates, A is small beside B. So A is scaled to a unit diagonal and
 * the columns of B to length 1, after which few pivots are delayed. Each u is eliminated together with the p of its vertex.
 */
function* factorisedSolver(ws: Workspace, system: ResidualSystem, options: SolverOptions): Steps<Solver> {
  const { trial, riesz, coupling, embedding } = system;
  const whole = yield* wholeOf(ws, system);
  const matrix = yield* whole.matrix();
  const scales = ws.doubles(whole.size);
  const load = ws.rawDoubles(whole.size);
  scales.set(diagonalOf(yield* riesz.matrix()).map((entry, i) => (riesz.free[i] ? 1 / Math.sqrt(entry) : 0)));
  for (let row = 0; row < riesz.size; row++)
    for (let k = coupling.rowStart[row]; k < coupling.rowStart[row + 1]; k++)
      scales[riesz.size + coupling.columnIndices[k]] += (scales[row] * coupling.values[k]) ** 2;
  for (let i = riesz.size; i < whole.size; i++) scales[i] = 1 / Math.sqrt(scales[i] || 1);
  scaleMatrix(ws, matrix, scales, scales);
  const own = groupsOf(ws, trial, whole.size);
  const groups = new Int32Array(whole.size);
  groups.set(firstGroups(embedding, own));
  groups.set(own, riesz.size);
  whole.pattern.analysis = analyse(matrix, dissectionOf(groups, whole.free));
  const solver = yield* directSolver(ws, whole, options);
  return function* (b, x) {
    multiplyEntries(ws, scales, b, load);
    const report = yield* solver(load, x);
    multiplyEntries(ws, scales, x, x);
    return report;
  };
}

/** The inverse of A on the trial functions plus B^T diag(A)^-1 B, which is near the Schur complement on oscillating functions. */
function* schurPreconditioner(
  ws: Workspace,
  { riesz, coupling, embedding, fixed }: ResidualSystem,
): Steps<LinearOperator> {
  const a = yield* riesz.matrix();
  const matrix = ws.scope((scratch) => {
    const scaled = copyMatrix(scratch, coupling);
    const weights = diagonalOf(a).map((entry, i) => riesz.free[i] / Math.sqrt(entry));
    scaleMatrix(ws, scaled, scratch.copy(weights), scratch.rawDoubles(coupling.columns).fill(1));
    const smooth = product(scratch, transpose(scratch, embedding), a, embedding);
    return combine(ws, 1, smooth, 1, product(scratch, transpose(scratch, scaled), scaled));
  });
  return yield* directInverse(ws, LinearSystem.ofMatrix(ws, matrix, true, fixed));
}

/** CG on B^T A^-1 B, with A factorised. */
function* schurSolver(ws: Workspace, system: ResidualSystem, options: SolverOptions): Steps<Solver> {
  const { riesz, coupling, fixed } = system;
  const inverse = yield* directInverse(ws, riesz);
  const preconditioner = yield* schurPreconditioner(ws, system);
  const back = withoutRows(matrixOperator(ws, transpose(ws, coupling)), fixed);
  const rest = ws.rawDoubles(riesz.size);
  const image = ws.rawDoubles(riesz.size);
  const load = ws.rawDoubles(coupling.columns);
  const operator: LinearOperator = (x, y) => {
    multiply(ws, coupling, x, rest);
    inverse(rest, image);
    back(image, y);
  };
  const solve = controlledKrylov(ws, conjugateGradients, { operator, fixed }, { ...limitsOf(options), preconditioner });
  return function* (b, x) {
    const f = b.subarray(0, riesz.size);
    const p = x.subarray(0, riesz.size);
    const u = x.subarray(riesz.size);
    inverse(f, image);
    back(image, load);
    const report = yield* solve(load, u);
    residualOf(ws, matrixOperator(ws, coupling), f, u, rest);
    inverse(rest, p);
    return { type: "cg", ...report };
  };
}

/** A solver for [p; u]. */
export function residualSolver(ws: Workspace, system: ResidualSystem, options: SolverOptions): Steps<Solver> {
  const { type = "auto", preconditioner } = options;
  if (preconditioner && type !== "direct")
    throw new KnotspanError("unsupported", "solver.preconditioner: least squares has its own. Leave it out.");
  return (type === "cg" ? schurSolver : factorisedSolver)(ws, system, options);
}
