import { forEachIndex, remembered } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { distance, dotSmall, solveSmall } from "../linalg/small.js";
import { basisRange, breaksOf } from "./basis.js";
import { boxHolds, diameterOf, type Point } from "./box.js";
import { hullOf, type Patch, sampleGrid, subdivide, tangentsAt } from "./patch.js";

/** A point of a patch, and how far it is from the one that was asked for. */
export interface ClosestPoint {
  readonly parameter: number[];
  readonly point: number[];
  readonly distance: number;
}

const seedsOfPatch = new WeakMap<Patch, { parameters: number[][]; coordinates: Float64Array[] }>();

/** Starting points inside the patch, where its Jacobian does not vanish. */
function seedsOf(shape: Patch): { parameters: number[][]; coordinates: Float64Array[] } {
  return remembered(seedsOfPatch, shape, () => {
    const most = 20_000 ** (1 / shape.bases.length);
    const grid = shape.bases.map((basis) => {
      const breaks = breaksOf(basis);
      const edges = subdivide(breaks, Math.max(2, Math.ceil((2 * basis.degree + 1) / (breaks.length - 1))));
      const skip = Math.ceil(edges.length / most);
      return edges.slice(1).flatMap((end, i) => (i % skip ? [] : [(edges[i] + end) / 2]));
    });
    const parameters: number[][] = [];
    forEachIndex(
      grid.map((points) => points.length),
      (index) => parameters.push(index.map((i, k) => grid[k][i])),
    );
    return { parameters, coordinates: sampleGrid(shape, grid) };
  });
}

/** The Gauss-Newton method with damping. Directions that point out of the parameter box are held. */
function descend(shape: Patch, target: Point, start: number[], enough: number): ClosestPoint {
  const ranges = shape.bases.map(basisRange);
  let best = { parameter: start, ...tangentsAt(shape, start) };
  let gap = distance(best.point, target);
  for (let step = 0, damping = 1e-12; step < 200 && gap > enough && damping < 1e6; step++) {
    const { parameter, point, tangents } = best;
    const miss = target.map((x, k) => x - point[k]);
    const pull = tangents.map((tangent) => dotSmall(tangent, miss));
    const held = pull.map((descent, k) => descent === 0 || parameter[k] === ranges[k][descent < 0 ? 0 : 1]);
    const normal = tangents.map((a, i) =>
      tangents.map((b, j) => (held[i] || held[j] ? Number(i === j) : dotSmall(a, b) * (i === j ? 1 + damping : 1))),
    );
    const change = solveSmall(
      normal,
      pull.map((descent, k) => [held[k] ? 0 : descent]),
    );
    const moved = parameter.map((x, k) => Math.min(ranges[k][1], Math.max(ranges[k][0], x + (change?.[k][0] ?? 0))));
    const trial = { parameter: moved, ...tangentsAt(shape, moved) };
    const trialGap = distance(trial.point, target);
    if (trialGap < gap) {
      best = trial;
      gap = trialGap;
      damping = Math.max(1e-12, damping / 30);
    } else if (change && distance(trial.point, point) <= enough) break;
    else damping = Math.max(1e-4, 10 * damping);
  }
  return { parameter: best.parameter, point: best.point, distance: gap };
}

/** Point inversion: the point of a patch nearest to a given one, with its parameter. */
export function closestPoint(shape: Patch, target: Point): ClosestPoint {
  if (target.length !== shape.physicalDimension || !target.every(Number.isFinite)) {
    throw new KnotspanError(
      "invalid-argument",
      `expected a point of ${shape.physicalDimension} finite coordinates, but got [${target.join(", ")}].`,
    );
  }
  const size = diameterOf(hullOf(shape)) + Math.hypot(...target);
  const { parameters, coordinates } = seedsOf(shape);
  const gaps = new Float64Array(parameters.length);
  for (const [k, values] of coordinates.entries())
    for (let i = 0; i < gaps.length; i++) gaps[i] += (values[i] - target[k]) ** 2;
  let best: ClosestPoint | undefined;
  for (let tries = Math.min(8, gaps.length); tries > 0 && !(best && best.distance <= 1e-13 * size); tries--) {
    let nearest = 0;
    for (let i = 1; i < gaps.length; i++) if (gaps[i] < gaps[nearest]) nearest = i;
    gaps[nearest] = Infinity;
    const found = descend(shape, target, parameters[nearest], 4e-16 * size);
    if (!best || found.distance < best.distance) best = found;
  }
  return best as ClosestPoint;
}

/**
 * Which of some patches is nearest to a point, if one is within `reach`. The search ends at the first that is within
 * `enough`. `shapeAt` gets the least distance so far, and may leave out a patch that it knows to be further away.
 */
export function nearestPatch(
  count: number,
  shapeAt: (index: number, least: number) => Patch | undefined,
  point: Point,
  reach: number,
  enough: number,
): { index: number; parameter: number[] } | undefined {
  let best: { index: number; parameter: number[] } | undefined;
  for (let index = 0, least = reach; index < count && least > enough; index++) {
    const shape = shapeAt(index, least);
    if (!shape || !boxHolds(hullOf(shape), point, least)) continue;
    const found = closestPoint(shape, point);
    if (found.distance <= least) {
      best = { index, parameter: found.parameter };
      least = found.distance;
    }
  }
  return best;
}
