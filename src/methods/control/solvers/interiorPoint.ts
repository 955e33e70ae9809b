// A primal-dual interior-point method (Wright, Primal-Dual Interior-Point Methods, 1997). Where bounds on a state and on
// its control hold at the same vertices their multipliers are not unique, and active sets would never settle.
import { largestSize, sumOf } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import { type LoopWords, OuterLoop } from "../../../linalg/outerLoop.js";
import type { Box } from "./activeSets.js";

/** The barrier terms, linearised: each value of a box adds stiffness * value^2 / 2 - pull * value to the objective. */
export interface Springs {
  readonly stiffness: Float64Array;
  readonly pull: Float64Array;
}

const WORDS: LoopWords = {
  name: "The interior-point method",
  stage: "interior point",
  figures: "gaps",
  cure: "The bounds may leave no solution: widen them.",
};

/**
 * Follows the path on which gap * force = tau * weight at each bound, from a start that need not be feasible. Newton's
 * step for that is the optimum with springs, for which `solve` gives the values of each box. The result is those of
 * the first box. Bounds that it reaches are marked in `sides`.
 */
export function* interiorPoint(
  boxes: readonly Box[],
  weights: Float64Array,
  solve: (springs: readonly Springs[]) => Steps<readonly Float64Array[]>,
  maxIterations = 100,
): Steps<Float64Array> {
  const noSprings = () =>
    boxes.map(() => ({ stiffness: new Float64Array(weights.length), pull: new Float64Array(weights.length) }));
  const first = yield* solve(noSprings());
  const excess = (box: Box, values: Float64Array) =>
    largestSize(values.map((value, i) => Math.max(0, box.lower[i] - value, value - box.upper[i])));
  if (boxes.every((box, k) => excess(box, first[k]) === 0)) return first[0];
  const sizes = boxes.map((box, k) => Math.max(largestSize(first[k]), excess(box, first[k])) || 1);
  const limits = boxes.flatMap(({ lower, upper }, k) =>
    [lower, upper].flatMap((bounds, side) =>
      Array.from(bounds.keys())
        .filter((i) => Number.isFinite(bounds[i]))
        .map((i) => {
          const sign = 1 - 2 * side;
          const bound = bounds[i];
          const gap = Math.max(0, sign * (first[k][i] - bound)) + 0.1 * sizes[k];
          return { k, i, sign, bound, gap, force: (0.01 * weights[i] * sizes[0] ** 2) / gap };
        }),
    ),
  );
  const [result] = first;
  const total = sizes[0] ** 2 * sumOf(limits.map(({ i }) => weights[i]));
  const loop = new OuterLoop(WORDS, maxIterations);
  for (let length = 0.5, infeasible = 1; ;) {
    const tau = sumOf(limits.map(({ gap, force }) => gap * force)) / total;
    if (tau <= 1e-12 && infeasible <= 1e-9) break;
    loop.figures.push(tau);
    if (length < 1e-8) throw loop.failure(`stalled after ${loop.iterations} iterations`);
    const goal = Math.max(0.05, (1 - length) ** 2) * tau * sizes[0] ** 2;
    const springs = noSprings();
    for (const { k, i, sign, bound, gap, force } of limits) {
      springs[k].stiffness[i] += force / gap;
      springs[k].pull[i] += (force / gap) * bound + sign * ((goal * weights[i]) / gap + force);
    }
    const values = yield* loop.solve(solve(springs));
    const changes = limits.map(({ k, i, sign, bound, gap, force }) => {
      const next = sign * (values[k][i] - bound);
      return [next - gap, (goal * weights[i] - force * next) / gap];
    });
    length =
      1 /
      limits.reduce(
        (most, { gap, force }, j) => Math.max(most, -changes[j][0] / gap / 0.99, -changes[j][1] / force / 0.99),
        1,
      );
    for (const [j, limit] of limits.entries()) {
      limit.gap += length * changes[j][0];
      limit.force += length * changes[j][1];
    }
    for (let i = 0; i < result.length; i++) result[i] += length * (values[0][i] - result[i]);
    infeasible *= 1 - length;
  }
  for (const { k, i, sign, gap } of limits) if (gap <= 1e-6 * sizes[k]) boxes[k].sides[i] = -sign;
  return result;
}
