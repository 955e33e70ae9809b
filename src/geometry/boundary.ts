import { fail } from "../base/errors.js";
import { didYouMean, excerpt, listOf } from "../base/wording.js";
import type { Frame } from "../formula/frame.js";
import { Scope } from "../formula/scope.js";
import type { Point } from "./box.js";
import { type Geometry, untrimmed } from "./geometry.js";
import { facetOf, type PatchSide } from "./multipatch.js";
import { pointCondition } from "./selection/condition.js";
import { facetsNear } from "./selection/near.js";
import { facetsWhere } from "./selection/where.js";
import { sideName } from "./topology.js";

/**
 * A part of the boundary: `"all"`, a name or number from the file or shape, a side of a single patch, a side of a
 * given patch, the sides on which a condition holds, the piece that is nearest to a point, or a list of these.
 */
export type BoundaryPart =
  | string
  | number
  | PatchSide
  | {
      /** A formula or a function of the coordinates. */
      readonly where: string | ((...point: number[]) => boolean | number);
    }
  | {
      /** Selects the nearest side of a patch. On a mesh, the region around the nearest facet that no crease above 30 degrees cuts. */
      readonly near: Point;
    }
  | {
      /** For a support or a force alone: a point of the domain. */
      readonly point: Point;
    }
  | {
      /** For a support or a force alone: the edge of a solid that is nearest to this point. */
      readonly edge: Point;
    }
  | readonly BoundaryPart[];

export function isSpot(part: BoundaryPart): part is { readonly point: Point } | { readonly edge: Point } {
  return typeof part === "object" && ("point" in part || "edge" in part);
}

/** The space in which formulas on a geometry live. */
export function frameOf({ physicalDimension, parametricDimension, patchCount, kind, axisymmetric }: Geometry): Frame {
  return {
    axisymmetric,
    dimension: physicalDimension,
    time: kind === "space-time",
    embedded: parametricDimension < physicalDimension,
    patches: patchCount,
  };
}

/** The names by which parts of a boundary can be called. */
export function boundaryNames(geometry: Geometry): string[] {
  if (geometry.kind === "space-time") return boundaryNames(geometry.base);
  const sides = geometry.kind === "patches" && geometry.patches.length === 1 ? geometry.outerFacets.map(sideName) : [];
  return [...new Set([...geometry.boundaries.keys(), ...sides])];
}

function sideFacet(geometry: Geometry, side: PatchSide): number {
  if (geometry.kind === "space-time") return sideFacet(geometry.base, side);
  if (geometry.kind !== "patches")
    fail("invalid-problem", 'a mesh has no patches. Use a name, or { "where": "x == 0" }.');
  const facet = facetOf(geometry.patches, side);
  if (geometry.outerFacets.includes(facet) || geometry.collapsedFacets.has(facet)) return facet;
  return fail("invalid-problem", `${geometry.facetName(facet)} is an interface, not a part of the boundary.`);
}

/** The facets of a part of the boundary, in ascending order. `rest` gives those that `"rest"` stands for. */
export function facetsOf(
  geometry: Geometry,
  part: BoundaryPart,
  scope = Scope.of(frameOf(geometry)),
  rest?: readonly number[],
): number[] {
  const spatial = geometry.kind === "space-time" ? geometry.base : geometry;
  const collect = (item: BoundaryPart): readonly number[] => {
    if (Array.isArray(item)) return item.flatMap(collect);
    if (typeof item === "object" && item !== null) {
      if (isSpot(item))
        fail(
          "invalid-problem",
          `points and edges take "dirichlet" or "force" in a stationary problem, and nothing else. Name a side.`,
        );
      if ("where" in item) return facetsWhere(geometry, pointCondition(geometry, item.where, scope));
      if ("near" in item) return facetsNear(untrimmed(geometry), item.near);
      return [sideFacet(geometry, item as PatchSide)];
    }
    const typed = `${item}`;
    const exact = geometry.boundaries.has(typed);
    const alike = exact
      ? []
      : ["all", ...boundaryNames(geometry)].filter((own) => own.toLowerCase() === typed.toLowerCase());
    const name = alike.length === 1 ? alike[0] : typed;
    if (name === "all") return geometry.outerFacets;
    if (name === "rest")
      return rest ?? fail("invalid-problem", `"rest" has a meaning only in the list of boundary conditions.`);
    const named = geometry.boundaries.get(name) ?? geometry.boundaries.get(geometry.boundaryNumbers?.get(name) ?? name);
    if (named) return named;
    if (spatial.kind === "patches" && spatial.patches.length === 1 && /^([uvws][01]|[1-8])$/.test(name))
      return [sideFacet(geometry, { patch: 0, side: name })];
    const names = boundaryNames(geometry);
    const known =
      names.length > 0
        ? `This geometry has: ${listOf(names)}.`
        : `This geometry has no names: use "all"${spatial.kind === "patches" ? ', { "patch": 0, "side": "u0" }' : ""} or { "where": "x == 0" }.`;
    return fail(
      "invalid-problem",
      `no boundary is named "${excerpt(name)}".${didYouMean(name, [...names, "all", "rest"])} ${known}`,
    );
  };
  return [...new Set(collect(part))].sort((a, b) => a - b);
}
