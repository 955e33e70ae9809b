import { fail } from "../base/errors.js";
import type { Geometry } from "../geometry/geometry.js";
import { controlPoints } from "../geometry/patch.js";
import { type Interface, matchSides, type Side } from "../geometry/topology.js";
import { distance } from "../linalg/small.js";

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
