import { randomNumbers } from "../base/arrays.js";
import { hasCode } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import { type LoopWords, OuterLoop } from "./outerLoop.js";
import { variationOf } from "./variation.js";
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
  /** Whether `step` has frozen coefficients in place of F'. That is Picard's iteration, which takes whole steps. */
  readonly frozen?: boolean;
}

/** The line search halves a step at most this often. */
const HALVINGS = 30;

const NEWTON: LoopWords = {
  name: "Newton's method",
  stage: "Newton",
  figures: "residuals",
  cure: "The problem may have no solution. Otherwise start nearer to it, with an initial guess.",
};
const PICARD: LoopWords = {
  name: "Picard's iteration",
  stage: "Picard",
  figures: "residuals",
  cure: `Or use "linearisation": "newton".`,
};

/** Newton's method with backtracking on the norm of the residual (Armijo's rule). It changes x, or throws. */
export function newton(
  outer: Workspace,
  system: NonlinearSystem,
  x: Float64Array,
  { tolerance = 1e-10, maxIterations = 50 }: NewtonOptions,
): Steps<NewtonReport> {
  return outer.scopeSteps(function* (ws) {
    const loop = new OuterLoop(system.frozen ? PICARD : NEWTON, maxIterations);
    const residuals = loop.figures;
    const residual = ws.rawDoubles(x.length);
    const step = ws.doubles(x.length);
    const before = ws.rawDoubles(x.length);

    function* findStep(): Steps<void> {
      try {
        yield* loop.solve(system.step(residual, step.fill(0)));
      } catch (error) {
        if (!hasCode(error, "singular")) throw error;
        throw loop.failure(
          `met a singular Jacobian in iteration ${loop.iterations}`,
          "Check the boundary conditions.",
          error,
        );
      }
    }

    /** Whether the residual at x is no more than what changing the last digit of x does to it. */
    const isRoundingNoise = () =>
      ws.scopeSteps(function* (scratch) {
        const kept = scratch.copy(x);
        const noise = scratch.rawDoubles(x.length);
        const random = randomNumbers(1);
        for (let i = 0; i < x.length; i++) x[i] *= 1 + 8 * Number.EPSILON * (random() - 0.5);
        yield* system.residual(noise);
        axpy(ws, -1, residual, noise);
        x.set(kept);
        if (norm(ws, residual) > 2 * norm(ws, noise)) return false;
        // The system may keep its last residual, which must be that at x.
        yield* system.residual(residual);
        return true;
      });

    /** Moves x along the step. It gives false if only rounding is left, which keeps the residual from falling. */
    function* searchLine(current: number, change: number, lastChange: number): Steps<boolean> {
      const isTiny = change <= 1e-7 * variationOf(ws, x);
      const hasStalled = change > lastChange / 2 && change <= 1e-4 * variationOf(ws, x);
      before.set(x);
      for (let halvings = 0; halvings <= HALVINGS; halvings++) {
        const length = 2 ** -halvings;
        x.set(before);
        axpy(ws, -length, step, x);
        try {
          yield* system.residual(residual);
        } catch (error) {
          if (hasCode(error, "not-finite")) continue;
          throw error;
        }
        if (system.frozen || norm(ws, residual) <= (1 - 1e-4 * length) * current) return true;
        if (isTiny) return false;
        // Rounding in stiff rows can hide the progress in all others. Whole steps are then taken for as long as they shrink.
        if (halvings === 0 && (yield* isRoundingNoise())) return !hasStalled;
      }
      throw loop.failure("stalled: no step along its direction lowers the residual");
    }

    function hasConverged(current: number, change: number): boolean {
      const size = variationOf(ws, x);
      if (current <= (system.negligible ?? 0) || change <= tolerance * size) return true;
      // A relative reduction proves little if the first residual was huge, so the step must be small too.
      return !system.frozen && current <= tolerance * residuals[0] && change <= Math.sqrt(tolerance) * size;
    }

    yield* system.residual(residual);
    let change = Infinity;
    let isImproving = true;
    for (;;) {
      const current = norm(ws, residual);
      residuals.push(current);
      if (!isImproving || hasConverged(current, change)) return { iterations: loop.iterations, residuals };
      yield* findStep();
      const lastChange = change;
      change = norm(ws, step);
      isImproving = yield* searchLine(current, change, lastChange);
    }
  });
}
