// Orients the boundary: it sorts the patches into connected bodies, whose normals point out of the material.
import { forEachIndex, largest, productOf, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { byPatch, constant } from "../../formula/expression.js";
import { breaksOf } from "../../geometry/basis.js";
import { boxAround, boxHolds, diameterOf, type Point } from "../../geometry/box.js";
import { reversed } from "../../geometry/build/pieces.js";
import { padded } from "../../geometry/build/vectors.js";
import { properFacets } from "../../geometry/domain.js";
import { closestPoint } from "../../geometry/inversion.js";
import { type PatchGeometry, patchGeometry, sideOfFacet } from "../../geometry/multipatch.js";
import { hullOf, inDimension, type Patch, pointAt, tangentsAt } from "../../geometry/patch.js";
import { atShares } from "../../geometry/topology.js";
import { DOUBLE } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import { determinant } from "../../linalg/small.js";
import { brokenHierarchicalFamily } from "../../spaces/boundary/surfaces.js";
import { compositeRule, gaussRule } from "../../spaces/gauss.js";
import { treeSpace } from "../../spaces/tree/treeSpace.js";
import { densityOf } from "./densities.js";
import { layerAt } from "./layers.js";
import { panelsOf } from "./panels.js";

/** A connected set of patches. */
export interface Body {
  readonly patches: readonly number[];
  /** Absent if the body is closed. Otherwise a facet, of the given geometry or of its boundary, at which it is open or branches. */
  readonly opening?: number;
  /** Whether it has two sides everywhere, on which the normals of its patches agree. */
  readonly orientable: boolean;
  /** The closed bodies that enclose it. If their number is odd, it is the wall of a cavity. */
  readonly within: readonly number[];
}

export interface Boundary {
  readonly geometry: PatchGeometry;
  readonly bodies: readonly Body[];
  /** For each patch, where it comes from: a facet of the given domain, or a patch of the given surface. */
  readonly origins: readonly number[];
}

/** The parameters of a sample point inside a patch, chosen to lie on no line of symmetry. */
const MARK = [0.4321, 0.5347];

/** The same geometry with more coordinates, which are zero. */
export function lifted(geometry: PatchGeometry, dimension: number): PatchGeometry {
  if (geometry.physicalDimension === dimension) return geometry;
  const lift = (point: Point) => padded(point, dimension);
  return {
    ...geometry,
    physicalDimension: dimension,
    patches: geometry.patches.map((shape) => inDimension(shape, dimension)),
    boundingBox: { min: lift(geometry.boundingBox.min), max: lift(geometry.boundingBox.max) },
    facetPoints: (facet) => geometry.facetPoints(facet).map(lift),
    innerPoint: () => lift(geometry.innerPoint()),
  };
}

/** The integral of (x - centre) . n, which adds up to a multiple of the volume that a closed body holds. */
function outflow(shape: Patch, centre: Point): number {
  const rules = shape.bases.map((basis) => compositeRule(gaussRule(basis.degree + 1), breaksOf(basis)));
  let sum = 0;
  forEachIndex(
    rules.map(({ weights }) => weights.length),
    (index) => {
      const { point, tangents } = tangentsAt(
        shape,
        index.map((i, k) => rules[k].points[i]),
      );
      sum +=
        productOf(index.map((i, k) => rules[k].weights[i])) *
        determinant([point.map((x, k) => x - centre[k]), ...tangents]);
    },
  );
  return sum;
}

/** Whether the sides u0, u1, v0 and v1 run with the rim of their patch, anticlockwise around its normal, or against it. */
const SENSE = [-1, 1, 1, -1];

/** The bodies, and for each patch 1 or -1 so that normals agree within a body and point out of a closed one. */
function connected(geometry: PatchGeometry): { bodies: Omit<Body, "within">[]; signs: number[] } {
  const { patches, interfaces, outerFacets, collapsedFacets } = geometry;
  const sides = 2 * geometry.parametricDimension;
  const links = patches.map((): { facet: number; other: number; sign: number }[] => []);
  for (const {
    facets,
    reversed: [backwards],
  } of interfaces) {
    const sign = SENSE[facets[0] % sides] * SENSE[facets[1] % sides] * (backwards ? 1 : -1);
    for (const [k, facet] of facets.entries())
      links[Math.floor(facet / sides)].push({ facet, other: Math.floor(facets[1 - k] / sides), sign });
  }
  const signs = patches.map(() => 0);
  const bodies: Omit<Body, "within">[] = [];
  for (let first = 0; first < patches.length; first++) {
    if (signs[first] !== 0) continue;
    const members = [first];
    const seen = new Set<number>();
    let flaw: number | undefined;
    signs[first] = 1;
    for (const own of members) {
      for (const { facet, other, sign } of links[own]) {
        if (signs[other] === 0) members.push(other);
        signs[other] ||= sign * signs[own];
        if (signs[other] !== sign * signs[own] || seen.has(facet)) flaw ??= facet;
        seen.add(facet);
      }
    }
    const opening =
      outerFacets.find((facet) => !collapsedFacets.has(facet) && members.includes(Math.floor(facet / sides))) ?? flaw;
    const centre = hullOf(patches[first]).min;
    if (opening === undefined && sumOf(members.map((own) => signs[own] * outflow(patches[own], centre))) < 0)
      for (const own of members) signs[own] *= -1;
    bodies.push({ patches: members, opening, orientable: flaw === undefined });
  }
  return { bodies, signs };
}

function withSigns(geometry: PatchGeometry, signs: readonly number[]): PatchGeometry {
  if (!signs.includes(-1)) return geometry;
  const sides = 2 * geometry.parametricDimension;
  const side = (facet: number) =>
    sideOfFacet(geometry, signs[Math.floor(facet / sides)] < 0 && facet % sides < 2 ? facet ^ 1 : facet);
  const interfaces = geometry.interfaces.map(({ facets }) => [side(facets[0]), side(facets[1])] as const);
  const patches = geometry.patches.map((shape, k) => (signs[k] < 0 ? reversed(shape) : shape));
  const declared = { interfaces, boundary: geometry.outerFacets.map(side), binding: true };
  return lifted(patchGeometry(patches, { unit: geometry.unit, declared }), geometry.physicalDimension);
}

/** How often the normals of some patches wind around points: the negative double layer potential of 1. */
export function windingNumbers(
  outer: Workspace,
  geometry: PatchGeometry,
  patches: readonly number[],
  points: readonly Point[],
): Steps<number[]> {
  return outer.scopeSteps(function* (ws) {
    const family = brokenHierarchicalFamily(geometry, { degree: 0, subdivisions: 1 });
    const panels = panelsOf(ws, treeSpace(family, family.coarsest), { accuracy: 1e-5, length: 1 });
    const chosen = new Set(patches);
    const density = yield* densityOf(
      ws,
      panels,
      byPatch(geometry.patches.map((_, k) => constant(-Number(chosen.has(k))))),
      0,
    );
    return yield* layerAt(ws, panels, DOUBLE, density, points);
  });
}

/** Two patches that lie on top of each other, judged by one sample point of each. */
function coinciding({ patches }: PatchGeometry): [number, number] | undefined {
  for (const [a, shape] of patches.entries()) {
    const point = pointAt(shape, atShares(shape, MARK));
    const tolerance = 1e-9 * diameterOf(hullOf(shape));
    const holds = (other: Patch, b: number) =>
      b !== a && boxHolds(hullOf(other), point, tolerance) && closestPoint(other, point).distance <= tolerance;
    const b = patches.findIndex(holds);
    if (b >= 0) return [a, b];
  }
  return undefined;
}

/** The oriented boundary of a domain. If the geometry consists of curves or surfaces, these are the boundary. */
export function* boundaryOf(ws: Workspace, given: PatchGeometry): Steps<Boundary> {
  const isDomain = given.parametricDimension === given.physicalDimension;
  const origins = isDomain ? properFacets(given) : given.patches.map((_, k) => k);
  const surface = isDomain
    ? patchGeometry(
        origins.map((facet) => given.sides[facet].shape),
        { unit: given.unit },
      )
    : given;
  const name = (k: number) => (isDomain ? given.facetName(origins[k]) : `patch ${k}`);
  const twins = coinciding(surface);
  if (twins)
    throw new KnotspanError(
      "invalid-geometry",
      `geometry: ${twins.map(name).join(" and ")} lie on top of each other. Remove one, or both if bodies meet there.`,
    );
  const { bodies, signs } = connected(surface);
  const outward = withSigns(surface, signs);
  const within = bodies.map((): number[] => []);
  const marks = surface.patches.map((shape) => pointAt(shape, atShares(shape, MARK)));
  for (const [index, { patches, opening }] of bodies.entries()) {
    const box = boxAround(patches.flatMap((k) => [hullOf(surface.patches[k]).min, hullOf(surface.patches[k]).max]));
    for (const [other, body] of opening === undefined ? bodies.entries() : []) {
      const points = body.patches.map((k) => marks[k]);
      if (other === index || !points.some((point) => boxHolds(box, point, 0))) continue;
      const windings = yield* windingNumbers(ws, outward, patches, points);
      if (largest(windings.map((winding) => Math.abs(winding - Math.round(windings[0])))) > 0.1) {
        throw new KnotspanError(
          "invalid-geometry",
          `geometry: the bodies with ${name(patches[0])} and ${name(body.patches[0])} touch or overlap. Move them apart, or join them into one.`,
        );
      }
      if (windings[0] > 0.5) within[other].push(index);
    }
  }
  const cavities = new Set(
    bodies.flatMap(({ patches, opening }, k) => (opening === undefined && within[k].length % 2 ? patches : [])),
  );
  return {
    geometry: withSigns(
      outward,
      signs.map((_, k) => (cavities.has(k) ? -1 : 1)),
    ),
    bodies: bodies.map((body, k) => ({ ...body, within: within[k] })),
    origins,
  };
}
