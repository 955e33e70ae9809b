// Boxes in the parameters of patches, each with a tensor-product mesh of its own, and which of their sides meet.
import { forEachIndex, remembered, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { basisRange, breakpointsOf, breaksOf, openBasis, type SplineBasis } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { facingShares, type Interface } from "../../geometry/topology.js";

export interface Tile {
  readonly patch: number;
  /** Its corners, as shares of the elements of the patch. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** Its bases, on its own part of the patch's parameters. */
  readonly bases: readonly SplineBasis[];
}

/** Cuts a tile into `parts` in each direction, which share its elements equally. */
export function splitTile(tile: Tile, parts: number): Tile[] {
  const points = tile.bases.map(breakpointsOf);
  const steps = points.map(({ length }) => (length - 1) / parts);
  if (!steps.every(Number.isInteger)) {
    throw new KnotspanError(
      "invalid-argument",
      `split: patch ${tile.patch} has ${points.map(({ length }) => length - 1).join(" x ")} elements, which ${parts} does not divide. Change the subdivisions.`,
    );
  }
  const tiles: Tile[] = [];
  forEachIndex(
    steps.map(() => parts),
    (index) => {
      const [low, high] = [0, 1].map((end) =>
        index.map((i, k) => tile.low[k] + ((i + end) / parts) * (tile.high[k] - tile.low[k])),
      );
      const bases = index.map((i, k) =>
        openBasis(tile.bases[k].degree, points[k].slice(i * steps[k], (i + 1) * steps[k] + 1)),
      );
      tiles.push({ patch: tile.patch, low, high, bases });
    },
  );
  return tiles;
}

export function tileHolds({ bases }: Tile, parameter: readonly number[]): boolean {
  return bases.every((basis, k) => {
    const [low, high] = basisRange(basis);
    return parameter[k] >= low - 1e-9 * (high - low) && parameter[k] <= high + 1e-9 * (high - low);
  });
}

/** Shares of a patch that differ by less are equal. */
const SAME = 1e-12;

/** The sides of tiles on a side of a patch, as facets that count tiles in place of patches. */
export function tileFacets(tiles: readonly Tile[]): Map<number, number[]> {
  const found = new Map<number, number[]>();
  for (const [index, { patch, low, high }] of tiles.entries()) {
    const sides = 2 * low.length;
    for (let side = 0; side < sides; side++)
      if (Math.abs((side & 1 ? high : low)[side >> 1] - (side & 1)) < SAME)
        remembered(found, patch * sides + side, () => []).push(index * sides + side);
  }
  return found;
}

/** Two sides of tiles that overlap. */
export interface Contact extends Interface {
  /** For each of the two, whether it lies within the other. */
  readonly within: readonly [boolean, boolean];
}

export function contactsOf(
  { interfaces, parametricDimension: dimension }: PatchGeometry,
  tiles: readonly Tile[],
): Contact[] {
  const contacts: Contact[] = [];
  const sides = 2 * dimension;
  const cornersOf = (facet: number) => {
    const { low, high } = tiles[Math.floor(facet / sides)];
    return [low, high].map((corner) => corner.toSpliced((facet % sides) >> 1, 1));
  };
  const pair = (first: readonly number[], second: readonly number[], way: Omit<Interface, "facets">) => {
    const others = second.map(cornersOf);
    for (const a of first) {
      const [p, q] = cornersOf(a).map((corner) => facingShares(way, corner));
      const low = p.map((x, k) => Math.min(x, q[k]));
      const high = p.map((x, k) => Math.max(x, q[k]));
      for (const [j, [from, to]] of others.entries()) {
        const inside = (sign: number) =>
          low.every((x, k) => sign * (x - from[k]) > -SAME && sign * (to[k] - high[k]) > -SAME);
        if (inside(1) || inside(-1)) contacts.push({ ...way, facets: [a, second[j]], within: [inside(1), inside(-1)] });
      }
    }
  };
  const outer = tileFacets(tiles);
  for (const joint of interfaces) pair(outer.get(joint.facets[0]) ?? [], outer.get(joint.facets[1]) ?? [], joint);
  const planes = new Map<string, number[][]>();
  for (const [index, { patch, low, high }] of tiles.entries()) {
    for (let side = 0; side < sides; side++) {
      const key = `${patch} ${side >> 1} ${Math.round((side & 1 ? high : low)[side >> 1] * 2 ** 36)}`;
      remembered(planes, key, () => [[], []])[side & 1].push(index * sides + side);
    }
  }
  const straight = { directions: tabulate(dimension - 1, (k) => k), reversed: tabulate(dimension - 1, () => false) };
  for (const [above, below] of planes.values()) pair(below, above, straight);
  return contacts;
}

/**
 * A basis moved onto the parameters of another, which runs along it, if the other can represent it there. `map` moves a
 * parameter. Knots that differ by rounding alone become the other's.
 */
export function nestedIn(coarse: SplineBasis, fine: SplineBasis, map: (x: number) => number): SplineBasis | undefined {
  const points = breakpointsOf(fine);
  const [low, high] = basisRange(fine);
  const tolerance =
    1e-4 * breaksOf(fine).reduce((least, x, i, all) => (i ? Math.min(least, x - all[i - 1]) : least), Infinity);
  let nested = fine.degree >= coarse.degree;
  const moved = breakpointsOf(coarse).map(({ at, multiplicity }) => {
    const x = map(at);
    const same = points.find((point) => Math.abs(point.at - x) <= tolerance);
    if (x > low + tolerance && x < high - tolerance)
      nested &&= same !== undefined && fine.degree - same.multiplicity <= coarse.degree - multiplicity;
    return { at: same?.at ?? x, multiplicity };
  });
  return nested
    ? openBasis(
        coarse.degree,
        moved.sort((a, b) => a.at - b.at),
      )
    : undefined;
}
