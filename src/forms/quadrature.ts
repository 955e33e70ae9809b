import { largest, sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { basisRange, breaksOf } from "../geometry/basis.js";
import { subdivide } from "../geometry/patch.js";
import { degreesOf, isSimplices, type Region, type Rule, type TensorBlock } from "../spaces/blocks.js";
import { highestDegree } from "../spaces/functions.js";
import { compositeRule, pointRule } from "../spaces/gauss.js";
import { simplexRule } from "../spaces/lagrange/rules.js";
import type { Space } from "../spaces/space.js";
import { gradedRegions, gradedRule, type Singularities, tensorTargets } from "./graded.js";
import { gradedSimplices } from "./simplexRules.js";

/** How accurately to integrate. */
export interface Quadrature {
  /** Gauss points per element: a number, or one for each direction. By default degree + 1 + `extra`, and at least 3 on simplices. */
  readonly points?: number | readonly number[];
  readonly extra?: number;
  /** Applies the rule on each of the pieces that cut the edges of an element into this many parts. */
  readonly subdivisions?: number;
  /** Where to grade the rules towards. */
  readonly singular?: Singularities;
}

export const MOST_GAUSS_POINTS = 64;

/**
 * The quadrature for norms and reported integrals, unless the user has set the points. It has at least `least` points more than
 * assembly, and up to six more on a mesh so coarse that they are needed and cost little.
 */
export function accurate(quadrature: Quadrature, space: Space, least: number): Quadrature {
  const degree = highestDegree(space);
  const affordable = Math.floor((1e5 / space.elements) ** (1 / space.geometry.parametricDimension)) - degree - 1;
  return { ...quadrature, extra: Math.max(least, Math.min(6, affordable)) };
}

/** The number of Gauss points in each direction for functions of these spaces. */
export function gaussCounts(spaces: readonly Space[], block: number, { points, extra = 0 }: Quadrature): number[] {
  const degrees = spaces.map((space) => degreesOf(space.blocks[block]));
  const least = isSimplices(spaces[0].blocks[block]) ? 3 : 1;
  const counts =
    typeof points === "object"
      ? [...points]
      : degrees[0].map((_, k) => points ?? Math.max(least, largest(degrees.map((list) => list[k])) + 1 + extra));
  if (
    counts.length === degrees[0].length &&
    counts.every((n) => Number.isInteger(n) && n >= 1 && n <= MOST_GAUSS_POINTS)
  )
    return counts;
  const expected = `a whole number from 1 to ${MOST_GAUSS_POINTS}, or one for each of the ${degrees[0].length} directions`;
  throw new KnotspanError("invalid-argument", `quadrature: expected ${expected}, but got ${JSON.stringify(points)}.`);
}

/** The breaks of several blocks on one patch, in one direction. */
function commonBreaks(blocks: readonly TensorBlock[], k: number): number[] {
  const all = [...new Set(blocks.map(({ bases }) => bases[k]))].flatMap(breaksOf).sort((a, b) => a - b);
  const tolerance = 1e-14 * sumOf(basisRange(blocks[0].bases[k]).map(Math.abs));
  return all.filter((at, i) => i === 0 || at - all[i - 1] > tolerance);
}

/** Splits regions so that all cells of each need the same rules. */
export function regionsFor(
  spaces: readonly Space[],
  regions: readonly Region[],
  quadrature: Quadrature,
): readonly Region[] {
  const { singular } = quadrature;
  if (!singular) return regions;
  const [space] = spaces;
  return regions.flatMap((region) => {
    if (region.rules || space.blocks[region.block].kind === "tensor") return [region];
    const counts = gaussCounts(spaces, region.block, quadrature);
    return space.simplices
      ? gradedSimplices(space, space.simplices, region, largest(counts), singular)
      : gradedRegions(space, region, counts, singular);
  });
}

/** The rules for a region, on whose elements the functions of all the spaces and fields are smooth. On simplices, `degree` is that of the integrand. */
export function rulesFor(
  spaces: readonly Space[],
  fields: readonly Space[],
  region: Region,
  quadrature: Quadrature,
  degree = Infinity,
): readonly Rule[] {
  if (region.rules) return region.rules;
  const counts = gaussCounts(spaces, region.block, quadrature);
  const block = spaces[0].blocks[region.block];
  const { face = -2 } = region;
  const parts = quadrature.subdivisions ?? 1;
  if (block.kind === "cells") {
    const most = 2 * largest(counts) - 1;
    if (isSimplices(block))
      return [simplexRule(block.shape.dimension, Math.min(degree, most), region.face, degree <= most ? 1 : parts)];
    return block.shape
      .rules(counts, region.face)
      .map((rule, k) => (parts === 1 || k === face >> 1 ? rule : compositeRule(rule, subdivide([0, 1], parts))));
  }
  const blocks = [...spaces, ...fields].map((space) => space.blocks[region.block] as TensorBlock);
  const targets = quadrature.singular && tensorTargets(spaces[0], region.block, quadrature.singular);
  return block.bases.map((basis, k) =>
    k === face >> 1
      ? pointRule([basisRange(basis)[face & 1]])
      : gradedRule(counts[k], subdivide(commonBreaks(blocks, k), parts), targets?.[k] ?? []),
  );
}
