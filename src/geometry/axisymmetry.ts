// Planar domains that stand for bodies of revolution: x is the radius, and y runs along the axis.
import { fail } from "../base/errors.js";
import { pointText } from "../base/wording.js";
import type { Geometry } from "./geometry.js";

/** Points within this share of the domain's size from the axis are on it. */
const ON_AXIS = 1e-9;

export function axisTolerance({ boundingBox }: Geometry): number {
  return ON_AXIS * boundingBox.max[0];
}

/**
 * A planar domain as the section of a body of revolution about the y axis. On its spaces, integrals are over that body, and
 * `div` and `laplace` are those of cylindrical coordinates.
 */
export function axisymmetric<G extends Geometry>(geometry: G): G {
  if (geometry.axisymmetric) return geometry;
  if (geometry.kind === "space-time" || geometry.parametricDimension !== 2 || geometry.physicalDimension !== 2)
    fail(
      "invalid-geometry",
      "a body of revolution needs a planar domain, whose x is the radius and whose y is the axis.",
    );
  const points = geometry.outerFacets.flatMap((facet) => geometry.facetPoints(facet));
  const beyond = points.find(([x]) => x < -Math.abs(axisTolerance(geometry)));
  if (beyond)
    fail(
      "invalid-geometry",
      `the domain reaches across the axis, to ${pointText(beyond)}. Give the half with x >= 0 only.`,
    );
  return { ...geometry, axisymmetric: true };
}

/** The facets on the axis of a body of revolution. They are no part of that body's surface. */
export function axisFacets(geometry: Geometry): number[] {
  if (!geometry.axisymmetric) return [];
  const tolerance = axisTolerance(geometry);
  return geometry.outerFacets.filter((facet) => geometry.facetPoints(facet).every(([x]) => x <= tolerance));
}

/** A space with the measure of its planar section, in which the axis has a length. Other spaces stay as they are. */
export function inSection<S extends { readonly geometry: Geometry }>(space: S): S {
  if (!space.geometry.axisymmetric) return space;
  return { ...space, geometry: { ...space.geometry, axisymmetric: false } };
}
