import { boundaryNames, facetsOf } from "./boundary.js";
import type { Point } from "./box.js";
import { properFacets } from "./domain.js";
import type { Geometry } from "./geometry.js";

/** The name of a part of the boundary, and a point on it at which to write the name. */
export interface BoundaryLabel {
  readonly name: string;
  readonly point: Point;
}

/** More labels than this would hide the model. */
const MOST_LABELS = 64;

/** A label for each named part, and for the sides of patches that have no name, if they are few. */
export function boundaryLabels(geometry: Geometry): BoundaryLabel[] {
  const labelled = new Set<number>();
  const label = (name: string, facets: readonly number[]): BoundaryLabel[] => {
    const proper = properFacets(geometry, facets);
    if (proper.length === 0) return [];
    for (const facet of proper) labelled.add(facet);
    const points = geometry.facetPoints(proper[proper.length >> 1]);
    return [{ name, point: points[points.length >> 1] }];
  };
  const named = boundaryNames(geometry)
    .slice(0, MOST_LABELS)
    .flatMap((name) => {
      const facets = geometry.boundaries.get(name) ?? facetsOf(geometry, name);
      return geometry.boundaries.has(name) || !labelled.has(facets[0]) ? label(name, facets) : [];
    });
  const others = geometry.kind === "patches" ? geometry.outerFacets.filter((facet) => !labelled.has(facet)) : [];
  if (named.length + others.length > MOST_LABELS) return named;
  return [...named, ...others.flatMap((facet) => label(geometry.facetName(facet), [facet]))];
}
