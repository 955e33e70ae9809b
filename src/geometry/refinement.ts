// Operations that change how a patch is written, and keep its shape.
import { forEachIndex } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { basisRange, bernsteinBasis, breaksOf, checkedBasis, elevatedBasis, HIGHEST_DEGREE } from "./basis.js";
import type { Point } from "./box.js";
import { DIRECTIONS, inBases, type Patch, pointAt } from "./patch.js";

function perDirection<T>(shape: Patch, items: readonly T[], name: string): readonly T[] {
  if (items.length === shape.bases.length) return items;
  throw new KnotspanError(
    "invalid-argument",
    `${name}: expected one for each of the ${shape.bases.length} directions, but got ${items.length}.`,
  );
}

/** The point of a patch at a parameter. */
export function evaluatePatch(shape: Patch, parameter: Point): number[] {
  for (const [k, value] of perDirection(shape, parameter, "parameter").entries()) {
    const [low, high] = basisRange(shape.bases[k]);
    if (!(value >= low && value <= high))
      throw new KnotspanError(
        "outside-domain",
        `parameter: ${DIRECTIONS[k]} = ${value} is not between ${low} and ${high}.`,
      );
  }
  return pointAt(shape, parameter);
}

/** The same patch with more knots: one list for each direction, in which a knot may stand several times. */
export function insertKnots(shape: Patch, knots: readonly (readonly number[])[]): Patch {
  const bases = perDirection(shape, knots, "knots").map((added, k) => {
    const basis = shape.bases[k];
    const [low, high] = basisRange(basis);
    const stray = added.find((knot) => !(knot > low && knot < high));
    if (stray !== undefined)
      throw new KnotspanError("invalid-argument", `knots[${k}]: ${stray} is not between ${low} and ${high}.`);
    return checkedBasis(basis.degree, Float64Array.from([...basis.knots, ...added]).sort(), DIRECTIONS[k]);
  });
  return inBases(shape, bases);
}

/** The same patch with its degrees raised by a number, or by one for each direction. Its smoothness stays. */
export function elevateDegree(shape: Patch, by: number | readonly number[] = 1): Patch {
  const bases = perDirection(shape, typeof by === "number" ? shape.bases.map(() => by) : by, "by").map((step, k) => {
    const basis = shape.bases[k];
    if (!Number.isInteger(step) || step < 0 || basis.degree + step > HIGHEST_DEGREE) {
      throw new KnotspanError(
        "invalid-argument",
        `by: expected a whole number from 0 to ${HIGHEST_DEGREE - basis.degree}, but got ${step}.`,
      );
    }
    return elevatedBasis(basis, step);
  });
  return inBases(shape, bases);
}

/** Bezier extraction: the polynomial or rational pieces of a patch, the first direction fastest, on their own parameter ranges. */
export function bezierPatches(shape: Patch): Patch[] {
  const breaks = shape.bases.map(breaksOf);
  const pieces: Patch[] = [];
  forEachIndex(
    breaks.map((list) => list.length - 1),
    (index) => {
      pieces.push(
        inBases(
          shape,
          shape.bases.map(({ degree }, k) => bernsteinBasis(degree, breaks[k][index[k]], breaks[k][index[k] + 1])),
        ),
      );
    },
  );
  return pieces;
}
