import { tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { pointText, short } from "../base/wording.js";
import type { Point } from "../geometry/box.js";
import { applyRow } from "../geometry/net.js";
import type { Location } from "../spaces/blocks.js";
import { functionsAt } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import type { FieldSource } from "./fieldSource.js";

/** Where a point is in a space. It must be in the domain. */
export function locateOrRefuse(space: Space, point: Point): Location {
  const { physicalDimension, boundingBox, kind } = space.geometry;
  if (!Array.isArray(point) || point.length !== physicalDimension || !point.every(Number.isFinite)) {
    throw new KnotspanError(
      "invalid-argument",
      `expected a point of ${physicalDimension} coordinates, but got ${JSON.stringify(point)}.`,
    );
  }
  const location = space.locate(point);
  if (location) return location;
  const [low, high] = [boundingBox.min, boundingBox.max].map((corner) => `[${corner.map((x) => short(x)).join(", ")}]`);
  throw new KnotspanError(
    "outside-domain",
    `the point ${pointText(point, kind === "space-time")} is outside the domain, which lies between ${low} and ${high}. Move it inside.`,
  );
}

/** The components of a field at a location. */
export function valueAt({ space, coefficients }: FieldSource, location: Location): number[] {
  const row = functionsAt(space, location);
  return tabulate(space.components, (c) => applyRow(row, coefficients, c * space.size));
}
