// The least and the greatest value of expressions. Every element is sampled on a grid. In those that may hold a better value than
// the best sample, ever finer grids then close in on it.
import { largest, smallest, tabulate } from "../base/arrays.js";
import { unsupported } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { type Expr, leaf, leavesOf, mul, sum } from "../formula/expression.js";
import { ACROSS, COORDINATE, NORMAL } from "../formula/frame.js";
import { determinantOf } from "../formula/value.js";
import type { Point } from "../geometry/box.js";
import type { Workspace } from "../kernels/workspace.js";
import { isSimplices, type Region } from "../spaces/blocks.js";
import { highestDegree } from "../spaces/functions.js";
import { interior, type Space } from "../spaces/space.js";
import { samplesOf } from "./assemble.js";
import type { Numeric } from "./field.js";
import { batchesOf, evenGrid, gridOf, type Piece, regionOf } from "./pieces.js";
import { PARAMETER } from "./pullback.js";

/** The least and the greatest value of a formula, and a point where each is taken. Each entry of a vector or matrix has its own. */
export interface Extrema<T extends Numeric = number> {
  readonly min: T;
  readonly minAt: T[];
  readonly max: T;
  readonly maxAt: T[];
}

export interface Peak {
  readonly value: number;
  readonly at: Point;
}

/** A peak, with the piece that it was found in and its coordinates there. */
export interface LocatedPeak extends Peak {
  readonly piece: Piece;
  readonly point: readonly number[];
}

export interface Range<P extends Peak = Peak> {
  readonly min: P;
  readonly max: P;
}

/** Samples keep this share of an element away from its border, so that each side of a jump gives its own value. */
export const MARGIN = 1e-6;
/** The search ends when its window is this share of an element. */
const RESOLUTION = 1e-7;
/** The most pieces that are searched for one peak, beside the best. The less promising half is given up in each round. */
const MOST_CANDIDATES = 32;
/** A window has this many steps to either side of its centre. */
const STEPS = 3;
const MOST_ROUNDS = 60;

/** The best point so far in one piece. Its values are those of the expression times the sign of the search. */
interface Candidate {
  readonly piece: Piece;
  /** How much the samples of the whole piece differ. */
  readonly spread: number;
  /** Points where the map is more distorted than this are left out. */
  readonly limit: number;
  point: readonly number[];
  value: number;
  /** What the value may still rise to. */
  hope: number;
  /** Half the width of the next window. */
  radius: number;
}

/** The search for the greatest value of one expression times a sign. */
class Search {
  candidates: Candidate[] = [];
  best!: Candidate;

  constructor(
    readonly entry: number,
    readonly sign: number,
    /** A value that is known from elsewhere. Candidates that cannot exceed it are not followed. */
    readonly known = -Infinity,
  ) {}

  /** Keeps the best candidate, and at most `count` of those that may overtake it. */
  prune(count: number): void {
    for (const own of this.candidates) if (!this.best || own.value > this.best.value) this.best = own;
    const rivals = this.candidates.filter((own) => own !== this.best && own.hope > this.best.value);
    this.candidates = [this.best, ...rivals.sort((a, b) => b.hope - a.hope).slice(0, count)];
  }
}

/** One over the square of the Jacobian, on faces too. */
function distortionOf({ geometry }: Space): Expr {
  const { parametricDimension, physicalDimension } = geometry;
  const gradients = tabulate(parametricDimension, (i) => tabulate(physicalDimension, (k) => leaf(PARAMETER, i, [k])));
  return determinantOf(gradients.map((a) => gradients.map((b) => sum(a.map((entry, k) => mul(entry, b[k]))))));
}

/**
 * Where the map is singular, the derivatives of a spline are unbounded however smooth the solution is. In such a piece, they are
 * taken only where the Jacobian has a twentieth of its greatest value.
 */
function limitOf(distortions: Float64Array): number {
  const least = smallest(distortions);
  return largest(distortions) > 1e8 * least ? 400 * least : Infinity;
}

/** The greatest and the least of some samples times a sign, and the place of the greatest. Samples that are left out are NaN. */
function scan(values: Float64Array, sign: number): { index: number; value: number; spread: number } {
  let index = 0;
  let value = -Infinity;
  let least = Infinity;
  for (let q = 0; q < values.length; q++) {
    const own = sign * values[q];
    if (own < least) least = own;
    if (own > value) {
      value = own;
      index = q;
    }
  }
  return { index, value, spread: value - least };
}

/** Into how many parts the first grid cuts an edge: one more than the degree, and up to 64 on a mesh so coarse that they cost little. */
function partsFor(space: Space): number {
  const affordable = Math.floor((2e4 / space.elements) ** (1 / space.geometry.parametricDimension)) - 1;
  return Math.max(highestDegree(space) + 1, 2, Math.min(64, affordable));
}

/** What is sampled: the expressions, and after them the distortion if they may suffer from a singular map. */
interface Sampling {
  readonly space: Space;
  readonly exprs: readonly Expr[];
  readonly watchesMap: boolean;
  readonly hasDerivatives: boolean;
}

function leaveOutDistorted(values: Float64Array, distortions: Float64Array, limit: number): void {
  if (limit < Infinity) for (const [q, distortion] of distortions.entries()) if (distortion > limit) values[q] = NaN;
}

/** Samples all pieces of a region, and gives each search its candidates. */
function* survey(ws: Workspace, sampling: Sampling, region: Region, searches: readonly Search[]): Steps<void> {
  const { space, exprs, watchesMap, hasDerivatives } = sampling;
  const parts = partsFor(space);
  const grid = evenGrid(space, region, parts);
  const own = exprs.map(() => new Float64Array(grid.points.length));
  const distortions = own[own.length - 1];
  for (const { region: where, count, offsets, startOf, pieceAt } of batchesOf(space, region, grid, MARGIN)) {
    const [samples] = yield* samplesOf(ws, space, exprs, [where]);
    for (let i = 0; i < count; i++) {
      const start = startOf(i);
      for (let c = 0; c < own.length; c++)
        for (let q = 0; q < offsets.length; q++) own[c][q] = samples[c][start + offsets[q]];
      const limit = watchesMap ? limitOf(distortions) : Infinity;
      for (const search of searches) {
        if (hasDerivatives) leaveOutDistorted(own[search.entry], distortions, limit);
        const { index, value, spread } = scan(own[search.entry], search.sign);
        const hope = value + spread / parts;
        if (search.best && hope <= search.best.value) continue;
        const point = grid.points[index];
        search.candidates.push({ piece: pieceAt(i), spread, limit, point, value, hope, radius: 1 / parts });
        if (search.candidates.length > 4 * MOST_CANDIDATES) search.prune(MOST_CANDIDATES);
      }
    }
  }
}

/** The grid around the best point of a candidate. */
function windowOf(space: Space, { piece, point, radius }: Candidate) {
  const step = radius / STEPS;
  const axes = point.map((centre) => [
    ...new Set(tabulate(2 * STEPS + 1, (j) => Math.min(1, Math.max(0, centre + (j - STEPS) * step)))),
  ]);
  return gridOf(space, piece, axes, step);
}

/** One round for all searches. A window follows a better point on its rim, and shrinks otherwise. Tells whether any was open. */
function* closeIn(ws: Workspace, sampling: Sampling, searches: readonly Search[]): Steps<boolean> {
  const { space, exprs, hasDerivatives } = sampling;
  const open = searches.flatMap((search) =>
    search.candidates
      .filter(
        ({ radius, hope, value }) =>
          radius > RESOLUTION && hope > Math.max(value, search.known) + 1e-13 * Math.abs(value),
      )
      .map((candidate) => ({ search, candidate, grid: windowOf(space, candidate) })),
  );
  if (open.length === 0) return false;
  const regions = open.map(({ candidate, grid }) => regionOf(space, candidate.piece, grid, MARGIN));
  const samples = yield* samplesOf(ws, space, exprs, regions);
  for (const [k, { search, candidate, grid }] of open.entries()) {
    const values = samples[k][search.entry];
    if (hasDerivatives) leaveOutDistorted(values, samples[k][exprs.length - 1], candidate.limit);
    const { index, value, spread } = scan(values, search.sign);
    const point = value > candidate.value ? grid.points[index] : candidate.point;
    const onRim = point.some((x, j) => Math.abs(x - candidate.point[j]) > 0.99 * candidate.radius);
    candidate.point = point;
    candidate.value = Math.max(value, candidate.value);
    candidate.hope = candidate.value + spread / STEPS;
    if (!onRim) candidate.radius *= 0.4;
  }
  return true;
}

/** The peak of a finished search. It is evaluated again without the margin, unless that crosses a jump or meets a pole. */
function* peakOf(ws: Workspace, sampling: Sampling, { best, entry, sign }: Search): Steps<LocatedPeak> {
  const { space, exprs, hasDerivatives } = sampling;
  const { piece, point, limit, spread } = best;
  const axes = point.map((x) => [x]);
  const margin = limit < Infinity && !hasDerivatives ? MARGIN : 0;
  const region = regionOf(space, piece, gridOf(space, piece, axes), margin);
  const coordinates = tabulate(space.geometry.physicalDimension, (k) => leaf(COORDINATE, k));
  const [samples] = yield* samplesOf(ws, space, [exprs[entry], ...coordinates], [region]);
  const [exact, ...at] = samples.map(([value]) => value);
  const isSameSide = sign * exact >= best.value - 100 * MARGIN * spread;
  return { value: isSameSide ? exact : sign * best.value, at, piece, point };
}

/**
 * The range of each expression over the domain, or over some regions, of which there must be one at least. Peaks within the `known`
 * ranges are only sampled.
 */
export function* rangesOf(
  ws: Workspace,
  space: Space,
  exprs: readonly Expr[],
  regions: readonly Region[] = interior(space),
  known?: readonly Range[],
): Steps<Range<LocatedPeak>[]> {
  const leaves = leavesOf(exprs);
  if (leaves.some(({ derivative }) => derivative.includes(ACROSS)))
    unsupported("extrema", "jump and avg cannot be searched. Use an integral or a mean of them.");
  const hasDerivatives = leaves.some(({ derivative }) => derivative.length > 0);
  const hasNormal = leaves.some(({ source }) => source === NORMAL);
  const watchesMap = (hasDerivatives || hasNormal) && !isSimplices(space.blocks[0]);
  const sampling = { space, exprs: watchesMap ? [...exprs, distortionOf(space)] : exprs, watchesMap, hasDerivatives };
  const searches = exprs.flatMap((_, entry) => [
    new Search(entry, -1, known && -known[entry].min.value),
    new Search(entry, 1, known?.[entry].max.value),
  ]);
  for (const region of regions) yield* survey(ws, sampling, region, searches);
  for (let round = 0, isOpen = true; isOpen; round++) {
    for (const search of searches) search.prune(Math.floor(MOST_CANDIDATES / 2 ** round));
    isOpen = round < MOST_ROUNDS && (yield* closeIn(ws, sampling, searches));
  }
  const peaks: LocatedPeak[] = [];
  for (const search of searches) peaks.push(yield* peakOf(ws, sampling, search));
  return exprs.map((_, entry) => ({ min: peaks[2 * entry], max: peaks[2 * entry + 1] }));
}

/** Items, one after the other, as nested lists of a shape. */
export function inShape(shape: readonly number[], items: readonly Numeric[]): Numeric {
  if (shape.length === 0) return items[0];
  const size = items.length / shape[0];
  return tabulate(shape[0], (i) => inShape(shape.slice(1), items.slice(i * size, (i + 1) * size)));
}

/** The ranges of the entries of a value, in its shape. */
export function extremaOf(shape: readonly number[], ranges: readonly Range[]): Extrema<Numeric> {
  const shaped = (read: (range: Range) => Numeric) => inShape(shape, ranges.map(read));
  return {
    min: shaped(({ min }) => min.value),
    minAt: shaped(({ min }) => [...min.at]) as Numeric[],
    max: shaped(({ max }) => max.value),
    maxAt: shaped(({ max }) => [...max.at]) as Numeric[],
  };
}
