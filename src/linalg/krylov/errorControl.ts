// A small relative residual does not make a small error: stiff rows, or an offset of the data, can dominate the right-hand side and
// hide all else. So an iteration ends only when |A^-1| |b - A x| is small beside the solution too. Until then it is repeated on the
// true residual, which is iterative refinement (Higham, "Accuracy and Stability of Numerical Algorithms", 2002, chapter 12).
import { hasCode, KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import type { Workspace } from "../../kernels/workspace.js";
import { identityOperator, type LinearOperator, residualOf } from "../operator.js";
import { type Layout, onesOf, variationOf } from "../variation.js";
import { axpy } from "../vector.js";
import {
  type IterationOptions,
  type IterationReport,
  type KrylovMethod,
  type Limits,
  productsOf,
} from "./iteration.js";

/** A system whose operator gives zero at the fixed unknowns. */
export interface ControlledSystem extends Layout {
  readonly operator: LinearOperator;
  /** An approximate inverse in the units of A^-1, such as a preconditioner. */
  readonly inverse?: LinearOperator;
  /**
   * Whether `inverse` is no smaller than A^-1, whatever the coefficients. Its product with the residual then bounds the error, and
   * the iteration may measure its residual in a norm of its own.
   */
  readonly inverseBounds?: boolean;
  /** Whether a product costs so much that none is spent on estimating |A^-1|. */
  readonly matrixFree?: boolean;
}

/** Improves x until the residual, as the iteration updates it, has fallen to the tolerance or to the level of rounding. */
type Iteration<Report> = (b: Float64Array, x: Float64Array, limits: Limits) => Steps<Report>;

/** The bound on the error is that of the worst residual, and far above the error itself. It may be this many times the tolerance. */
const PESSIMISM = 1000;
const MOST_REFINEMENTS = 6;
/** The most that rounding may leave: of the relative error, and of the relative residual. A factorisation tolerates a little more. */
const ROUNDING = { error: 1e-4, residual: 1e-3 };

/** The least condition number for which the Chebyshev bound allows so many iterations for a reduction of the residual. */
function conditionFrom(iterations: number, reduction: number): number {
  return Math.max(1, ((2 * iterations) / Math.log(2 / reduction)) ** 2);
}

export function singularToRounding(residual: number): KnotspanError {
  return new KnotspanError(
    "singular",
    `The matrix is singular to working precision: the relative residual is ${short(residual, 2)}. Check the boundary conditions, or use a coarser mesh.`,
  );
}

function errorUnbounded(iterations: number, cause?: unknown): KnotspanError {
  return new KnotspanError(
    "not-converged",
    `The solver did not converge: after ${iterations} iterations the residual is small, but the error may not be, since the matrix ` +
      `is badly conditioned. Use the solver "direct", another solver.preconditioner, or more solver.maxIterations.`,
    { cause },
  );
}

/** A solver that runs an iteration until its error is bounded. Its report counts all iterations, which share `maxIterations`. */
export function withErrorControl<Report extends IterationReport>(
  outer: Workspace,
  system: ControlledSystem,
  limits: Limits,
  iterate: Iteration<Report>,
): (b: Float64Array, x: Float64Array) => Steps<Report> {
  const { operator, inverse, inverseBounds, matrixFree } = system;
  const { norm } = productsOf(outer, system);
  const { tolerance, maxIterations } = limits;
  const allowedShare = Math.min(PESSIMISM * tolerance, Math.sqrt(tolerance));

  const imageNorm = (apply: LinearOperator, x: Float64Array) =>
    outer.scope((ws) => {
      const image = ws.doubles(x.length);
      apply(x, image);
      return norm(image);
    });

  /** Two estimates of |A^-1| from below. A constant has a large share in the softest modes, so both are made with one. */
  const probe = (size: number) =>
    outer.scope((ws) => {
      const ones = onesOf(ws, size, system);
      return {
        ofInverse: inverse ? imageNorm(inverse, ones) / norm(ones) : 0,
        ofOperator: matrixFree ? 0 : norm(ones) / imageNorm(operator, ones),
      };
    });
  let probed: ReturnType<typeof probe> | undefined;

  return (b, x) =>
    outer.scopeSteps(function* (ws) {
      const first = yield* iterate(b, x, limits);
      const loadSize = norm(b);
      if (loadSize === 0 && norm(x) === 0) return first;
      const { ofInverse, ofOperator } = (probed ??= probe(b.length));
      let inverseNorm = Math.max(ofInverse, ofOperator);
      /** A slow iteration shows that the preconditioner falls short of A^-1, and each solution shows a part of A^-1. */
      const learnFrom = (iterations: number, reduction: number, gain: number) => {
        if (!inverseBounds) inverseNorm = Math.max(inverseNorm, gain, ofInverse * conditionFrom(iterations, reduction));
      };
      learnFrom(first.iterations, tolerance, norm(x) / loadSize);

      let allowed = allowedShare * variationOf(ws, x, system);
      // After one step, the updated residual is still the true one. That saves a product where the preconditioner is exact.
      if (!inverseBounds && first.iterations <= 1 && inverseNorm * first.residual * loadSize <= allowed) return first;

      const rest = ws.rawDoubles(b.length);
      const correction = ws.rawDoubles(b.length);
      let { iterations } = first;
      let lastChange = Infinity;
      let isAtRounding = false;
      for (let refinements = 0; ; refinements++) {
        residualOf(ws, operator, b, x, rest);
        const restSize = norm(rest);
        const residual = restSize / (loadSize || 1);
        const bound = inverseNorm * restSize;
        const error = inverse && inverseBounds ? imageNorm(inverse, rest) : bound;
        if (!(error > allowed)) return { ...first, iterations, residual: inverseBounds ? first.residual : residual };
        if (isAtRounding || refinements === MOST_REFINEMENTS) {
          if (residual > Math.max(ROUNDING.residual, tolerance)) throw singularToRounding(residual);
          if (!isAtRounding) throw errorUnbounded(iterations);
          return { ...first, iterations, residual };
        }

        const reduction = Math.max(Number.EPSILON, Math.min(0.1, (0.3 * allowed) / Math.max(bound, error)));
        const remaining = { tolerance: reduction, maxIterations: maxIterations - iterations };
        let report: Report;
        try {
          report = yield* iterate(rest, correction.fill(0), remaining);
        } catch (cause) {
          if (!hasCode(cause, "not-converged")) throw cause;
          throw residual > Math.max(ROUNDING.residual, tolerance)
            ? singularToRounding(residual)
            : errorUnbounded(iterations, cause);
        }
        axpy(ws, 1, correction, x);
        iterations += report.iterations;
        const change = norm(correction);
        learnFrom(report.iterations, reduction, change / restSize);
        allowed = allowedShare * variationOf(ws, x, system);
        // Rounding in stiff rows can keep the bound large for ever. The corrections then tell what error is left.
        const hasStalled = change > lastChange / 2 && change <= ROUNDING.error * norm(x);
        isAtRounding = report.residual <= reduction && (change <= allowed || hasStalled);
        lastChange = change;
      }
    });
}

/** A Krylov method with error control. Unless the system has an `inverse`, the preconditioner serves as one. */
export function controlledKrylov(
  ws: Workspace,
  method: KrylovMethod,
  system: ControlledSystem,
  options: IterationOptions,
) {
  const { preconditioner } = options;
  const inverse = system.inverse ?? (preconditioner === identityOperator ? undefined : preconditioner);
  return withErrorControl(ws, { ...system, inverse }, options, (b, x, limits) =>
    method(ws, system.operator, b, x, { ...options, ...limits, inner: system.inner }),
  );
}
