// A user's condition on the coordinates, which allows for their rounding.
import { sumOf } from "../../base/arrays.js";
import { fail } from "../../base/errors.js";
import { excerpt, pointText } from "../../base/wording.js";
import { type Comparison, withTies } from "../../formula/comparisons.js";
import { leavesOf } from "../../formula/expression.js";
import { COORDINATE } from "../../formula/frame.js";
import { rangeOf } from "../../formula/interval.js";
import type { Scope } from "../../formula/scope.js";
import { asScalar } from "../../formula/value.js";
import { distance, dotSmall, leastSquares } from "../../linalg/small.js";
import { type BoundingBox, diameterOf, type Point } from "../box.js";
import { minus } from "../build/vectors.js";
import type { Geometry } from "../geometry.js";

/** The side of the boundary that a point stands for. */
export interface SideOfPoint {
  /** For each coordinate, the distance within which points coincide there. */
  readonly tolerances: readonly number[];
  /** The vertices of a side of a mesh, whose centre the point is. */
  readonly corners?: readonly Point[];
}

export interface PointCondition {
  holds(point: Point, side?: SideOfPoint): boolean;
  /** False only if the condition fails all over a box. */
  mayHold(box: BoundingBox): boolean;
}

/** For each coordinate, the decimal places that are more than rounding: 12 digits of the domain's size, or fewer far from the origin. */
export function decimalPlaces(geometry: Geometry): number[] {
  if (geometry.kind === "space-time")
    return [...decimalPlaces(geometry.base), 12 - Math.ceil(Math.log10(geometry.end))];
  const { min, max } = geometry.boundingBox;
  const size = diameterOf(geometry.boundingBox);
  return min.map((low, k) => 12 - Math.ceil(Math.log10(Math.max(size, -2e-3 * low, 2e-3 * max[k]))));
}

const rounded = (x: number, places: number) => Number(`${Math.round(x * 10 ** places)}e${-places}`);

/** Whether a coordinate is, but for rounding, a number of few digits such as a user types. */
const isShort = (x: number, places: number) => Math.round(x * 10 ** places) % 1e6 === 0;

/** Whether errors of these sizes in the coordinates explain the difference of the sides of a comparison, to first order. */
function isWithin(comparison: Comparison, point: Point, errors: readonly number[]): boolean {
  const { difference: gap, gradient } = comparison.at(point);
  return Math.abs(gap) <= sumOf(gradient.map((slope, k) => Math.abs(slope) * errors[k]));
}

/**
 * Whether a straight side stands for a piece of the surface on which a comparison is a tie. Its vertices are on that surface, and
 * the surface runs along the side and near it. A side that only cuts across a corner of the surface is no chord.
 */
function isChord(comparison: Comparison, centre: Point, corners: readonly Point[], errors: readonly number[]): boolean {
  if (!corners.every((corner) => isWithin(comparison, corner, errors))) return false;
  const { difference: gap, gradient } = comparison.at(centre);
  const edges = corners.slice(1).map((corner) => minus(corner, corners[0]));
  const shares = leastSquares(edges, gradient, 0);
  const squareAlong = sumOf(edges.map((edge, i) => shares[i] * dotSmall(edge, gradient)));
  const slope = Math.hypot(...gradient);
  const radius = Math.max(...corners.map((corner) => distance(corner, centre)));
  return squareAlong <= slope ** 2 / 4 && Math.abs(gap) <= slope * radius;
}

/**
 * A function sees rounded coordinates. In a formula, `==` and `!=` take points that coincide as equal. Inequalities allow only
 * for the error of the arithmetic, so that a margin of the user's own, as in `x < 1e-9`, keeps its meaning.
 */
export function pointCondition(
  geometry: Geometry,
  where: string | ((...point: number[]) => boolean | number),
  scope: Scope,
): PointCondition {
  const places = decimalPlaces(geometry);
  if (typeof where === "function")
    return { holds: (point) => Boolean(where(...point.map((x, k) => rounded(x, places[k])))), mayHold: () => true };
  const condition = asScalar(scope.formula(where));
  if (leavesOf([condition]).some(({ source, derivative }) => source !== COORDINATE || derivative.length > 0))
    fail("invalid-problem", `${excerpt(where)} may depend on the coordinates only.`);
  const valueAt = withTies(condition);
  const { min, max } = geometry.boundingBox;
  const lastPlaces = places.map((count) => 10 ** -count);
  const arithmetic = min.map((low, k) => 1e-14 * Math.max(-low, max[k]));
  return {
    holds(given, { tolerances, corners } = { tolerances: lastPlaces }) {
      const point = given.map((x, k) => (isShort(x, places[k]) ? rounded(x, places[k]) : x));
      const errors = given.map((x, k) => (isShort(x, places[k]) ? 1e-15 * Math.abs(point[k]) : arithmetic[k]));
      const value = valueAt(point, (comparison) => {
        const { op } = comparison;
        const isEquality = op === "equal" || op === "notEqual";
        if (isWithin(comparison, point, isEquality ? tolerances : errors)) return true;
        // The centres of a mesh's sides lie strictly inside a circle through their vertices, and may be selected as such.
        if (!corners || op === "less") return false;
        return isChord(comparison, point, corners, isEquality ? tolerances : arithmetic);
      });
      if (Number.isNaN(value)) fail("not-finite", `${excerpt(where)} is not finite at ${pointText(given)}.`);
      return value !== 0;
    },
    mayHold: (box) =>
      rangeOf(condition, ({ component }) => [box.min[component], box.max[component]], 0).some((end) => end !== 0),
  };
}
