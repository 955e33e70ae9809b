import { KnotspanError } from "../../base/errors.js";
import type { Progress, Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { LinearOperator } from "../operator.js";
import { dot } from "../vector.js";

/** Where an iteration stops. */
export interface Limits {
  /** The residual to reach, relative to the right-hand side, in the Euclidean norm. */
  readonly tolerance: number;
  readonly maxIterations: number;
}

export interface IterationOptions extends Limits {
  readonly preconditioner: LinearOperator;
  /** For GMRES: the iterations between restarts. */
  readonly restart?: number;
  /** For CG and GMRES: the inner product, if the vectors are spread over processes. */
  readonly inner?: (x: Float64Array, y: Float64Array) => number;
}

/** The inner product and the norm that the options ask for. */
export function productsOf(ws: Workspace, { inner = (x, y) => dot(ws, x, y) }: Pick<IterationOptions, "inner">) {
  return { inner, norm: (x: Float64Array) => Math.sqrt(inner(x, x)) };
}

export interface IterationReport {
  readonly iterations: number;
  readonly residual: number;
  /** An estimate of the preconditioned condition number, from below. */
  readonly condition?: number;
}

/**
 * Improves x towards the solution of A x = b, until the residual that it updates reaches the tolerance or the level of rounding.
 * Otherwise it throws. That bounds no error, which is the job of `controlledKrylov`.
 */
export type KrylovMethod = (
  ws: Workspace,
  operator: LinearOperator,
  b: Float64Array,
  x: Float64Array,
  options: IterationOptions,
) => Steps<IterationReport>;

/** At a restart: whether the true residual has stayed behind the updated one, which only rounding can cause. */
export function hasReachedRounding(actual: number, updated: number): boolean {
  return actual > 4 * updated;
}

/** The progress to report before another iteration. Throws if none is allowed, or none can help. */
export function nextIteration(method: string, iterations: number, residual: number, options: Limits): Progress {
  if (iterations >= options.maxIterations || !Number.isFinite(residual)) {
    const state = Number.isFinite(residual) ? `is ${short(residual, 2)}, not ${options.tolerance}` : "has overflowed";
    throw new KnotspanError(
      "not-converged",
      `${method} did not converge: after ${iterations} iterations the relative residual ${state}. ` +
        `Raise solver.maxIterations or solver.tolerance, or use the solver "direct".`,
    );
  }
  return {
    stage: "iterate",
    fraction: Math.max(0, Math.min(1, Math.log(residual) / Math.log(options.tolerance))) || 0,
  };
}
