import type { Source } from "../formula/expression.js";
import type { Space } from "../spaces/space.js";

/** A function in a space, as a source of values. */
export interface FieldSource extends Source {
  readonly kind: "field";
  readonly space: Space;
  readonly coefficients: Float64Array;
}
