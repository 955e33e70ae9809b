// Sides that face each other, across a gap or without one, and the partners of their points (Hofer, Langer and
// Toulopoulos, "Discontinuous Galerkin isogeometric analysis of elliptic diffusion problems on segmentations with gaps", 2016).
import { forEachIndex, largest, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { pointText, short } from "../base/wording.js";
import { distance, dotSmall, solveSmall } from "../linalg/small.js";
import { basisRange } from "./basis.js";
import { boxHolds, type Point } from "./box.js";
import { closestPoint } from "./inversion.js";
import { openSeamWarnings, type PatchGeometry } from "./multipatch.js";
import { hullOf, type Patch, pointAt, tangentsAt } from "./patch.js";
import { atShares, facingShares, type Interface, matchSides, type Side } from "./topology.js";

/** A point of a side, by the parameters within it. */
interface SidePoint {
  readonly facet: number;
  readonly parameter: Point;
}

/** A side that is coupled to others. */
export interface Seam {
  readonly facet: number;
  /** The largest distance to a partner that was seen. It is zero where the sides coincide. */
  readonly width: number;
  /** For each side that it faces, a point of its own and the partner there. */
  readonly contacts: readonly (readonly [own: Point, facing: SidePoint])[];
  /** The partner of a point. It throws if there is none. */
  partnerOf(parameter: Point): SidePoint;
  /** The point whose partner the given one is, if there is one. */
  opposite(facing: SidePoint): Point | undefined;
}

export interface BridgedGeometry extends PatchGeometry {
  /** @internal By facet. */
  readonly seams: ReadonlyMap<number, Seam>;
}

/** The name under which conditions and integrals find the seams. */
const INTERFACES = "interfaces";

/** The parameter in the patch of a point of one of its sides. */
export function parameterOnSide({ bases }: Patch, side: number, parameter: Point): number[] {
  return parameter.toSpliced(side >> 1, 0, basisRange(bases[side >> 1])[side & 1]);
}

/** A point of a side, with its patch and the outward normal there. */
function sideFrame({ patches }: PatchGeometry, { facet, parameter }: SidePoint) {
  const sides = 2 * patches[0].bases.length;
  const patch = Math.floor(facet / sides);
  const side = facet % sides;
  const { point, tangents } = tangentsAt(patches[patch], parameterOnSide(patches[patch], side, parameter));
  const metric = tangents.map((a) => tangents.map((b) => dotSmall(a, b)));
  // The normal is along the gradient of the parameter that is constant on the side.
  const gradient = solveSmall(metric, tangents)?.[side >> 1] ?? point.map(() => NaN);
  const length = Math.hypot(...gradient);
  return { patch, point, normal: gradient.map((x) => (side & 1 ? x : -x) / length) };
}

/** Points inside a side, `count` in each direction. */
function gridOn({ shape }: Side, count: number, margin = 0.5 / count): Point[] {
  const points: Point[] = [];
  const share = (i: number) => margin + ((1 - 2 * margin) * i) / (count - 1);
  forEachIndex(
    shape.bases.map(() => count),
    (index) => points.push(atShares(shape, index.map(share))),
  );
  return points;
}

/**
 * The point of `to` that is joined to a point of `from` by a normal of the flatter of the two, so that one pairing
 * serves both ways. `miss` is how far that normal passes it by, which is not zero beyond the rim.
 */
function project(from: Side, at: Point, to: Side, ownNormal: boolean, seed?: Point) {
  const own = tangentsAt(from.shape, at);
  const ranges = to.shape.bases.map(basisRange);
  let parameter = seed ?? closestPoint(to.shape, own.point).parameter;
  for (let step = 0, settled = false; ; step++) {
    const { point, tangents } = tangentsAt(to.shape, parameter);
    const across = ownNormal ? own.tangents : tangents;
    const offset = own.point.map((x, k) => x - point[k]);
    const change = solveSmall(
      across.map((a) => tangents.map((b) => dotSmall(a, b))),
      across.map((a) => [dotSmall(a, offset)]),
    )?.flat();
    const lengthOf = (steps: readonly number[]) => Math.hypot(...steps.map((x, k) => x * Math.hypot(...tangents[k])));
    const miss = change ? lengthOf(change) : Infinity;
    if (!change || settled || step === 50 || miss <= 1e-9 * to.tolerance)
      return { facet: to.facet, parameter, point, miss, width: distance(point, own.point) };
    const before = parameter;
    parameter = before.map((x, k) => Math.min(ranges[k][1], Math.max(ranges[k][0], x + change[k])));
    settled = lengthOf(parameter.map((x, k) => x - before[k])) <= 1e-6 * to.tolerance;
  }
}

/** The two seams of an interface. */
export function matchingSeams({ sides }: PatchGeometry, { facets, directions, reversed }: Interface): Seam[] {
  const back = directions.map((_, k) => directions.indexOf(k));
  const ways = [
    { directions, reversed },
    { directions: back, reversed: back.map((k) => reversed[k]) },
  ];
  const across = (from: number, parameter: Point): SidePoint => {
    const shares = sides[facets[from]].shape.bases
      .map(basisRange)
      .map(([low, high], k) => (parameter[k] - low) / (high - low));
    const facet = facets[1 - from];
    return { facet, parameter: atShares(sides[facet].shape, facingShares(ways[from], shares)) };
  };
  return facets.map((facet, own) => {
    const middle = atShares(sides[facet].shape, [0.5, 0.5, 0.5]);
    return {
      facet,
      width: 0,
      contacts: [[middle, across(own, middle)]],
      partnerOf: (parameter) => across(own, parameter),
      opposite: ({ parameter }) => across(1 - own, parameter).parameter,
    };
  });
}

function overlapping(geometry: PatchGeometry, facet: number, patch: number, point: Point): KnotspanError {
  return new KnotspanError(
    "invalid-geometry",
    `${geometry.facetName(facet)} lies inside patch ${patch} at ${pointText(point)}. Gaps can be bridged, but not overlaps: trim one of the two patches.`,
  );
}

function searchedSeams(geometry: PatchGeometry, open: readonly Side[], gap: number): Seam[] {
  const patchOf = (facet: number) => Math.floor(facet / (2 * geometry.parametricDimension));
  const normalAt = (facet: number, parameter: Point) => sideFrame(geometry, { facet, parameter }).normal;
  const samples = new Map(open.map((side) => [side, gridOn(side, 5, 0.02)]));
  const bends = new Map(
    [...samples].map(([side, points]) => {
      const normals = points.map((point) => normalAt(side.facet, point));
      return [side, Math.round(1e9 * largest(normals.map((normal) => distance(normal, normals[normals.length >> 1]))))];
    }),
  );
  const isFlatter = (a: Side, b: Side) =>
    ((bends.get(a) as number) - (bends.get(b) as number) || a.facet - b.facet) < 0;
  const slack = (a: Side, b: Side) => Math.min(a.tolerance, b.tolerance);
  /** The partner on one side, if that faces the point within the gap. */
  const facing = (from: Side, at: Point, to: Side, seed?: Point) => {
    const { point, normal } = sideFrame(geometry, { facet: from.facet, parameter: at });
    if (!boxHolds(hullOf(to.shape), point, gap + slack(from, to))) return undefined;
    const found = project(from, at, to, isFlatter(from, to), seed);
    if (found.width > gap + slack(from, to) || !(dotSmall(normal, normalAt(to.facet, found.parameter)) < -0.5))
      return undefined;
    const ahead = dotSmall(normal, found.point) - dotSmall(normal, point) >= -slack(from, to);
    const inside = found.miss <= slack(from, to);
    if (!ahead && patchOf(from.facet) === patchOf(to.facet)) return undefined;
    if (!ahead && inside) throw overlapping(geometry, from.facet, patchOf(to.facet), point);
    return { ...found, inside };
  };
  const near = new Map(
    open.map((side) => {
      const { min, max } = hullOf(side.shape);
      const isNear = (other: Side) => {
        const box = hullOf(other.shape);
        const reach = gap + side.tolerance;
        return other !== side && min.every((low, k) => low <= box.max[k] + reach && box.min[k] <= max[k] + reach);
      };
      // Sides that coincide and are no interface were declared to be apart, as along a crack.
      return [side, open.filter((other) => isNear(other) && !matchSides(side, other))];
    }),
  );
  const contacts = new Map(open.map((side) => [side, new Map<Side, readonly [Point, SidePoint]>()]));
  for (const [side, others] of near) {
    for (const other of others) {
      for (const at of (samples.get(side) as Point[]).toSorted(
        (a, b) => distance(pointAt(side.shape, a), other.centre) - distance(pointAt(side.shape, b), other.centre),
      )) {
        const found = contacts.get(side)?.has(other) ? undefined : facing(side, at, other);
        if (!found?.inside || !facing(other, found.parameter, side, at)) continue;
        contacts.get(side)?.set(other, [at, found]);
        contacts.get(other)?.set(side, [found.parameter, { facet: side.facet, parameter: at }]);
      }
    }
  }
  return [...contacts].flatMap(([side, met]): Seam[] => {
    if (met.size === 0) return [];
    const nearest = (at: Point, others: Iterable<Side>, seeded: boolean) =>
      [...others]
        .flatMap((other) => facing(side, at, other, seeded ? met.get(other)?.[1].parameter : undefined) ?? [])
        .sort((a, b) => a.miss + a.width - b.miss - b.width)[0];
    const partnerOf = (at: Point) => {
      const first = nearest(at, met.keys(), true);
      const found = first?.inside ? first : (nearest(at, near.get(side) as Side[], false) ?? first);
      if (found) return found;
      const names = [...met.keys()].map(({ facet }) => geometry.facetName(facet)).join(" and ");
      throw new KnotspanError(
        "invalid-geometry",
        `${geometry.facetName(side.facet)} faces ${names}, but its point ${pointText(pointAt(side.shape, at))} has no partner within ${short(gap)}. Widen space.gap, or split the patch where the boundary begins.`,
      );
    };
    const width = largest(gridOn(side, geometry.parametricDimension === 2 ? 63 : 11).map((at) => partnerOf(at).width));
    return [
      {
        facet: side.facet,
        width: width > side.tolerance ? width : 0,
        contacts: [...met.values()],
        partnerOf,
        opposite({ facet, parameter }) {
          const found = facing(geometry.sides[facet], parameter, side);
          return found?.inside ? found.parameter : undefined;
        },
      },
    ];
  });
}

/** Refuses sides that are left as boundary, though they run through another patch. */
function checkOverlaps(geometry: PatchGeometry, outer: readonly Side[]): void {
  for (const side of outer) {
    for (const parameter of gridOn(side, 3)) {
      const { patch: own, point, normal } = sideFrame(geometry, { facet: side.facet, parameter });
      const beyond = [1, -1].map((sign) => point.map((x, k) => x + sign * 100 * side.tolerance * normal[k]));
      const holds = (shape: Patch, at: Point) =>
        boxHolds(hullOf(shape), at, side.tolerance) && closestPoint(shape, at).distance <= side.tolerance;
      const patch = geometry.patches.findIndex((shape, k) => k !== own && beyond.every((at) => holds(shape, at)));
      if (patch >= 0) throw overlapping(geometry, side.facet, patch, point);
    }
  }
}

/** The geometry with its interfaces, and all sides that face others within `gap`, as seams. Those are no longer boundary. */
export function bridged(geometry: PatchGeometry, gap: number): BridgedGeometry {
  const { sides, collapsedFacets, parametricDimension } = geometry;
  const open = geometry.outerFacets.flatMap((facet) => (collapsedFacets.has(facet) ? [] : [sides[facet]]));
  const found = parametricDimension > 1 ? searchedSeams(geometry, open, gap) : [];
  const list = [...geometry.interfaces.flatMap((joint) => matchingSeams(geometry, joint)), ...found];
  const seams = new Map(list.sort((a, b) => a.facet - b.facet).map((seam) => [seam.facet, seam]));
  const isOuter = (facet: number) => !seams.has(facet);
  const outer = open.filter(({ facet }) => isOuter(facet));
  if (parametricDimension > 1) checkOverlaps(geometry, outer);
  const named = [...geometry.boundaries].map(([name, facets]) => [name, facets.filter(isOuter)] as const);
  return {
    ...geometry,
    extraction: undefined,
    seams,
    outerFacets: geometry.outerFacets.filter(isOuter),
    boundaries: new Map([...named, [INTERFACES, [...seams.keys()]] as const].filter(([, { length }]) => length > 0)),
    warnings: [
      ...geometry.warnings.filter((warning) => !geometry.seamWarnings.includes(warning)),
      ...openSeamWarnings(outer, parametricDimension),
    ],
  };
}

/** The parameters along each direction of a seam at which the given breaks of the sides that it faces meet it. */
export function facingBreaks(
  { sides }: PatchGeometry,
  { facet, contacts, opposite }: Seam,
  breaksOn: (facet: number, direction: number) => readonly number[],
): number[][] {
  const breaks = tabulate(sides[facet].shape.bases.length, (): number[] => []);
  for (const [own, facing] of contacts) {
    const units = tangentsAt(sides[facet].shape, own).tangents.map((a) => a.map((x) => x / Math.hypot(...a)));
    for (const [k, tangent] of tangentsAt(sides[facing.facet].shape, facing.parameter).tangents.entries()) {
      const shares = units.map((unit) => Math.abs(dotSmall(unit, tangent)));
      const along = shares.indexOf(largest(shares));
      for (const at of breaksOn(facing.facet, k)) {
        const point = opposite({ facet: facing.facet, parameter: facing.parameter.with(k, at) });
        if (point) breaks[along].push(point[along]);
      }
    }
  }
  return breaks;
}
