// Conditions whose comparisons allow for errors in the coordinates.
import { remembered } from "../base/arrays.js";
import { OPERATIONS } from "../kernels/opcodes.js";
import { partialBy } from "./derivative.js";
import { evaluate, type Expr, fold, isZero, leaf, sub } from "./expression.js";
import { COORDINATE } from "./frame.js";

/** One comparison within a condition. */
export interface Comparison {
  readonly op: "less" | "lessEqual" | "equal" | "notEqual";
  /** The left side less the right one at a point, and the gradient of that. Slopes that are not finite count as 0. */
  at(point: readonly number[]): { difference: number; gradient: number[] };
}

function comparisonOf({ op, args }: Expr, dimension: number): Comparison | false {
  if (op !== "less" && op !== "lessEqual" && op !== "equal" && op !== "notEqual") return false;
  const difference = sub(args[0], args[1]);
  const slopes = Array.from({ length: dimension }, (_, k) => partialBy(difference, leaf(COORDINATE, k)));
  if (slopes.every(isZero)) return false;
  return {
    op,
    at(point) {
      const [value, ...gradient] = evaluate([difference, ...slopes], ({ component }) => point[component]);
      return { difference: value, gradient: gradient.map((slope) => (Number.isFinite(slope) ? slope : 0)) };
    },
  };
}

/**
 * Returns a function that evaluates a condition on the coordinates at a point. A comparison for which `isTie` holds is evaluated
 * as if its two sides were equal.
 */
export function withTies(condition: Expr) {
  const comparisons = new Map<number, Comparison | false>();
  return (point: readonly number[], isTie: (comparison: Comparison) => boolean): number =>
    fold<number>([condition], (expr, [a, b, c]) => {
      if (expr.op === "const") return expr.value;
      if (expr.op === "leaf") return point[expr.component];
      if (expr.op === "label" || expr.op === "byPatch") return a;
      const comparison = remembered(comparisons, expr.hash, () => comparisonOf(expr, point.length));
      const tied = comparison && a !== b && isTie(comparison);
      return tied ? OPERATIONS[expr.op](0, 0, 0, 0) : OPERATIONS[expr.op](a, b, c, 0);
    })[0];
}
