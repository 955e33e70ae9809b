import type { Point } from "../../geometry/box.js";
import type { LinearCondition } from "../../linalg/elimination.js";

/** A support that is a list of linear conditions on the coefficients, and not a set of fixed ones. */
export interface Restraint {
  /** The place in the user's list of the condition that it comes from. */
  readonly index: number;
  readonly kind: "point" | "edge" | "slip" | "tie";
  /** The facets that it acts on, if it acts on any. */
  readonly facets: readonly number[];
  /** The connected bodies that it holds or ties together. */
  readonly bodies: readonly number[];
  readonly conditions: readonly LinearCondition[];
  /** By how much a motion breaks it, at some of its points. */
  violations(motion: (point: Point) => readonly number[]): number[];
}
