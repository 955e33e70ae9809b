// The places at which the exact solution has unbounded derivatives, so that a peak there grows with refinement.
// The angles are those of Williams, "Stress singularities resulting from various boundary conditions in angular corners" (1952).
import { groupedBy, largest, smallest } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import type { Essential } from "../forms/dirichlet.js";
import type { LocatedPeak } from "../forms/extrema.js";
import type { Field } from "../forms/field.js";
import { angleBetween, type Flank, flanksAt, verticesAround } from "../forms/wedges.js";
import { type Expr, leavesOf, ZERO } from "../formula/expression.js";
import type { Point } from "../geometry/box.js";
import { START } from "../geometry/cylinder.js";
import { facetsBesides } from "../geometry/domain.js";
import { untrimmed } from "../geometry/geometry.js";
import { closestPoint } from "../geometry/inversion.js";
import type { Workspace } from "../kernels/workspace.js";
import { distance } from "../linalg/small.js";
import { isMaterialCorner } from "./materialCorners.js";
import type { Setup } from "./setup.js";

/** How a part of the boundary is held. */
interface Support {
  /** The given value of each component, if it has one. */
  readonly values: readonly (Expr | undefined)[];
  readonly holdsSlope: boolean;
  readonly facets: readonly number[];
}

/** A face at a vertex, with its support. */
type Side = Flank & { readonly support: Support };

const isFree = ({ support }: Side) => !support.values.some(Boolean);
const isInitial = ({ support }: Side) => support.facets[0] === START;

/** The boundary, in parts that are held alike, and the start of time. */
function supportsOf({ conditions, equation }: Setup, { space }: Field): Support[] {
  const weak = conditions.natural.flatMap(({ imposes, slips, facets }): Essential | Essential[] => {
    // A wall with slip holds one component, as a plane of symmetry does.
    return slips ? [{ facets, values: [undefined, ZERO] }] : (imposes ?? []);
  });
  const held: Essential[] = [...conditions.essential, ...weak];
  const inside = conditions.tied.map(({ facets, opposite }) => ({ facets: [...facets, ...opposite] }));
  const holders = new Map(
    facetsBesides(space.geometry, [...conditions.periodic, ...inside]).map((facet) => [facet, [] as number[]]),
  );
  for (const [k, { facets }] of held.entries()) for (const facet of facets) holders.get(facet)?.push(k);
  const supports = groupedBy(holders, ([, list]) => `${list}`).map((group) => {
    const own = group[0][1].map((k) => held[k]);
    return {
      values: Array.from({ length: space.components }, (_, c) => own.find(({ values }) => values[c])?.values[c]),
      holdsSlope: own.some(({ normalDerivative }) => normalDerivative),
      facets: group.map(([facet]) => facet),
    };
  });
  return equation.start ? [...supports, { values: [equation.start], holdsSlope: false, facets: [START] }] : supports;
}

/** Whether the material of an elastic body contracts sideways, which a clamped side or another material then hinders. */
function contracts({ problem: { equation } }: Setup): boolean {
  return equation.type === "elasticity" && equation.poissonRatio !== 0 && equation.lambda !== 0;
}

/** What makes the corner or edge between two sides singular, if anything does. */
function wedgeSingularity(setup: Setup, field: Field, a: Side, b: Side): string | undefined {
  const differs = (c: number) =>
    Math.abs(a.values[c] - b.values[c]) > 0.01 * (largest(field.coefficients) - smallest(field.coefficients));
  const sharesComponent = (c: number) => a.support.values[c] && b.support.values[c];
  if (a.support !== b.support && a.values.some((_, c) => sharesComponent(c) && differs(c)))
    return "a jump of the given values";
  if (isInitial(a) || isInitial(b)) return undefined;

  // Straight cells along a curved side meet at small angles.
  const slack = field.space.simplices ? 30.5 : 2;
  const angle = angleBetween(a, b);
  if (angle > 180 + slack) return "a re-entrant corner or edge";
  const isObtuse = angle > 90 + slack / 2;
  const kindOf = ({ support }: Side) => `${support.values.map(Boolean)} ${support.holdsSlope}`;
  if (kindOf(a) !== kindOf(b)) {
    const isClampedAndFree = a.support.values.every(Boolean) && isFree(b);
    return isObtuse || (isClampedAndFree && contracts(setup) && angle > 60) ? "the end of a support" : undefined;
  }
  const isHinged = setup.equation.order === 2 && !isFree(a) && !a.support.holdsSlope;
  return isHinged && isObtuse && angle < 180 - slack ? "an obtuse corner of a simple support" : undefined;
}

/** The points at which a load or a support is concentrated. They may lack the time. */
function singularPoints({ problem, conditions }: Setup): { at: Point; name: string }[] {
  const loads = (problem.pointLoads ?? []).map(({ at }) => ({ at, name: "a point load" }));
  const spots = conditions.spots.flatMap(({ points, force }) =>
    points.map((at) => ({ at, name: force ? "a point load" : "a point support" })),
  );
  return [...loads, ...spots];
}

/** The highest derivative of the solution in an expression, or -Infinity. The second field of a mixed method counts as two. */
function orderIn(expr: Expr, { scheme }: Setup, field: Field): number {
  const orders = leavesOf([expr]).flatMap(({ source, derivative }) => {
    if (source === field) return [derivative.length];
    return scheme?.mixed && source.kind === "field" ? [derivative.length + 2] : [];
  });
  return largest(orders);
}

/** The singular place that a peak of an expression lies on, in words, if it lies on one. */
export function* singularityAt(
  ws: Workspace,
  setup: Setup,
  field: Field,
  expr: Expr,
  peak: LocatedPeak,
): Steps<string | undefined> {
  const { space } = field;
  const { order } = setup.equation;
  const { parametricDimension, physicalDimension } = untrimmed(space.geometry);
  const derivatives = orderIn(expr, setup, field);
  if (order === 0 || derivatives < 0) return undefined;
  const { all, touched } = yield* verticesAround(ws, space, expr, peak, space.geometry.parametricDimension > 2);
  const apart = (a: Point, b: Point) => distance(a.slice(0, physicalDimension), b);
  const lengths = all.map((vertex) => apart(all[0], vertex));
  const size = largest(lengths);

  // The response to a point load is like r^(2 order - dimension), or its product with log r.
  if (parametricDimension > 1 && derivatives >= 2 * order - parametricDimension) {
    const point = singularPoints(setup).find(({ at }) => apart(at, peak.at) <= size);
    if (point) return point.name;
  }
  const edges = setup.conditions.spots.flatMap((spot) => spot.edges);
  if (edges.some(({ curve }) => closestPoint(curve, peak.at).distance <= size / 2))
    return "an edge that is held or loaded";
  if (derivatives < order || touched.length === 0) return undefined;

  const sides = touched.map((): Side[] => []);
  for (const support of supportsOf(setup, field)) {
    const values = support.values.map((value) => value ?? ZERO);
    const flanks = yield* flanksAt(ws, space, touched, space.boundary(support.facets), values);
    for (const [v, own] of flanks.entries()) sides[v].push(...own.map((flank) => ({ ...flank, support })));
  }
  const radius = 0.05 * smallest(lengths.filter((length) => length > 1e-6 * size));
  for (const [v, vertex] of touched.entries()) {
    const wedges = sides[v].flatMap((a) => sides[v].map((b) => wedgeSingularity(setup, field, a, b)));
    const wedge = wedges.find(Boolean);
    if (wedge) return wedge;
    const onFreeSide = contracts(setup) && sides[v].some(isFree);
    if (size > 0 && isMaterialCorner(setup, space, vertex, radius, onFreeSide)) return "a corner between materials";
  }
  return undefined;
}
