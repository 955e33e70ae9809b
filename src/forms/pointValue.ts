import { tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { pointText, short } from "../base/wording.js";
import { diameterOf, type Point } from "../geometry/box.js";
import { untrimmed } from "../geometry/geometry.js";
import { isWithinMargin } from "../geometry/margin.js";
import { locatePoint } from "../geometry/multipatch.js";
import { applyRow } from "../geometry/net.js";
import { pointAt } from "../geometry/patch.js";
import { distance } from "../linalg/small.js";
import type { Location } from "../spaces/blocks.js";
import { functionsAt, pointOfLocation } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import type { FieldSource } from "./fieldSource.js";

/** The point in space of the domain that is nearest to one outside it, if that is within `reach` and at a time of the domain. */
function nearestOfDomain(space: Space, point: Point, reach: number): Point | undefined {
  const { geometry } = space;
  const base = untrimmed(geometry);
  const time = point[base.physicalDimension];
  if (geometry.kind === "space-time" && (time < 0 || time > geometry.end * (1 + 1e-12))) return undefined;
  if (base.kind === "patches") {
    const found = locatePoint(base, point.slice(0, base.physicalDimension), reach);
    return found && pointAt(base.patches[found.patch], found.parameter);
  }
  // On a mesh only the space knows the domain, which may be the limit of subdivision.
  const location = space.locate(point, reach);
  return location && pointOfLocation(space, location).slice(0, base.physicalDimension);
}

/** The location on the boundary that a point outside stands for, if there is one, and the point's distance if it is small. */
export function locateOnBoundary(space: Space, point: Point): { location?: Location; gap?: number } {
  const base = untrimmed(space.geometry);
  const reach = 0.1 * diameterOf(base.boundingBox);
  const nearest = nearestOfDomain(space, point, reach);
  if (!nearest) return {};
  const inSpace = point.slice(0, nearest.length);
  if (!isWithinMargin(base, inSpace, nearest)) return { gap: distance(inSpace, nearest) };
  return { location: space.locate([...nearest, ...point.slice(nearest.length)], reach) };
}

/** Where a point is in a space. It must be in the domain, within the digits typed or the sag of a mesh. */
export function locateOrRefuse(space: Space, point: Point): Location {
  const { physicalDimension, boundingBox, kind } = space.geometry;
  if (!Array.isArray(point) || point.length !== physicalDimension || !point.every(Number.isFinite)) {
    throw new KnotspanError(
      "invalid-argument",
      `expected a point of ${physicalDimension} coordinates, but got ${JSON.stringify(point)}.`,
    );
  }
  const inside = space.locate(point);
  if (inside) return inside;
  const { location, gap } = locateOnBoundary(space, point);
  if (location) return location;
  const cornerText = (corner: Point) => `[${corner.map((x) => short(x, 12)).join(", ")}]`;
  const extent = `between ${cornerText(boundingBox.min)} and ${cornerText(boundingBox.max)}`;
  const cure = gap === undefined ? "Move it inside." : `It is ${short(gap, 2)} away. Move it inside.`;
  throw new KnotspanError(
    "outside-domain",
    `the point ${pointText(point, kind === "space-time", 15)} is outside the domain, which lies ${extent}. ${cure}`,
  );
}

/** The components of a field at a location. */
export function valueAt({ space, coefficients }: FieldSource, location: Location): number[] {
  const row = functionsAt(space, location);
  return tabulate(space.components, (c) => applyRow(row, coefficients, c * space.size));
}
