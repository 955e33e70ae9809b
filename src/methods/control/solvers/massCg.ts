// CG for matrices that behave like a mass matrix.
import type { Steps } from "../../../base/steps.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { conjugateGradients } from "../../../linalg/krylov/cg.js";
import { withErrorControl } from "../../../linalg/krylov/errorControl.js";
import type { IterationReport } from "../../../linalg/krylov/iteration.js";
import { identityOperator, type LinearOperator, residualOf, withoutRows } from "../../../linalg/operator.js";
import { axpy, multiplyEntries, norm } from "../../../linalg/vector.js";

/** The preconditioner: the inverse of a lumped mass matrix, or on splines one that is nearer to that of the whole. */
export interface Mass {
  readonly lumped: Float64Array;
  readonly inverse?: LinearOperator;
}

/**
 * When to stop: at a `tolerance` relative to the load, or earlier once the first residual has fallen by `reduction`, or after
 * some `steps`.
 */
export interface Effort {
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly reduction?: number;
  readonly steps?: number;
}

/** Runs at most `count` steps of an iteration that pauses before each. Returns undefined if it was cut off. */
function* firstSteps<T>(iteration: Steps<T | undefined>, count: number): Steps<T | undefined> {
  try {
    for (let done = 0; ; done++) {
      const next = iteration.next();
      if (next.done) return next.value;
      if (done === count) return undefined;
      yield next.value;
    }
  } finally {
    iteration.return(undefined);
  }
}

/**
 * Improves y, but for the `held` unknowns. With L the lumped mass it iterates on L^-1/2 S L^-1/2, so the residual
 * that it measures is sqrt(r^T L^-1 r), which does not depend on the grading of the mesh.
 */
function reduceResidual(
  outer: Workspace,
  operator: LinearOperator,
  load: Float64Array,
  y: Float64Array,
  held: Int32Array,
  { lumped, inverse }: Mass,
  { tolerance, maxIterations, reduction = 0, steps = Infinity }: Effort,
): Steps<IterationReport> {
  return outer.scopeSteps(function* (ws) {
    const scales = ws.doubles(y.length);
    const rest = ws.doubles(y.length);
    const work = ws.doubles(y.length);
    const change = ws.doubles(y.length);
    if (inverse) scales.fill(1);
    else for (let i = 0; i < y.length; i++) scales[i] = 1 / Math.sqrt(lumped[i]);
    for (const dof of held) scales[dof] = 0;
    const scaledNorm = (r: Float64Array) => {
      multiplyEntries(ws, scales, r, rest);
      return norm(ws, rest);
    };
    const residual = () => {
      residualOf(ws, operator, load, y, work);
      return scaledNorm(work);
    };
    const size = scaledNorm(load);
    const first = norm(ws, y) === 0 ? size : residual();
    if (first === 0) return { iterations: 0, residual: 0 };
    const share = first / Math.max(size, first);
    const scaled: LinearOperator = (x, out) => {
      multiplyEntries(ws, scales, x, work);
      operator(work, out);
      multiplyEntries(ws, scales, out, out);
    };
    const report = yield* firstSteps(
      conjugateGradients(ws, scaled, rest, change, {
        tolerance: Math.max(reduction, tolerance / share),
        maxIterations,
        preconditioner: inverse ? withoutRows(inverse, held) : identityOperator,
      }),
      steps,
    );
    multiplyEntries(ws, scales, change, change);
    axpy(ws, 1, change, y);
    return report
      ? { ...report, residual: report.residual * share }
      : { iterations: steps, residual: (residual() / first) * share };
  });
}

/**
 * Improves y, but for the `held` unknowns. Unless the effort cuts the iteration short, its error is bounded: the matrix is a mass
 * matrix plus a semidefinite one, so the inverse of the mass is no smaller than its own.
 */
export function massCg(
  outer: Workspace,
  operator: LinearOperator,
  load: Float64Array,
  y: Float64Array,
  held: Int32Array,
  mass: Mass,
  effort: Effort,
): Steps<IterationReport> {
  if (effort.reduction || effort.steps) return reduceResidual(outer, operator, load, y, held, mass, effort);
  return outer.scopeSteps(function* (ws) {
    const reciprocals = ws.copy(mass.lumped.map((entry) => 1 / entry));
    const inverse = withoutRows(mass.inverse ?? ((b, x) => multiplyEntries(ws, reciprocals, b, x)), held);
    const system = {
      operator: withoutRows(operator, held),
      inverse,
      fixed: held,
      inverseBounds: true,
      matrixFree: true,
    };
    const freeLoad = ws.copy(load);
    for (const dof of held) freeLoad[dof] = 0;
    const solve = withErrorControl(ws, system, effort, (b, x, limits) =>
      reduceResidual(ws, operator, b, x, held, mass, limits),
    );
    return yield* solve(freeLoad, y);
  });
}
