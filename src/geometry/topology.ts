// Which sides of which patches coincide. Side s of patch p is the facet p * 2d + s.
import { forEachIndex, largest, remembered, stridesOf, tabulate } from "../base/arrays.js";
import { distance, dotSmall } from "../linalg/small.js";
import { basisSize, parameterAt } from "./basis.js";
import { boxHolds, diameterOf, type Point } from "./box.js";
import { closestPoint } from "./inversion.js";
import { controlPoints, DIRECTIONS, hullOf, netSizes, type Patch, pointAt, sidePatch } from "./patch.js";

/** Two sides that coincide. Direction k of the first, counted within the side, is `directions[k]` of the second. */
export interface Interface {
  readonly facets: readonly [number, number];
  readonly directions: readonly number[];
  /** Whether the second side runs backwards along direction k of the first. */
  readonly reversed: readonly boolean[];
}

export interface Side {
  readonly facet: number;
  readonly shape: Patch;
  readonly centre: Point;
  /** Points that are at most this far apart coincide. */
  readonly tolerance: number;
  /** A side that is at most this far away was probably meant to meet this one. */
  readonly reach: number;
  /** The directions of the patch along which this side has no extent. */
  readonly collapsed: readonly number[];
}

/** Points coincide within this share of the size of the smaller patch. */
const TOLERANCE = 1e-6;
/** Sides nearly meet within this share of the least extent of the thinner patch. */
const NEAR = 0.02;
/** A direction along which no two points of a regular grid have the same coordinate. */
export const SKEW = [0.6180339887, 0.4142135624, 0.5772156649, 0.3010299957];

export function sideName(side: number): string {
  return `${DIRECTIONS[side >> 1]}${side & 1}`;
}

export function facetName(facet: number, dimension: number): string {
  return `side ${sideName(facet % (2 * dimension))} of patch ${Math.floor(facet / (2 * dimension))}`;
}

/** For each direction, how far the control points get from the first of their line. */
function extents(shape: Patch): number[] {
  const points = controlPoints(shape);
  const sizes = netSizes(shape);
  return stridesOf(sizes).map((stride, k) =>
    largest(points.map((point, i) => distance(point, points[i - (Math.floor(i / stride) % sizes[k]) * stride]))),
  );
}

export function atShares(shape: Patch, shares: readonly number[]): number[] {
  return shape.bases.map((basis, k) => parameterAt(basis, shares[k]));
}

export function sidesOf(patches: readonly Patch[]): Side[] {
  return patches.flatMap((whole, index) => {
    const hull = hullOf(whole);
    const rounding = 1e-14 * largest([...hull.min, ...hull.max].map(Math.abs));
    const thickness = Math.min(...extents(whole));
    const tolerance = rounding + Math.min(TOLERANCE * diameterOf(hull), 0.01 * thickness);
    const reach = Math.max(tolerance, NEAR * thickness);
    return tabulate(2 * whole.bases.length, (side) => {
      const shape = sidePatch(whole, side);
      const collapsed = extents(shape).flatMap((extent, k) =>
        extent <= tolerance ? [k + Number(k >= side >> 1)] : [],
      );
      const centre = pointAt(shape, atShares(shape, [0.5, 0.5, 0.5]));
      return { facet: 2 * whole.bases.length * index + side, shape, centre, tolerance, reach, collapsed };
    });
  });
}

type Orientation = Pick<Interface, "directions" | "reversed">;
const orientationsByDimension = new Map<number, Orientation[]>();

function orientations(dimension: number): Orientation[] {
  if (dimension === 0) return [{ directions: [], reversed: [] }];
  return remembered(orientationsByDimension, dimension, () =>
    orientations(dimension - 1).flatMap(({ directions, reversed }) =>
      tabulate(2 * dimension, (choice) => ({
        directions: directions.toSpliced(dimension - 1 - (choice >> 1), 0, dimension - 1),
        reversed: reversed.toSpliced(dimension - 1 - (choice >> 1), 0, choice % 2 === 1),
      })),
    ),
  );
}

/** The shares of the second side's ranges at the point with these shares of the first's. */
export function facingShares({ directions, reversed }: Orientation, shares: readonly number[]): number[] {
  const facing = [...shares];
  for (const [k, share] of shares.entries()) facing[directions[k]] = reversed[k] ? 1 - share : share;
  return facing;
}

/** The interface of two sides that trace the same points at the same pace, the first being moved by `shift`. */
export function matchSides(a: Side, b: Side, slack = 1, shift?: Point): Interface | undefined {
  const tolerance = slack * Math.min(a.tolerance, b.tolerance);
  const orientation = orientations(a.shape.bases.length).find((candidate) => {
    const counts = a.shape.bases.map(
      (basis, k) => Math.max(basisSize(basis), basisSize(b.shape.bases[candidate.directions[k]])) + 1,
    );
    let same = true;
    forEachIndex(counts, (index) => {
      if (!same) return;
      const shares = index.map((i, k) => i / (counts[k] - 1));
      const here = pointAt(a.shape, atShares(a.shape, shares)).map((x, k) => x + (shift?.[k] ?? 0));
      same = distance(here, pointAt(b.shape, atShares(b.shape, facingShares(candidate, shares)))) <= tolerance;
    });
    return same;
  });
  return orientation && { facets: [a.facet, b.facet], ...orientation };
}

export function findInterfaces(sides: readonly Side[]): Interface[] {
  const sorted = sides
    .filter((side) => side.collapsed.length === 0)
    .map((side) => ({ side, key: dotSmall(side.centre, SKEW) }));
  sorted.sort((a, b) => a.key - b.key);
  const found: Interface[] = [];
  for (const [i, { side, key }] of sorted.entries()) {
    for (let j = i + 1; j < sorted.length && sorted[j].key - key <= side.tolerance; j++) {
      const other = sorted[j].side;
      if (distance(side.centre, other.centre) > side.tolerance) continue;
      const match = side.facet < other.facet ? matchSides(side, other) : matchSides(other, side);
      if (match) found.push(match);
    }
  }
  return found.sort((a, b) => a.facets[0] - b.facets[0] || a.facets[1] - b.facets[1]);
}

/** Pairs of the given sides in which the centre of one lies on the other or near it, and how far off it is. */
export function nearSides(sides: readonly Side[]): { facets: number[]; width: number }[] {
  const sorted = sides.map((side) => ({ side, key: dotSmall(side.centre, SKEW) })).sort((a, b) => a.key - b.key);
  const pairs = new Map<string, { facets: number[]; width: number }>();
  for (const host of sides) {
    const hull = hullOf(host.shape);
    const lowest = dotSmall(hull.min, SKEW) - 2 * host.reach;
    const highest = dotSmall(hull.max, SKEW) + 2 * host.reach;
    let first = 0;
    for (let span = sorted.length; span > 1; span -= span >> 1)
      if (sorted[first + (span >> 1)].key < lowest) first += span >> 1;
    for (let i = first; i < sorted.length && sorted[i].key <= highest; i++) {
      const { side } = sorted[i];
      if (side === host || !boxHolds(hull, side.centre, host.reach)) continue;
      const width = closestPoint(host.shape, side.centre).distance;
      if (width > Math.min(side.reach, host.reach)) continue;
      const facets = [side.facet, host.facet].sort((a, b) => a - b);
      pairs.set(`${facets}`, { facets, width: width > Math.min(side.tolerance, host.tolerance) ? width : 0 });
    }
  }
  return [...pairs.values()];
}
