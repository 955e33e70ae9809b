// Quadrature that is graded towards points and sides where an integrand is singular.
import { largestSize, remembered, tabulate } from "../base/arrays.js";
import { basisRange, bernsteinBasis } from "../geometry/basis.js";
import { diameterOf, type Point } from "../geometry/box.js";
import { closestPoint } from "../geometry/inversion.js";
import { hullOf, type Patch } from "../geometry/patch.js";
import type { CellBlock, Region, Rule, TensorBlock } from "../spaces/blocks.js";
import { cellsOf, localSize } from "../spaces/functions.js";
import { compositeRule, gaussRule } from "../spaces/gauss.js";
import type { Space } from "../spaces/space.js";

export interface Singularities {
  readonly points: readonly Point[];
  readonly facets: readonly number[];
}

/** Parameters that are closer than this share of an interval to its end are at the end. */
const AT_END = 1e-6;

/** The substitution x = s^4 in a Gauss rule, which turns x^a into s^(4a + 3). */
function towardsZero(n: number): Rule {
  const { points, weights } = gaussRule(Math.max(16, 2 * n, Math.min(4 * n, 32)));
  // Points that are any closer would be rounded onto the singularity.
  return {
    points: points.map((s) => 1e-8 + (1 - 1e-8) * s ** 4),
    weights: weights.map((w, q) => 4 * w * points[q] ** 3),
  };
}

/** n Gauss points on each interval between breaks, but graded rules from both sides towards each target. */
export function gradedRule(n: number, breaks: readonly number[], targets: readonly number[]): Rule {
  const points: number[] = [];
  const weights: number[] = [];
  const add = (rule: Rule, from: number, to: number) => {
    const order = tabulate(rule.weights.length, (q) => (from < to ? q : rule.weights.length - 1 - q));
    points.push(...order.map((q) => from + (to - from) * rule.points[q]));
    weights.push(...order.map((q) => Math.abs(to - from) * rule.weights[q]));
  };
  if (targets.length === 0) return compositeRule(gaussRule(n), breaks);
  for (let e = 0; e + 1 < breaks.length; e++) {
    const low = breaks[e];
    const high = breaks[e + 1];
    const margin = AT_END * (high - low);
    const isTarget = (x: number) => targets.some((target) => Math.abs(target - x) <= margin);
    const inner = targets.filter((x) => x > low + margin && x < high - margin).sort((a, b) => a - b);
    const cuts = [low, ...inner.filter((x, i) => i === 0 || x - inner[i - 1] > margin), high];
    for (let i = 0; i + 1 < cuts.length; i++) {
      const from = cuts[i];
      const to = cuts[i + 1];
      if (isTarget(from) && isTarget(to)) {
        add(towardsZero(n), from, (from + to) / 2);
        add(towardsZero(n), to, (from + to) / 2);
      } else if (isTarget(from)) add(towardsZero(n), from, to);
      else if (isTarget(to)) add(towardsZero(n), to, from);
      else add(gaussRule(n), from, to);
    }
  }
  return { points: Float64Array.from(points), weights: Float64Array.from(weights) };
}

/** The parameter of a point on a patch, in a list that is empty if it is not on it. */
function parametersOn(shape: Patch, point: Point): number[][] {
  const { parameter, distance } = closestPoint(shape, point);
  return distance <= AT_END * diameterOf(hullOf(shape)) + 1e-15 * largestSize(point) ? [parameter] : [];
}

const onPatches = new WeakMap<Singularities, Map<Patch, number[][]>>();

/** For each direction of a tensor block, the parameters to grade towards. */
export function tensorTargets(space: Space, index: number, singular: Singularities): number[][] {
  const { patch, bases } = space.blocks[index] as TensorBlock;
  const known = remembered(onPatches, singular, () => new Map<Patch, number[][]>());
  const parameters = remembered(known, patch, () => singular.points.flatMap((point) => parametersOn(patch, point)));
  const targets = bases.map((_, k) => parameters.map((parameter) => parameter[k]));
  for (const { block, face = 0 } of space.boundary(singular.facets))
    if (block === index) targets[face >> 1].push(basisRange(bases[face >> 1])[face & 1]);
  return targets;
}

/**
 * For each cell of a block that touches a singularity, the parameters to grade towards. The map must be in Bezier form, cell
 * after cell.
 */
function cellTargets(space: Space, index: number, singular: Singularities): Map<number, number[][]> {
  const { map, elements, shape } = space.blocks[index] as CellBlock;
  const { physicalDimension } = space.geometry;
  const locals = localSize(map.functions);
  const count = map.functions.dofs.length;
  const targets = new Map<number, number[][]>();
  const targetsOf = (cell: number) => remembered(targets, cell, () => tabulate(shape.dimension, (): number[] => []));
  for (const { block, face = 0, cells = [] } of space.boundary(singular.facets))
    for (const cell of block === index ? cells : []) targetsOf(cell)[face >> 1].push(face & 1);
  const isNear = (cell: number, x: number, k: number) => {
    let low = Infinity;
    let high = -Infinity;
    for (let at = cell * locals; at < (cell + 1) * locals; at++) {
      const value = map.net[k * count + at] / (map.rational ? map.net[physicalDimension * count + at] : 1);
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    return Math.abs(x - (low + high) / 2) <= 0.51 * (high - low) + 1e-14 * Math.abs(x);
  };
  const bases = map.functions.factors.map(({ degree }) => bernsteinBasis(degree));
  for (const point of singular.points) {
    for (let cell = 0; cell < elements.length; cell++) {
      if (!point.every((x, k) => isNear(cell, x, k))) continue;
      const net = new Float64Array((locals * map.net.length) / count).map(
        (_, i) => map.net[Math.floor(i / locals) * count + cell * locals + (i % locals)],
      );
      for (const parameter of parametersOn({ bases, physicalDimension, rational: map.rational, net }, point))
        for (const [k, x] of parameter.entries()) targetsOf(cell)[k].push(x);
    }
  }
  return targets;
}

const onCells = new WeakMap<Singularities, WeakMap<CellBlock["map"], Map<number, number[][]>>>();

/** A region of a cell block, with the cells that touch a singularity in regions of their own. */
export function gradedRegions(
  space: Space,
  region: Region,
  counts: readonly number[],
  singular: Singularities,
): Region[] {
  const block = space.blocks[region.block] as CellBlock;
  const known = remembered(onCells, singular, () => new WeakMap<CellBlock["map"], Map<number, number[][]>>());
  const targets = remembered(known, block.map, () => cellTargets(space, region.block, singular));
  return regionsByTarget(block, region, targets, (own) =>
    block.shape
      .rules(counts, region.face)
      .map((rule, k) => (k === (region.face ?? -2) >> 1 ? rule : gradedRule(counts[k], [0, 1], own[k]))),
  );
}

/** Splits a region into the cells without a singularity, and one group with its graded rules for each distinct target. */
export function regionsByTarget<T>(
  block: CellBlock,
  region: Region,
  targets: ReadonlyMap<number, T>,
  rulesFor: (target: T) => Rule[],
): Region[] {
  if (targets.size === 0) return [region];
  const alike = new Map<string, number[]>();
  const plain = cellsOf(block, region).filter((cell) => {
    if (targets.has(cell)) remembered(alike, JSON.stringify(targets.get(cell)), () => []).push(cell);
    return !targets.has(cell);
  });
  const graded = Array.from(alike.values(), (cells) => ({
    ...region,
    cells: Int32Array.from(cells),
    rules: rulesFor(targets.get(cells[0]) as T),
  }));
  return [{ ...region, cells: plain }, ...graded];
}
