// Test and trial spaces with different meshes on one geometry. The rule lies on the intersections of their cells, and
// the partner of each point is the same point in the trial space.
import { factorial, groupedBy, largest, largestSize, productOf, remembered, sumOf } from "../../base/arrays.js";
import { atPlace, fail } from "../../base/errors.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import { boxSearch } from "../../geometry/boxTree.js";
import type { Geometry } from "../../geometry/geometry.js";
import { clipped, kuhnSimplices } from "../../geometry/simplex/clip.js";
import { distance, leastSquares } from "../../linalg/small.js";
import { isSimplices, type Location, type PointRegion, type Region } from "../../spaces/blocks.js";
import { cellsOf, highestDegree, pointOfLocation } from "../../spaces/functions.js";
import { compositeRule, gaussRule, pointRule } from "../../spaces/gauss.js";
import { onCorners, type WeightedPoint, weightedPoints } from "../../spaces/lagrange/rules.js";
import { interior, type Space } from "../../spaces/space.js";
import { locateOrRefuse } from "../pointValue.js";
import { gaussCounts, type Quadrature, rulesFor } from "../quadrature.js";
import { type AffineCell, affineCellsOf, hasAffineCells } from "./affineCells.js";
import { forEachPoint, PointCollector } from "./regions.js";

/** Intersections that are thinner than this share of a cell come from rounding. */
const SLIVER = 1e-11;

function isSameGeometry(a: Geometry, b: Geometry): boolean {
  if (a.kind === "space-time" && b.kind === "space-time") return a.end === b.end && isSameGeometry(a.base, b.base);
  return a === b || (a.kind === "patches" && b.kind === "patches" && a.patches === b.patches);
}

/** Takes a point of a test cell in its unit coordinates, and its weight in those. */
type AddPoint = (unit: Point, weight: number) => void;

/** Gauss points on the intersection of two boxes, or of a face of the first with the second. */
function intersectBoxes(
  own: AffineCell,
  other: AffineCell,
  face: number,
  counts: readonly number[],
  add: AddPoint,
): void {
  const low = own.toUnit(other.bounds.min).map((share) => Math.max(0, share));
  const high = own.toUnit(other.bounds.max).map((share) => Math.min(1, share));
  if (low.some((share, k) => high[k] - share <= SLIVER)) return;
  if (face >= 0 && Math.abs((face & 1 ? high : low)[face >> 1] - (face & 1)) > SLIVER) return;
  const rules = low.map((share, k) =>
    k === face >> 1 ? pointRule([face & 1]) : compositeRule(gaussRule(counts[k]), [share, high[k]]),
  );
  forEachPoint(rules, add);
}

/** A cell, or one of its faces, as simplices in its unit coordinates. */
function simplicesOf({ isBox, lengths }: AffineCell, face: number): Point[][] {
  const origin = lengths.map(() => 0);
  const axes = [...lengths.keys()];
  if (isBox)
    return face < 0
      ? kuhnSimplices(origin, axes)
      : kuhnSimplices(origin.with(face >> 1, face & 1), axes.toSpliced(face >> 1, 1));
  const corners = [origin, ...axes.map((k) => origin.with(k, 1))];
  return [face < 0 ? corners : corners.toSpliced(face, 1)];
}

/** A rule on the intersection of two cells, of which at least one is a simplex. */
function intersectByClipping(
  own: AffineCell,
  other: AffineCell,
  face: number,
  rule: readonly WeightedPoint[],
  add: AddPoint,
): void {
  const heightsAt = (unit: Point) => {
    const inOther = other.toUnit(own.toCommon(unit));
    return other.isBox ? [...inOther, ...inOther.map((share) => 1 - share)] : [...inOther, 1 - sumOf(inOther)];
  };
  for (const corners of simplicesOf(own, face)) {
    for (const piece of clipped({ corners, share: 1 }, heightsAt)) {
      // Simplices of a surface may lie above each other.
      const isOff = (unit: Point) => {
        const point = own.toCommon(unit);
        return distance(point, other.toCommon(other.toUnit(point))) > 1e-6 * diameterOf(own.bounds);
      };
      if (piece.share <= SLIVER || piece.corners.some(isOff)) continue;
      const measure = piece.share / factorial(corners.length - 1);
      for (const { shares, weight } of onCorners(rule, piece.corners, measure)) add(shares, weight);
    }
  }
}

/** For cells that are affine in common coordinates, so that their intersections are polytopes. */
function onIntersections(test: Space, trial: Space, regions: readonly Region[], quadrature: Quadrature): PointRegion[] {
  // Straight simplices on a curved patch fill different domains, so those are matched by their parameters too.
  const inParameters = !test.simplices || !trial.simplices || Boolean(test.simplices.chart && trial.simplices.chart);
  const trialCells = interior(trial).flatMap((region) => affineCellsOf(trial, region, inParameters));
  const onPatches = new Map(
    groupedBy(trialCells, ({ patch }) => patch).map((cells) => [
      cells[0].patch,
      { cells, search: boxSearch(cells.map(({ bounds }) => bounds)) },
    ]),
  );
  const trialDegree = highestDegree(trial);
  const simplexRules = new Map<string, WeightedPoint[]>();
  const collector = new PointCollector();
  for (const region of regions) {
    const { face = -2 } = region;
    const ownCounts = gaussCounts([test], region.block, quadrature);
    const counts = ownCounts.map((count) => (quadrature.points ? count : Math.max(count, trialDegree + 1)));
    const dimension = counts.length - Number(face >= 0);
    for (const own of affineCellsOf(test, region, inParameters)) {
      const { cells = [], search } = onPatches.get(own.patch) ?? {};
      const scale = productOf(own.lengths.filter((_, k) => k !== face >> 1));
      for (const other of search?.(own.bounds, 0).map((k) => cells[k]) ?? []) {
        const add: AddPoint = (unit, weight) => {
          const partner = other.locationOf(other.toUnit(own.toCommon(unit)));
          collector.add({ ...own.locationOf(unit), face: region.face }, scale * weight, partner);
        };
        if (own.isBox && other.isBox) {
          intersectBoxes(own, other, face, counts, add);
          continue;
        }
        const degree = quadrature.points ? 2 * largest(counts) - 1 : own.totalDegree + other.totalDegree + 1;
        const rule = remembered(simplexRules, `${dimension} ${degree}`, () => weightedPoints(dimension, degree));
        intersectByClipping(own, other, face, rule, add);
      }
    }
  }
  return collector.regions();
}

/** The location of a point if it is in the box cell of another location, by Newton's method from there. That is far cheaper than a search. */
function inCellOf(space: Space, start: Location, point: Point): Location | undefined {
  if (start.cell === undefined || isSimplices(space.blocks[start.block])) return undefined;
  const pointOf = (parameter: Point) => pointOfLocation(space, { ...start, parameter });
  const rounding = 1e-14 * Math.max(largestSize(point), diameterOf(space.geometry.boundingBox));
  let { parameter } = start;
  for (let iteration = 0; iteration < 8; iteration++) {
    const here = pointOf(parameter);
    if (distance(here, point) <= rounding)
      return parameter.every((x) => x >= 0 && x <= 1) ? { ...start, parameter } : undefined;
    const tangents = parameter.map((x, k) => pointOf(parameter.with(k, x + 1e-3)).map((y, i) => (y - here[i]) / 1e-3));
    const step = leastSquares(
      tangents,
      point.map((y, i) => y - here[i]),
      0,
    );
    parameter = parameter.map((x, k) => x + step[k]);
    if (!parameter.every((x) => Math.abs(x - 0.5) < 1)) return undefined;
  }
  return undefined;
}

/** For other cells, as those of subdivision surfaces: rules on parts of the test cells that are as small as the trial cells. */
function byLocating(test: Space, trial: Space, regions: readonly Region[], quadrature: Quadrature): PointRegion[] {
  const ratio = (trial.elements / test.elements) ** (1 / test.geometry.parametricDimension);
  const subdivisions = 2 ** Math.max(0, Math.ceil(Math.log2(ratio) - 0.01));
  const extra = Math.max(0, highestDegree(trial) - highestDegree(test));
  const collector = new PointCollector();
  let partner: Location | undefined;
  for (const region of regions) {
    const block = test.blocks[region.block];
    const rules = rulesFor([test], [], region, { extra, ...quadrature, subdivisions });
    for (const cell of block.kind === "cells" ? cellsOf(block, region) : [undefined]) {
      forEachPoint(rules, (parameter, weight) => {
        const location = { block: region.block, face: region.face, cell, parameter };
        const point = pointOfLocation(test, location);
        partner = (partner && inCellOf(trial, partner, point)) ?? atPlace("trial", () => locateOrRefuse(trial, point));
        collector.add(location, weight, partner);
      });
    }
  }
  return collector.regions();
}

/** The points for a form on some regions of the test space. */
export function overlayRegions(
  test: Space,
  trial: Space,
  regions: readonly Region[],
  quadrature: Quadrature,
): PointRegion[] {
  if (!isSameGeometry(test.geometry, trial.geometry))
    fail("unsupported", "The trial and the test space must be built on the same geometry or mesh object.");
  if (regions.some(({ seam }) => seam))
    fail(
      "unsupported",
      `On "interfaces", both the trial and the test space must have a tensor-product mesh on each patch.`,
    );
  return (hasAffineCells(test) && hasAffineCells(trial) ? onIntersections : byLocating)(
    test,
    trial,
    regions,
    quadrature,
  );
}
