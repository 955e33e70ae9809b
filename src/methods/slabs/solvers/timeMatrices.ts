// The matrices in time of a slab, whose test functions are v + delta v'.
import { tabulate } from "../../../base/arrays.js";
import { basisSize, breaksOf, evaluationRows, type SplineBasis } from "../../../geometry/basis.js";
import { compositeRule, gaussRule } from "../../../spaces/gauss.js";
import type { Small } from "./layered.js";

export interface TimeAxis {
  readonly basis: SplineBasis;
  /** The upwind weight over the length of the first element. */
  readonly theta: number;
}

export function upwindWeight({ basis, theta }: TimeAxis): number {
  const [first, second] = breaksOf(basis);
  return theta * (second - first);
}

/** Entry (i, j) is the integral of weight * D^order psi_j * (psi_i + delta psi_i'). For order 1 the jump at the start is added. */
export function timeMatrix(axis: TimeAxis, order: number, weight?: (t: number) => number): Small {
  const { basis } = axis;
  const { points, weights } = compositeRule(gaussRule(basis.degree + (weight ? 3 : 1)), breaksOf(basis));
  const delta = upwindWeight(axis);
  const size = basisSize(basis);
  const values = evaluationRows(basis, [...points], 0);
  const derivatives = evaluationRows(basis, [...points], 1);
  const matrix = tabulate(size, () => tabulate(size, () => 0));
  for (const [q, t] of points.entries()) {
    const { first } = values[q];
    const factor = weights[q] * (weight?.(t) ?? 1);
    for (const [i, value] of values[q].values.entries())
      for (const [j, trial] of (order ? derivatives : values)[q].values.entries())
        matrix[first + i][first + j] += factor * trial * (value + delta * derivatives[q].values[i]);
  }
  matrix[0][0] += order;
  return matrix;
}
