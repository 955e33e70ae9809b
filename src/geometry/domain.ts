// Facets are the pieces of the boundary: sides of patches or of cells.
import type { BoundingBox, Point } from "./box.js";

/** What all kinds of geometry have in common. `geometryInfo` tells more. */
export interface Domain {
  readonly kind: string;
  readonly parametricDimension: number;
  readonly physicalDimension: number;
  /** A box that holds the domain. */
  readonly boundingBox: BoundingBox;
  /** @internal The facets of each named boundary part. */
  readonly boundaries: ReadonlyMap<string, readonly number[]>;
  /** The patches, or on a mesh the regions, of each named or numbered subdomain. */
  readonly subdomains?: ReadonlyMap<string, readonly number[]>;
  /** The unit of the coordinates, such as `mm`, if a file states one. */
  readonly unit?: string;
  /** Whether it is the section of a body of revolution. Integrals are then over that body. */
  readonly axisymmetric?: boolean;
  /** What the user should know, as sentences. */
  readonly warnings: readonly string[];
  /** The format of the file that it was read from. */
  readonly format?: string;
  /** @internal The points of each named group of points. */
  readonly namedPoints?: ReadonlyMap<string, readonly Point[]>;
  /** @internal The name of each boundary part that a file also numbers. */
  readonly boundaryNumbers?: ReadonlyMap<string, string>;
  /** @internal The number of regions that `byPatch` tells apart. */
  readonly patchCount: number;
  /** @internal The facets that make up the boundary, in ascending order. */
  readonly outerFacets: readonly number[];
  /** @internal Facets that have shrunk to a point or a line. They have no normal and no measure. */
  readonly collapsedFacets: ReadonlySet<number>;
  /** @internal Some points inside a facet, by which a formula selects it. */
  facetPoints(facet: number): Point[];
  /** @internal How messages call a facet. */
  facetName(facet: number): string;
  /** @internal Some point inside the domain. */
  innerPoint(): Point;
}

/** The facets that are not collapsed, among the given ones or on the whole boundary. */
export function properFacets({ outerFacets, collapsedFacets }: Domain, facets = outerFacets): number[] {
  return facets.filter((facet) => !collapsedFacets.has(facet));
}

/** The facets of the boundary that have a measure, and are in none of some parts. */
export function facetsBesides(domain: Domain, parts: readonly { readonly facets: readonly number[] }[]): number[] {
  const taken = new Set(parts.flatMap(({ facets }) => facets));
  return properFacets(domain).filter((facet) => !taken.has(facet));
}
