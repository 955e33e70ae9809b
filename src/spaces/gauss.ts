import { remembered } from "../base/arrays.js";
import type { Rule } from "./blocks.js";

const rules = new Map<number, Rule>();

/** The Gauss-Legendre rule of n points on [0, 1], by Newton's method on the Legendre polynomial. */
export function gaussRule(n: number): Rule {
  return remembered(rules, n, () => {
    const points = new Float64Array(n);
    const weights = new Float64Array(n);
    for (let i = 0; 2 * i < n; i++) {
      let x = Math.cos((Math.PI * (i + 0.75)) / (n + 0.5));
      let derivative = 1;
      for (let step = 0; step < 8; step++) {
        let lower = 0;
        let value = 1;
        for (let k = 1; k <= n; k++) [lower, value] = [value, ((2 * k - 1) * x * value - (k - 1) * lower) / k];
        derivative = (n * (x * value - lower)) / (x * x - 1);
        x -= value / derivative;
      }
      points[i] = (1 - x) / 2;
      points[n - 1 - i] = (1 + x) / 2;
      weights[i] = weights[n - 1 - i] = 1 / ((1 - x * x) * derivative * derivative);
    }
    return { points, weights };
  });
}

/** A rule on [0, 1], repeated on each interval between breaks. */
export function compositeRule(rule: Rule, breaks: readonly number[]): Rule {
  const n = rule.weights.length;
  const points = new Float64Array(n * (breaks.length - 1));
  const weights = new Float64Array(n * (breaks.length - 1));
  for (let e = 0, at = 0; e + 1 < breaks.length; e++) {
    for (let q = 0, length = breaks[e + 1] - breaks[e]; q < n; q++, at++) {
      points[at] = breaks[e] + length * rule.points[q];
      weights[at] = length * rule.weights[q];
    }
  }
  return { points, weights };
}

/** Points with the weight 1, given by their coordinates in order. */
export function pointRule(points: ArrayLike<number>, dimension = 1): Rule {
  return { points: Float64Array.from(points), weights: new Float64Array(points.length / dimension).fill(1) };
}
