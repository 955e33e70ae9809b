import { KnotspanError } from "../base/errors.js";
import { pointText } from "../base/wording.js";
import type { Leaf, Source } from "../formula/expression.js";

/** A JavaScript function of the coordinates, as a source of values. */
export interface CallbackSource extends Source {
  readonly kind: "callback";
  readonly place: string;
  /** The size of the domain, which sets the step of difference quotients. */
  readonly length: number;
  /** One entry of its value. */
  entry(point: number[], component: number): unknown;
}

/** Central differences of fourth order. */
const STENCIL = [
  [-2, 1 / 12],
  [-1, -8 / 12],
  [1, 8 / 12],
  [2, -1 / 12],
];

/** The value of a leaf of a callback. Derivatives are difference quotients, which may call it just outside the domain. */
export function callbackValue({ source, component, derivative }: Leaf, point: number[]): number {
  const callback = source as CallbackSource;
  const step = derivative.length && 0.3 * callback.length * Number.EPSILON ** (1 / (derivative.length + 4));
  const quotient = (at: number[], level: number): number => {
    if (level === derivative.length) {
      const value = callback.entry(at, component);
      if (typeof value === "number" && Number.isFinite(value)) return value;
      throw new KnotspanError(
        "not-finite",
        `${callback.place}: the function gives ${String(value)} at ${pointText(at)}, not a finite number.`,
      );
    }
    const k = derivative[level];
    return (
      STENCIL.reduce(
        (sum, [offset, weight]) => sum + weight * quotient(at.with(k, at[k] + offset * step), level + 1),
        0,
      ) / step
    );
  };
  return quotient(point, 0);
}
