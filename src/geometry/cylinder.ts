import type { Domain } from "./domain.js";
import type { MeshGeometry } from "./mesh.js";
import type { PatchGeometry } from "./multipatch.js";

/** A domain in space times the interval from 0 to `end`. Its last coordinate is the time, and its boundary is that of `base`. */
export interface SpaceTimeGeometry extends Domain {
  readonly kind: "space-time";
  readonly base: PatchGeometry | MeshGeometry;
  readonly end: number;
}

/** The facets at t = 0 and at t = end. They are no part of the boundary, but spaces give their regions. */
export const START = -1;
export const END = -2;

export function cylinderOver(base: PatchGeometry | MeshGeometry, end: number): SpaceTimeGeometry {
  const { boundaries, subdomains, unit, warnings, boundaryNumbers, patchCount, outerFacets, collapsedFacets } = base;
  return {
    kind: "space-time",
    base,
    end,
    parametricDimension: base.parametricDimension + 1,
    physicalDimension: base.physicalDimension + 1,
    boundingBox: { min: [...base.boundingBox.min, 0], max: [...base.boundingBox.max, end] },
    boundaries,
    subdomains,
    unit,
    axisymmetric: base.axisymmetric,
    warnings,
    boundaryNumbers,
    patchCount,
    outerFacets,
    collapsedFacets,
    facetPoints: (facet) =>
      [0.01, 0.5, 0.99].flatMap((share) => base.facetPoints(facet).map((x) => [...x, share * end])),
    facetName: base.facetName,
    innerPoint: () => [...base.innerPoint(), 0.47 * end],
  };
}

/** The same domain with the names `initial` and `final` for its ends, unless its boundary has them. */
export function withNamedEnds(cylinder: SpaceTimeGeometry): SpaceTimeGeometry {
  return { ...cylinder, boundaries: new Map([["initial", [START]], ["final", [END]], ...cylinder.boundaries]) };
}
