// The heat equation on a box in space and time, with a known solution.
import { solve } from "../../api/solve.js";
import { tabulate } from "../../base/arrays.js";
import type { Problem } from "../../problem/schema/problem.js";

type Heat = Omit<Extract<Problem["equation"], { type: "heat" }>, "type">;

export interface Case {
  readonly exact: string;
  /** Of space. Each side of the box, and the interval of time, has the length `side`, unless `end` says otherwise. */
  readonly dimension: number;
  readonly side?: number;
  readonly end?: number;
  readonly low?: number;
  readonly degree?: number;
  readonly quadrature?: Problem["quadrature"];
}

export function heatOn(
  { exact, dimension, side = 1, end = side, low = 0, degree, quadrature }: Case,
  n: number,
  equation: Heat,
  steps = Math.round((n * end) / side),
) {
  return solve({
    geometry: { shape: "box", min: tabulate(dimension, () => low), max: tabulate(dimension, () => low + side) },
    space: { type: "lagrange", degree, subdivisions: n },
    time: { end, steps },
    equation: { type: "heat", ...equation },
    exact,
    boundary: [{ on: "all", dirichlet: "exact" }],
    quadrature,
  });
}

export const lastRate = (errors: readonly number[], factor = 2) =>
  Math.log(errors[errors.length - 2] / errors[errors.length - 1]) / Math.log(factor);
