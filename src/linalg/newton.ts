import { hasCode, KnotspanError } from "../base/errors.js";
import { inStage, type Steps } from "../base/steps.js";
import { historyText, short } from "../base/wording.js";
import type { Workspace } from "../kernels/workspace.js";
import { axpy, norm } from "./vector.js";

/** When Newton's method stops. */
export interface NewtonOptions {
  /** The residual to reach, relative to the first; 1e-10 by default. */
  readonly tolerance?: number;
  /** 50 by default. */
  readonly maxIterations?: number;
}

/** How Newton's method went. */
export interface NewtonReport {
  readonly iterations: number;
  /** The Euclidean norm of the residual at the start and after each iteration. */
  readonly residuals: readonly number[];
}

/** Equations F(x) = 0. Both functions read the vector x that `newton` is given. */
interface NonlinearSystem {
  residual(out: Float64Array): Steps<void>;
  /** A norm of the residual that counts as zero, whatever the first one was. */
  readonly negligible?: number;
  /** Solves F'(x) step = residual. */
  step(residual: Float64Array, step: Float64Array): Steps<void>;
}

/** The line search halves a step at most this often. */
const HALVINGS = 30;

/** Newton's method with backtracking on the norm of the residual (Armijo's rule). It changes x, or throws. */
export function newton(
  outer: Workspace,
  system: NonlinearSystem,
  x: Float64Array,
  { tolerance = 1e-10, maxIterations = 50 }: NewtonOptions,
): Steps<NewtonReport> {
  return outer.scopeSteps(function* (ws) {
    const [residual, step, before] = [ws.rawDoubles(x.length), ws.doubles(x.length), ws.rawDoubles(x.length)];
    yield* system.residual(residual);
    const residuals = [norm(ws, residual)];
    const failure = (reason: string, cure: string, cause?: unknown) => {
      const history = historyText(residuals.map((value) => short(value, 3)));
      return new KnotspanError("not-converged", `Newton's method ${reason}. Its residuals were ${history}. ${cure}`, {
        cause,
      });
    };
    const stalled = "The problem may have no solution. Otherwise start nearer to it, with an initial guess.";
    for (let current = residuals[0], change = Infinity; ; residuals.push((current = norm(ws, residual)))) {
      const iterations = residuals.length - 1;
      // A residual that began huge proves little by shrinking, so the steps must have become small too.
      const settled = current <= tolerance * residuals[0] && change <= Math.sqrt(tolerance) * norm(ws, x);
      if (current <= (system.negligible ?? 0) || settled || change <= tolerance * norm(ws, x))
        return { iterations, residuals };
      if (iterations >= maxIterations)
        throw failure(`did not converge in ${iterations} iterations`, `Raise newton.maxIterations. ${stalled}`);
      try {
        yield* inStage(`Newton ${iterations + 1}`, system.step(residual, step.fill(0)));
      } catch (error) {
        if (!hasCode(error, "singular")) throw error;
        throw failure(
          `met a singular Jacobian in iteration ${iterations + 1}`,
          `Check the boundary conditions. ${stalled}`,
          error,
        );
      }
      before.set(x);
      change = norm(ws, step);
      // At the level of rounding errors, a residual need not fall any more.
      const negligible = change <= 1e-7 * norm(ws, x);
      for (let halvings = 0; ; halvings++) {
        if (halvings > HALVINGS) throw failure("stalled: no step along its direction lowers the residual", stalled);
        x.set(before);
        axpy(ws, -(2 ** -halvings), step, x);
        try {
          yield* system.residual(residual);
        } catch (error) {
          if (hasCode(error, "not-finite")) continue;
          throw error;
        }
        if (norm(ws, residual) <= (1 - 1e-4 * 2 ** -halvings) * current) break;
        if (negligible) return { iterations: iterations + 1, residuals: [...residuals, norm(ws, residual)] };
      }
    }
  });
}
