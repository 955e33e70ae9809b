// Parts of patches, and changes of their parameters.
import { productOf, stridesOf, tabulate } from "../../base/arrays.js";
import { basisBetween, basisRange, type SplineBasis } from "../basis.js";
import { check } from "../checks.js";
import { changedPatch, DIRECTIONS, inBases, netSizes, type Patch, sidePatch } from "../patch.js";

/** A parameter within the range, and on a knot if it differs from one by rounding in a file. */
function snapped(basis: SplineBasis, x: number): number {
  const [low, high] = basisRange(basis);
  return basis.knots.find((knot) => Math.abs(knot - x) <= 1e-9 * (high - low)) ?? Math.min(high, Math.max(low, x));
}

/** The part of a patch between two parameters of one direction. */
export function restricted(shape: Patch, direction: number, from: number, to: number): Patch {
  const basis = shape.bases[direction];
  const low = snapped(basis, from);
  const high = snapped(basis, to);
  check(
    low < high,
    `the parameters from ${from} to ${to} hold no part of the range ${basisRange(basis).join(" to ")}.`,
  );
  if (low === basisRange(basis)[0] && high === basisRange(basis)[1]) return shape;
  return inBases(shape, shape.bases.with(direction, basisBetween(basis, low, high)));
}

/** The same patch with one direction running backwards. */
export function reversed(shape: Patch, direction = 0): Patch {
  const basis = shape.bases[direction];
  const sizes = netSizes(shape);
  const [low, high] = basisRange(basis);
  const stride = stridesOf(sizes)[direction];
  const size = sizes[direction];
  const knots = basis.knots.toReversed().map((knot) => {
    if (knot === high) return low;
    return knot === low ? high : low + (high - knot);
  });
  const net = shape.net.map((_, i) => shape.net[i + (size - 1 - 2 * (Math.floor(i / stride) % size)) * stride]);
  return changedPatch(shape, { bases: shape.bases.with(direction, { ...basis, knots }), net });
}

/** The same curve on [0, 1] with the weight 1 at both ends, by a Moebius map of its parameter. */
export function withUnitEnds(curve: Patch): Patch {
  const [{ degree, knots: given }] = curve.bases;
  const [low, high] = basisRange(curve.bases[0]);
  const count = productOf(netSizes(curve));
  const [first, last] = curve.rational
    ? [curve.net[curve.net.length - count], curve.net[curve.net.length - 1]]
    : [1, 1];
  const shares = given.map((knot) => (knot - low) / (high - low));
  const factors = shares.map((t) => (first === last ? 1 : (first / last) ** (1 / degree) * (1 - t) + t));
  const divisors = tabulate(count, (i) => last * productOf([...factors.subarray(i + 1, i + degree + 1)]));
  return changedPatch(curve, {
    bases: [{ degree, knots: shares.map((t, i) => t / factors[i]) }],
    net: curve.net.map((value, i) => value / divisors[i % count]),
  });
}

/** Cuts a patch at parameters, such as `{ u: 0.5 }` or `{ u: [0.2, 0.4], v: 0.5 }`. In the result u runs fastest. */
export function splitPatch(
  shape: Patch,
  at: { readonly [direction in "u" | "v" | "w" | "s"]?: number | readonly number[] },
): Patch[] {
  const names = DIRECTIONS.slice(0, shape.bases.length).split("");
  const unknown = Object.keys(at).find((key) => !names.includes(key));
  check(unknown === undefined, `${unknown}: the directions of this patch are ${names.join(", ")}.`);
  return names.reduceRight(
    (pieces, name, k) => {
      const [low, high] = basisRange(shape.bases[k]);
      const cuts = [...new Set([at[name as "u"] ?? []].flat())].sort((a, b) => a - b);
      for (const cut of cuts) check(cut > low && cut < high, `${name}: ${cut} is not between ${low} and ${high}.`);
      return pieces.flatMap((piece) => [low, ...cuts].map((from, i) => restricted(piece, k, from, cuts[i] ?? high)));
    },
    [shape],
  );
}

/** The boundary curves of a surface, or the faces of a volume, in the order u0, u1, v0, v1, w0, w1. */
export function patchSides(shape: Patch): Patch[] {
  check(shape.bases.length > 1, "the ends of a curve are points. Use evaluatePatch().");
  return tabulate(2 * shape.bases.length, (side) => sidePatch(shape, side));
}
