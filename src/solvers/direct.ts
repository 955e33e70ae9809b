import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import { analyse, type Analysis } from "../linalg/direct/analysis.js";
import { requireFactorMemory } from "../linalg/direct/cholesky.js";
import { type Factor, inverseOf } from "../linalg/direct/factor.js";
import { analyseMatrix, factorise, singularMatrix, type SingularError } from "../linalg/direct/factorise.js";
import { singularToRounding } from "../linalg/krylov/errorControl.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../linalg/operator.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { axpy, norm } from "../linalg/vector.js";
import { hasSimplices } from "../spaces/lagrange/space.js";
import type { Space } from "../spaces/space.js";
import { dissectionFor, expectedFactor } from "./ordering.js";
import { simplexDissection } from "./simplexOrdering.js";
import { DEFAULT_TOLERANCE, type Solver, type SolverOptions } from "./solver.js";
import type { LinearSystem } from "./system.js";

/** The memory that a direct solve takes, roughly, where that can be told without a matrix. */
export function expectedDirectBytes(system: LinearSystem): number {
  const factor = system.discretisation && expectedFactor(system.discretisation.space);
  return (system.symmetric ? 12 : 32) * system.entries + (system.symmetric ? 12 : 24) * (factor?.entries ?? 0);
}

/** The symbolic factorisation of a system's matrix, which is made once and kept with the system's pattern. */
export function analysisOf(
  ws: Workspace,
  { discretisation, free, symmetric, pattern }: LinearSystem,
  matrix: SparseMatrix,
): Analysis {
  if (!discretisation) return (pattern.analysis ??= analyseMatrix(ws, matrix, free, symmetric));
  const { space } = discretisation;
  const dissection = () =>
    hasSimplices(space) ? simplexDissection(ws, space, free) : dissectionFor(space, matrix, free);
  return (pattern.analysis ??= analyse(matrix, dissection()));
}

function singularOn(space: Space): SingularError {
  return (unknown) => {
    const what =
      space.components > 1 ? `component ${Math.floor(unknown / space.size)} of the solution` : "the solution";
    const causes =
      "A boundary condition may be missing, a coefficient may vanish or hit an eigenvalue, or there may be too few quadrature points.";
    return new KnotspanError(
      "singular",
      `The matrix is singular: it does not determine ${what} (coefficient ${unknown}). ${causes}`,
    );
  };
}

export function* factorOf(ws: Workspace, system: LinearSystem): Steps<Factor> {
  requireFactorMemory(expectedDirectBytes(system), system.size);
  const matrix = yield* system.matrix();
  const singular = system.discretisation ? singularOn(system.discretisation.space) : singularMatrix;
  return yield* factorise(ws, matrix, analysisOf(ws, system, matrix), system.symmetric, singular);
}

/** The product with the inverse on the free unknowns, by a factorisation. It gives zero for the others. */
export function* directInverse(ws: Workspace, system: LinearSystem): Steps<LinearOperator> {
  return inverseOf(ws, yield* factorOf(ws, system)).apply;
}

/** Solves with a factor of the system's matrix, and refines the solution for as long as that helps and is needed. */
export function* solverWith(
  ws: Workspace,
  system: LinearSystem,
  factor: Factor,
  { tolerance = DEFAULT_TOLERANCE }: SolverOptions,
): Steps<Solver> {
  const { apply } = inverseOf(ws, factor);
  const operator = withoutRows(matrixOperator(ws, yield* system.matrix()), system.fixed);
  const rest = ws.rawDoubles(system.size);
  const change = ws.rawDoubles(system.size);
  // Cholesky's method is backward stable as it is; threshold pivoting may lose a few digits.
  const enough = factor.method === "cholesky" ? tolerance : Math.min(tolerance, 1e-15);
  return function* (b, x) {
    apply(b, x);
    const size = norm(ws, b) || 1;
    for (let iterations = 0, before = Infinity; ; iterations++) {
      residualOf(ws, operator, b, x, rest);
      const residual = norm(ws, rest) / size;
      if (residual > enough && residual < before / 10 && iterations < 10) {
        apply(rest, change);
        axpy(ws, 1, change, x);
        before = residual;
      } else if (residual <= 1e-2) return { type: "direct", factorisation: factor.method, iterations, residual };
      else throw singularToRounding(residual);
    }
  };
}

export function* directSolver(ws: Workspace, system: LinearSystem, options: SolverOptions): Steps<Solver> {
  return yield* solverWith(ws, system, yield* factorOf(ws, system), options);
}
