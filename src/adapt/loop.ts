// Solve, estimate, mark, refine: one loop for every space and estimator.
import { largest, sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { grouped, short } from "../base/wording.js";
import { type Refinable, withComponents } from "../spaces/space.js";
import { mark, type MarkingOptions } from "./marking.js";

/** The loop stops after the first step that reaches one of the limits. */
export interface LoopOptions extends MarkingOptions {
  readonly tolerance?: number;
  /** The relative error to reach, as the steps estimate it. */
  readonly accuracy?: number;
  readonly maxDofs?: number;
  readonly maxSteps?: number;
  readonly maxLevels?: number;
  /** What warnings call the loop; "Adaptivity" by default. */
  readonly name?: string;
}

/** A solved and estimated step. */
export interface Step<R> {
  readonly result: R;
  /** The coefficients of the solution, if the next solve is to start from them. */
  readonly coefficients?: Float64Array;
  /** The squared indicator of each element. */
  readonly squares: Float64Array;
  /** The estimated relative error, once it is known. */
  readonly accuracy?: number;
}

export interface LoopParts<R> {
  /** Solves and estimates on one space. `guess` is the previous step's solution, transferred to this space. */
  solve(space: Refinable, guess: Float64Array | undefined): Steps<Step<R>>;
  /** The next space, if it does not depend on the marking. */
  refine?(space: Refinable): Refinable;
  /** What to keep of a step once the next one has ended. */
  retire(result: R): R;
  onStep?(result: R): void;
}

const LIMITS = ["maxDofs", "maxSteps", "maxLevels"] as const;

/** The marked elements, or the first of each marked group. */
function markOn({ refinement: { groupStart } }: Refinable, squares: Float64Array, options: MarkingOptions): Int32Array {
  if (!groupStart) return mark(squares, options);
  const groups = Float64Array.from(groupStart, (start, k) => sumOf(squares.subarray(start, groupStart[k + 1])));
  return mark(groups, options).map((k) => groupStart[k]);
}

/** Runs the loop. Returns the results of all finished steps, at least one, and a warning if it stopped short of its goal. */
export function* adaptiveLoop<R>(
  first: Refinable,
  options: LoopOptions,
  parts: LoopParts<R>,
): Steps<{ results: R[]; warning?: string }> {
  const { tolerance, accuracy: goal, name = "Adaptivity" } = options;
  const hasGoal = tolerance !== undefined || goal !== undefined;
  const isOpen = !hasGoal && LIMITS.every((key) => options[key] === undefined);
  const mostDofs = first.geometry.parametricDimension < 3 ? 250_000 : 50_000;
  const limits = {
    maxDofs: options.maxDofs ?? (isOpen ? 5000 : mostDofs),
    maxSteps: options.maxSteps ?? 500,
    maxLevels: options.maxLevels ?? Infinity,
  };
  const results: R[] = [];
  let space: Refinable = first;
  let guess: Float64Array | undefined;
  let estimate = NaN;
  let accuracy: number | undefined;
  const stopped = (reason: string) => {
    if (goal !== undefined) {
      const state = accuracy === undefined ? "is not known yet" : `is about ${short(accuracy, 2)}`;
      return {
        results,
        warning: `The accuracy ${short(goal)} was not reached. After step ${results.length} the relative error ${state}, and ${reason}`,
      };
    }
    const missed = tolerance === undefined || estimate <= tolerance ? "" : `, above the tolerance ${short(tolerance)}`;
    return {
      results,
      warning: `${name} stopped after step ${results.length} with the estimate ${short(estimate)}${missed}: ${reason}`,
    };
  };
  try {
    for (;;) {
      const step: Step<R> = yield* parts.solve(space, guess);
      const { result, coefficients, squares } = step;
      accuracy = step.accuracy;
      if (results.length > 0) results.push(parts.retire(results.pop() as R));
      results.push(result);
      estimate = Math.sqrt(sumOf(squares));
      parts.onStep?.(result);
      if (goal !== undefined && accuracy !== undefined && accuracy <= goal) return { results };
      if (estimate <= (tolerance ?? 0)) return goal === undefined ? { results } : stopped("adapt.tolerance is met.");
      const { levels, refinement } = space;
      const reached = { maxDofs: space.dofs, maxSteps: results.length, maxLevels: largest(levels) + 1 };
      const limit = LIMITS.find((key) => reached[key] >= limits[key]);
      if (limit && !hasGoal && (isOpen || options[limit] !== undefined)) return { results };
      if (limit) return stopped(`adapt.${limit} is ${grouped(limits[limit])}. Raise it to go on.`);
      yield { stage: "refine", fraction: 0 };
      const marked = markOn(space, squares, options);
      if (marked.some((element) => levels[element] >= refinement.deepest))
        return stopped(
          "the elements with the largest errors are too small to be split. The solution may have no finite energy there.",
        );
      const finer = withComponents(parts.refine?.(space) ?? refinement.refined(marked), space.components);
      guess = coefficients && finer.refinement.transfer(space, coefficients);
      space = finer;
    }
  } catch (error) {
    if (results.length === 0 || !(error instanceof KnotspanError)) throw error;
    if (error.code === "aborted") return stopped("the run was aborted.");
    if (error.code === "too-large") return stopped(`the next step failed. ${error.message}`);
    throw error;
  }
}
