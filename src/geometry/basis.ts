// Univariate B-splines.
import { sumOf } from "../base/arrays.js";
import { fail } from "../base/errors.js";

/** The B-splines of one degree on a knot vector. */
export interface SplineBasis {
  readonly degree: number;
  readonly knots: Float64Array;
}

/** A distinct knot and how often it stands in the knot vector. */
export interface Breakpoint {
  readonly at: number;
  readonly multiplicity: number;
}

export const HIGHEST_DEGREE = 32;

export function basisSize({ degree, knots }: SplineBasis): number {
  return knots.length - degree - 1;
}

export function basisRange(basis: SplineBasis): [low: number, high: number] {
  return [basis.knots[basis.degree], basis.knots[basisSize(basis)]];
}

/** The parameter at a share of the range, exact at both ends. */
export function parameterAt(basis: SplineBasis, share: number): number {
  const [low, high] = basisRange(basis);
  return share === 1 ? high : low + share * (high - low);
}

/** The distinct knots in the range, both ends included. */
export function breakpointsOf(basis: SplineBasis): Breakpoint[] {
  const [low, high] = basisRange(basis);
  const list: { at: number; multiplicity: number }[] = [];
  for (const at of basis.knots) {
    if (at === list.at(-1)?.at) list[list.length - 1].multiplicity++;
    else if (at >= low && at <= high) list.push({ at, multiplicity: 1 });
  }
  return list;
}

export function breaksOf(basis: SplineBasis): number[] {
  return breakpointsOf(basis).map(({ at }) => at);
}

/** The basis with these breakpoints, whose first and last get the multiplicity degree + 1 whatever they say. */
export function openBasis(degree: number, breakpoints: readonly Breakpoint[]): SplineBasis {
  const knots: number[] = [];
  for (const [index, { at, multiplicity }] of breakpoints.entries()) {
    const end = index === 0 || index === breakpoints.length - 1;
    for (let count = end ? degree + 1 : multiplicity; count > 0; count--) knots.push(at);
  }
  return { degree, knots: Float64Array.from(knots) };
}

/** The open basis in which each inner break stands equally often. */
export function basisOnBreaks(degree: number, breaks: readonly number[], multiplicity = 1): SplineBasis {
  return openBasis(
    degree,
    breaks.map((at) => ({ at, multiplicity })),
  );
}

/** The basis of a higher degree with the same smoothness, which contains the given one. */
export function elevatedBasis(basis: SplineBasis, by: number): SplineBasis {
  return openBasis(
    basis.degree + by,
    breakpointsOf(basis).map(({ at, multiplicity }) => ({ at, multiplicity: multiplicity + by })),
  );
}

/** The same splines on a part of their range. */
export function basisBetween(basis: SplineBasis, low: number, high: number): SplineBasis {
  const inner = breakpointsOf(basis).filter(({ at }) => at > low && at < high);
  return openBasis(basis.degree, [{ at: low, multiplicity: 1 }, ...inner, { at: high, multiplicity: 1 }]);
}

/** The basis with a new knot in the middle of each span, or of those that `chosen` holds for. */
export function halvedBasis(basis: SplineBasis, multiplicity: number, chosen?: (span: number) => boolean): SplineBasis {
  const points = breakpointsOf(basis).flatMap((point, i, all) =>
    i > 0 && (chosen?.(i - 1) ?? true) ? [{ at: (all[i - 1].at + point.at) / 2, multiplicity }, point] : [point],
  );
  return openBasis(basis.degree, points);
}

/** The Bernstein polynomials on an interval. */
export function bernsteinBasis(degree: number, low = 0, high = 1): SplineBasis {
  return { degree, knots: new Float64Array(2 * degree + 2).fill(low).fill(high, degree + 1) };
}

/** Checks a degree and a knot vector, which need not be open. `direction` names them in errors. */
export function checkedBasis(degree: number, values: ArrayLike<number>, direction: string): SplineBasis {
  if (!Number.isInteger(degree) || degree < 1 || degree > HIGHEST_DEGREE) {
    fail(
      "invalid-geometry",
      `the degree in ${direction} must be a whole number from 1 to ${HIGHEST_DEGREE}, not ${degree}.`,
    );
  }
  const basis = { degree, knots: Float64Array.from(values) };
  const { knots } = basis;
  for (const [i, knot] of knots.entries()) {
    if (!Number.isFinite(knot)) fail("invalid-geometry", `knot ${i + 1} in ${direction} is not a finite number.`);
    if (knot < knots[i - 1])
      fail(
        "invalid-geometry",
        `the knots in ${direction} decrease from ${knots[i - 1]} to ${knot} at knot ${i + 1}. Put them in ascending order.`,
      );
  }
  if (knots.length < 2 * degree + 2) {
    fail(
      "invalid-geometry",
      `degree ${degree} needs at least ${2 * degree + 2} knots in ${direction}, but there are ${knots.length}. Repeat the first and the last knot ${degree + 1} times.`,
    );
  }
  const [low, high] = basisRange(basis);
  if (!(low < high)) fail("invalid-geometry", `the knots in ${direction} span no interval.`);
  const crowded = breakpointsOf(basis).find(({ multiplicity }) => multiplicity > degree + 1);
  if (crowded)
    fail(
      "invalid-geometry",
      `the knot ${crowded.at} stands ${crowded.multiplicity} times in ${direction}, but degree ${degree} allows at most ${degree + 1}.`,
    );
  return basis;
}

/** The index s of the non-empty span [knots[s], knots[s + 1]) that holds x, or of the nearest one. */
export function knotSpan(basis: SplineBasis, x: number): number {
  const { knots } = basis;
  let low = basis.degree;
  let high = basisSize(basis);
  const start = knots[low];
  const end = knots[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= Math.max(x, start) && knots[middle] < end) low = middle;
    else high = middle;
  }
  return low;
}

/** One level of the Cox-de Boor recurrence at x, or without x of the derivative formula. */
function raise(knots: Float64Array, span: number, lower: readonly number[], x?: number): number[] {
  const level = lower.length;
  const raised = [0];
  for (let i = 0; i < level; i++) {
    const left = knots[span + 1 - level + i];
    const right = knots[span + 1 + i];
    const share = lower[i] / (right - left);
    raised[i] += (x === undefined ? -level : right - x) * share;
    raised.push((x === undefined ? level : x - left) * share);
  }
  return raised;
}

/** A derivative of the degree + 1 functions that live on a span, at one point. Batches go through the kernel. */
export function basisValues({ degree, knots }: SplineBasis, span: number, x: number, order = 0): number[] {
  let values = [order > degree ? 0 : 1];
  for (let level = 1; level <= degree; level++)
    values = raise(knots, span, values, level > degree - order ? undefined : x);
  return values;
}

/** A banded matrix: row i has the entries `values` from column `first` on. */
export type BandRows = readonly { readonly first: number; readonly values: readonly number[] }[];

export function evaluationRows(basis: SplineBasis, points: readonly number[], order = 0): BandRows {
  return points.map((x) => {
    const span = knotSpan(basis, x);
    return { first: span - basis.degree, values: basisValues(basis, span, x, order) };
  });
}

/**
 * The matrix that takes coefficients in one basis to those of the same spline in another, which must contain it on
 * its range. This is knot insertion, degree elevation, restriction and Bezier extraction in one: a coefficient is
 * the blossom at its inner knots, and that of a higher degree is the mean over all choices of fewer arguments.
 */
export function twoScale(from: SplineBasis, to: SplineBasis): BandRows {
  return Array.from({ length: basisSize(to) }, (_, i) => {
    const own = knotSpan(to, to.knots[i]);
    const span = knotSpan(from, (to.knots[own] + to.knots[own + 1]) / 2);
    // means[l] is the mean blossom of level l over the choices of l arguments among those seen so far.
    const means = [[1]];
    for (let seen = 1; seen <= to.degree; seen++) {
      for (let l = Math.min(seen, from.degree); l >= Math.max(1, seen - (to.degree - from.degree)); l--) {
        const raised = raise(from.knots, span, means[l - 1], to.knots[i + seen]);
        means[l] = l === seen ? raised : raised.map((value, k) => (l * value + (seen - l) * means[l][k]) / seen);
      }
    }
    return { first: span - from.degree, values: means[from.degree] };
  });
}

/** The number of derivatives that are continuous across all inner knots. */
export function smoothness(basis: SplineBasis): number {
  return breakpointsOf(basis)
    .slice(1, -1)
    .reduce((least, { multiplicity }) => Math.min(least, basis.degree - multiplicity), Infinity);
}

/** For each B-spline, the last one whose support overlaps its own. */
export function reachOf(basis: SplineBasis): Int32Array {
  const { degree, knots } = basis;
  const reach = new Int32Array(basisSize(basis));
  for (let i = 0, j = 0; i < reach.length; reach[i++] = j)
    while (j + 1 < reach.length && knots[j + 1] < knots[i + degree + 1]) j++;
  return reach;
}

/** The mean number of later B-splines that one overlaps. */
export function meanReach(basis: SplineBasis): number {
  return sumOf(reachOf(basis).map((last, i) => last - i)) / basisSize(basis);
}
