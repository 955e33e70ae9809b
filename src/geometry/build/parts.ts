import { atPlace } from "../../base/errors.js";
import { type BoundaryPart, facetsOf } from "../boundary.js";
import { check } from "../checks.js";
import { properFacets } from "../domain.js";
import type { Geometry } from "../geometry.js";
import { type PatchGeometry, patchGeometry } from "../multipatch.js";

/** The same geometry with more names for parts of its boundary, such as `{ inlet: { where: "x == 0" } }`. */
export function nameBoundaries<G extends Geometry>(geometry: G, parts: Readonly<Record<string, BoundaryPart>>): G {
  const boundaries = new Map(geometry.boundaries);
  for (const [name, part] of Object.entries(parts)) {
    check(name !== "all" && name !== "rest", `"${name}" has a meaning already. Choose another name.`);
    boundaries.set(
      name,
      atPlace(name, () => facetsOf(geometry, part)),
    );
  }
  return { ...geometry, boundaries };
}

/** The boundary, or a part of it, as a geometry of curves or surfaces. */
export function boundaryOf(geometry: Geometry, part: BoundaryPart = "all"): PatchGeometry {
  check(geometry.kind === "patches" && geometry.parametricDimension > 1, "expected a geometry of surfaces or volumes.");
  const facets = properFacets(geometry, facetsOf(geometry, part));
  check(facets.length > 0, "this geometry is closed, and has no boundary.");
  return patchGeometry(
    facets.map((facet) => geometry.sides[facet].shape),
    { unit: geometry.unit },
  );
}
