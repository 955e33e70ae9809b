// When a point just outside a domain was meant to be on its boundary.
import { largest, smallest, sumOf } from "../base/arrays.js";
import { diameterOf, type Point } from "./box.js";
import { minus } from "./build/vectors.js";
import type { MeshGeometry } from "./mesh.js";
import type { PatchGeometry } from "./multipatch.js";
import { sagNear } from "./sheet.js";

/** A number such as 2 or 0.5 is taken to have this many digits. */
const FEWEST_DIGITS = 3;
/** The most that rounding is taken to move a point, as a share of the domain's size. */
const LARGEST_ROUNDING = 1e-3;

/**
 * For each coordinate, half a unit of the last digit that was typed. Trailing zeros are lost, so the longest coordinate tells
 * how many digits, or how many decimal places, all of them had. A zero is exact.
 */
function roundingErrors(point: Point): number[] {
  const typed = point.map((x) => {
    const [mantissa, exponent] = Math.abs(x).toExponential().split("e");
    const digits = Math.max(FEWEST_DIGITS, mantissa.replace(".", "").length);
    return { digits, leadingPlace: Number(exponent), lastPlace: x === 0 ? Infinity : Number(exponent) + 1 - digits };
  });
  const mostDigits = largest(typed.map(({ digits }) => digits));
  const finestPlace = smallest(typed.map(({ lastPlace }) => lastPlace));
  return typed.map(({ leadingPlace }, k) =>
    point[k] === 0 ? 0 : 0.5 * 10 ** Math.max(finestPlace, leadingPlace + 1 - mostDigits),
  );
}

/** Whether a point stands for the `nearest` one of a domain: it is within the digits typed, or within the sag of a mesh. */
export function isWithinMargin(geometry: PatchGeometry | MeshGeometry, point: Point, nearest: Point): boolean {
  const size = diameterOf(geometry.boundingBox);
  const outwards = minus(point, nearest);
  const gap = Math.hypot(...outwards);
  if (gap <= 1e-6 * size) return true;
  // Only the part of each error that is normal to the boundary takes the point off it.
  const rounding = sumOf(roundingErrors(point).map((error, k) => (error * Math.abs(outwards[k])) / gap));
  const margin = 1e-6 * size + Math.min(rounding, LARGEST_ROUNDING * size);
  return gap <= margin || (geometry.kind === "mesh" && gap <= margin + sagNear(geometry, point, outwards));
}
