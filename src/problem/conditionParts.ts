// Where the conditions of a problem act: on facets, at points and edges, or between two parts.
import { atPlace, hasCode, refuse } from "../base/errors.js";
import type { Equation } from "../equations/equation.js";
import { componentShape, type Data } from "../forms/data.js";
import { axisFacets } from "../geometry/axisymmetry.js";
import { type BoundaryPart, facetsOf, isSpot } from "../geometry/boundary.js";
import { nearestEdge } from "../geometry/edges.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Interface } from "../geometry/topology.js";
import { dirichletValues, type Spot, type TiedParts } from "./conditions.js";
import { totalOf } from "./loads.js";
import type { PartIntegrals } from "./partIntegrals.js";
import { periodicPairs, rigidMapBetween } from "./periodic.js";
import type { ConditionSpec } from "./schema/boundary.js";

/** What the problem around a list of conditions offers them. */
export interface ConditionContext {
  readonly integrals: PartIntegrals;
  /** Whether its method takes constraints that couple coefficients. */
  readonly canTie: boolean;
  /** Whether its space can join sides of patches. */
  readonly canJoin: boolean;
}

function itemsOf(part: BoundaryPart | undefined): BoundaryPart[] {
  return Array.isArray(part) ? part.flatMap(itemsOf) : [part ?? []];
}

/** A condition with the points of a named group in place of its name. A part of the boundary with that name comes first. */
export function withNamedPoints(
  spec: ConditionSpec,
  { namedPoints, boundaries, boundaryNumbers }: Geometry,
): ConditionSpec {
  if (!namedPoints?.size) return spec;
  const on = itemsOf(spec.on).map((item) => {
    const name = `${item}`;
    const points = boundaries.has(name) || boundaryNumbers?.has(name) ? undefined : namedPoints.get(name);
    return points?.map((point) => ({ point })) ?? item;
  });
  return { ...spec, on };
}

/** Whether a condition is on points or edges, and not on sides. */
export function isOnSpot({ on }: ConditionSpec): boolean {
  return itemsOf(on).some(isSpot);
}

export function spotOf(spec: ConditionSpec, index: number, { components }: Equation, data: Data): Spot {
  const place = `boundary[${index}]`;
  const other = Object.entries(spec).find(
    ([key, value]) => value !== undefined && !["on", "dirichlet", "force"].includes(key),
  );
  if (other) refuse(`${place}.${other[0]}`, `a point or an edge takes "dirichlet" or "force" only.`);
  const specs = itemsOf(spec.on);
  if (!specs.every(isSpot))
    refuse(`${place}.on`, "one list cannot mix sides with points or edges. Give each kind its own condition.");
  const points = specs.flatMap((own) => ("point" in own ? [own.point] : []));
  const edges = specs.flatMap((own) =>
    "edge" in own ? atPlace(`${place}.on`, () => nearestEdge(data.geometry, own.edge)) : [],
  );
  const spot = { index, points, edges };
  if (spec.dirichlet !== undefined)
    return { ...spot, values: dirichletValues(data, spec.dirichlet, `${place}.dirichlet`, components) };
  if (points.length > 0 && edges.length > 0)
    refuse(`${place}.on`, "a force cannot be spread over both points and edges. Give each its own condition.");
  return { ...spot, force: totalOf(data, spec.force ?? 0, `${place}.force`, componentShape(components)) };
}

/** Joins periodic parts in the space where that is possible, and else ties them. */
export function pairedParts(
  { facets, opposite, index }: Omit<TiedParts, "map">,
  { components, order }: Equation,
  geometry: Geometry,
  { canJoin, canTie, integrals }: ConditionContext,
): Interface[] | TiedParts {
  const mayTie = canTie && order < 2 && !geometry.axisymmetric;
  try {
    if (canJoin || !mayTie) return periodicPairs(geometry, facets, opposite, components);
  } catch (error) {
    if (!mayTie || !hasCode(error, "invalid-problem")) throw error;
  }
  return { index, facets, opposite, map: rigidMapBetween(geometry, integrals, facets, opposite) };
}

/** The facets of each condition, and those opposite. "rest" stands for the ones that no other condition names. */
export function partsOf(specs: readonly ConditionSpec[], data: Data): number[][][] {
  // The axis of a body of revolution is inside it, so it is in a part only if it is named.
  const axis = new Set(axisFacets(data.geometry));
  const select = (part: BoundaryPart, rest: readonly number[]) => {
    const facets = facetsOf(data.geometry, part, data.scope, rest);
    return itemsOf(part).includes("all") ? facets.filter((facet) => !axis.has(facet)) : facets;
  };
  const resolve = (spec: ConditionSpec, k: number, rest: readonly number[]) =>
    (["on", "periodic"] as const).map((key) => {
      const part = isOnSpot(spec) ? [] : (spec[key] ?? []);
      return atPlace(`boundary[${k}].${key}`, () => select(part, rest));
    });
  const parts = specs.map((spec, k) => resolve(spec, k, []));
  const taken = new Set(parts.flat(2));
  const rest = data.geometry.outerFacets.filter((facet) => !taken.has(facet) && !axis.has(facet));
  return specs.map((spec, k) =>
    [spec.on, spec.periodic].flatMap(itemsOf).includes("rest") ? resolve(spec, k, rest) : parts[k],
  );
}
