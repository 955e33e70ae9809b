import { fail, KnotspanError } from "../base/errors.js";
import { didYouMean, excerpt, listOf, pointText } from "../base/wording.js";
import { evaluate, leavesOf } from "../formula/expression.js";
import { COORDINATE, type Frame } from "../formula/frame.js";
import { Scope } from "../formula/scope.js";
import { asScalar } from "../formula/value.js";
import { diameterOf, type Point } from "./box.js";
import type { Geometry } from "./geometry.js";
import { facetOf, type PatchSide } from "./multipatch.js";
import { sideName } from "./topology.js";

/**
 * A part of the boundary: `"all"`, a name or number from the file or shape, a side of a single patch, a side of a
 * given patch, the sides on which a condition holds, or a list of these.
 */
export type BoundaryPart =
  | string
  | number
  | PatchSide
  | {
      /** A formula or a function of the coordinates. */
      readonly where: string | ((...point: number[]) => boolean | number);
    }
  | readonly BoundaryPart[];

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

/** A condition on the coordinates. They are rounded to 12 digits of the domain's size, so that `x == 1` can hold. */
export function pointTest(
  geometry: Geometry,
  where: string | ((...point: number[]) => boolean | number),
  scope: Scope,
): (point: Point) => boolean {
  const digits = 12 - Math.ceil(Math.log10(diameterOf(geometry.boundingBox)));
  const rounded = (x: number) =>
    Number(`${Math.round(x * 10 ** digits)}e${-digits}`) || (Math.abs(x) * 10 ** digits < 1 ? 0 : x);
  if (typeof where === "function") return (point) => Boolean(where(...point.map(rounded)));
  const condition = asScalar(scope.formula(where));
  if (leavesOf([condition]).some(({ source, derivative }) => source !== COORDINATE || derivative.length > 0)) {
    fail("invalid-problem", `${excerpt(where)} may depend on the coordinates only.`);
  }
  return (point) => {
    const [value] = evaluate([condition], ({ component }) => rounded(point[component]));
    if (Number.isNaN(value))
      throw new KnotspanError("not-finite", `${excerpt(where)} is not finite at ${pointText(point)}.`);
    return value !== 0;
  };
}

function facetsWhere(geometry: Geometry, holds: (point: Point) => boolean): number[] {
  const facets = geometry.outerFacets.filter((facet) => {
    const answers = geometry.facetPoints(facet).map(holds);
    if (answers.includes(true) && answers.includes(false)) {
      fail(
        "invalid-problem",
        `the condition holds on a part of ${geometry.facetName(facet)} only. It must select whole sides: change it, or split the patch there.`,
      );
    }
    return answers[0];
  });
  return facets.length > 0
    ? facets
    : fail(
        "invalid-problem",
        "the condition holds on no side of the boundary. `knotspan info FILE --sides` tells where they lie.",
      );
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
      return "where" in item
        ? facetsWhere(geometry, pointTest(geometry, item.where, scope))
        : [sideFacet(geometry, item as PatchSide)];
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
