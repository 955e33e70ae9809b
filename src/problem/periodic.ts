import { tabulate } from "../base/arrays.js";
import { fail } from "../base/errors.js";
import { short } from "../base/wording.js";
import type { Point } from "../geometry/box.js";
import { cross, minus, padded, unit, times } from "../geometry/build/vectors.js";
import type { Geometry } from "../geometry/geometry.js";
import { controlPoints } from "../geometry/patch.js";
import { type Interface, matchSides, type Side } from "../geometry/topology.js";
import { distance, dotSmall } from "../linalg/small.js";
import { momentsOf, type PartIntegrals } from "./partIntegrals.js";

/** Two opposite sides of one patch that differ by a rotation, as the ends of a sector do. */
function turnedPair(a: Side, b: Side): Interface | undefined {
  const [here, there] = [a, b].map(({ shape }) => controlPoints(shape));
  const anchors = [0, here.length >> 1, here.length - 1];
  const congruent = () =>
    here.every((point, i) =>
      anchors.every((j) => Math.abs(distance(point, here[j]) - distance(there[i], there[j])) <= a.tolerance),
    );
  if (a.facet >> 1 !== b.facet >> 1 || !congruent()) return undefined;
  return {
    facets: [a.facet, b.facet],
    directions: a.shape.bases.map((_, k) => k),
    reversed: a.shape.bases.map(() => false),
  };
}

/** Pairs each side of one part with the side of the other that a common translation takes it to. */
export function periodicPairs(
  geometry: Geometry,
  facets: readonly number[],
  opposite: readonly number[],
  components: number,
): Interface[] {
  if (geometry.kind === "space-time") return periodicPairs(geometry.base, facets, opposite, components);
  if (geometry.kind !== "patches") fail("invalid-problem", "periodic conditions need a geometry of patches.");
  const [own, others] = [facets, opposite].map((list) => list.map((facet) => geometry.sides[facet]));
  if (own.length !== others.length)
    fail("invalid-problem", `the two parts must have equally many sides, but have ${own.length} and ${others.length}.`);
  const centre = (sides: readonly Side[], k: number) =>
    sides.reduce((sum, side) => sum + side.centre[k], 0) / sides.length;
  const shift = geometry.boundingBox.min.map((_, k) => centre(others, k) - centre(own, k));
  return own.map((side) => {
    const moved = side.centre.map((x, k) => x + shift[k]);
    const nearest = others.reduce((a, b) => (distance(b.centre, moved) < distance(a.centre, moved) ? b : a));
    const match =
      matchSides(side, nearest, 1, shift) ??
      (own.length === 1 && components === 1 ? turnedPair(side, nearest) : undefined);
    if (match) return match;
    fail(
      "invalid-problem",
      `no translation takes ${geometry.facetName(side.facet)} to a side of the opposite part. The two must have one shape and parameterisation.`,
    );
  });
}

/** The motion x -> rotation (x - from) + to. */
export interface RigidMap {
  readonly rotation: readonly Point[];
  readonly from: Point;
  readonly to: Point;
}

export function imageOf({ rotation, from, to }: RigidMap, point: Point): Point {
  const offset = minus(point, from);
  return rotation.map((row, i) => to[i] + dotSmall(row, offset));
}

/** Mean normals that differ by less belong to parts that are not turned against each other. */
const PARALLEL = 1e-6;

/**
 * The translation or rotation that takes one part to another, found from their centroids and mean normals. A rotation changes
 * both by vectors that are normal to its axis. Whether the parts really match is seen when they are tied.
 */
export function rigidMapBetween(
  geometry: Geometry,
  integrals: PartIntegrals,
  facets: readonly number[],
  opposite: readonly number[],
): RigidMap {
  const dimension = geometry.physicalDimension;
  const [own, other] = [facets, opposite].map((part) => momentsOf(integrals, geometry, part, dimension));
  if (!(Math.abs(own.measure - other.measure) <= 1e-2 * own.measure))
    fail(
      "invalid-problem",
      `no translation or rotation takes one part to the other: they measure ${short(own.measure)} and ${short(other.measure)}.`,
    );
  const before = padded(own.normal, 3);
  const after = padded(times(other.normal, -1), 3);
  const turn = minus(after, before);
  const ends = { from: own.centroid, to: other.centroid };
  const unitVectors = tabulate(dimension, (k) => tabulate(3, (i) => Number(i === k)));
  if (Math.hypot(...turn) <= PARALLEL) return { ...ends, rotation: unitVectors.map((row) => padded(row, dimension)) };

  const axis = dimension === 2 ? [0, 0, 1] : unit(cross(turn, minus(ends.to, ends.from)));
  const [a, b] = [before, after].map((normal) => unit(cross(axis, normal)));
  const cosine = dotSmall(a, b);
  const sine = dotSmall(axis, cross(a, b));
  if (!Number.isFinite(cosine)) fail("invalid-problem", "no translation or rotation takes one part to the other.");
  // Rodrigues' formula.
  const rotation = unitVectors.map((row, i) =>
    tabulate(
      dimension,
      (k) => cosine * row[k] + sine * cross(axis, unitVectors[k])[i] + (1 - cosine) * axis[i] * axis[k],
    ),
  );
  return { ...ends, rotation };
}
