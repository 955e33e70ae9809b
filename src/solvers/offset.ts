// A constant that can be taken out of the Dirichlet data before a solve, and added to the solution after it.
import { largest, smallest } from "../base/arrays.js";
import { leavesOf } from "../formula/expression.js";
import { ACROSS, TRIAL } from "../formula/frame.js";
import type { Discretisation } from "./system.js";

/**
 * The fixed value that is nearest to 0, if all have one sign and the form vanishes on constants, and otherwise 0. The matrix vanishes
 * on constants only up to rounding, so in a good conductor an offset acts as a source, which spoils the reactions.
 */
export function offsetOf({ space, form }: Discretisation, values: Float64Array): number {
  if (values.length === 0 || space.components > 1 || space.unity) return 0;
  const integrands = form.map(({ integrand }) => integrand);
  const readsValue = leavesOf(integrands, TRIAL).some(({ derivative }) => derivative.every((k) => k === ACROSS));
  if (readsValue) return 0;
  return Math.max(smallest(values), Math.min(0, largest(values)));
}
