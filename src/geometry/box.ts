import { smallest } from "../base/arrays.js";
import { distance } from "../linalg/small.js";

/** The coordinates of a point or a vector. */
export type Point = readonly number[];

/** A box with sides along the axes. */
export interface BoundingBox {
  readonly min: Point;
  readonly max: Point;
}

export function boxAround(points: readonly Point[]): BoundingBox {
  const min = [...points[0]];
  const max = [...points[0]];
  for (const point of points) {
    for (let k = 0; k < min.length; k++) {
      min[k] = Math.min(min[k], point[k]);
      max[k] = Math.max(max[k], point[k]);
    }
  }
  return { min, max };
}

export function diameterOf({ min, max }: BoundingBox): number {
  return distance(min, max);
}

export function boxHolds({ min, max }: BoundingBox, point: Point, margin: number): boolean {
  return point.every((x, k) => x >= min[k] - margin && x <= max[k] + margin);
}

function distanceToBox({ min, max }: BoundingBox, point: Point): number {
  let square = 0;
  for (let k = 0; k < point.length; k++) square += Math.max(0, min[k] - point[k], point[k] - max[k]) ** 2;
  return Math.sqrt(square);
}

/** Of the items in some boxes, the one that is nearest to a point, and then those that are as near within its tolerance. */
export function nearestItems(
  boxes: readonly BoundingBox[],
  point: Point,
  distanceTo: (item: number) => number,
  toleranceOf: (item: number) => number,
): number[] {
  const gaps = boxes.map((box) => distanceToBox(box, point));
  const guess = gaps.indexOf(smallest(gaps));
  const bound = distanceTo(guess) * (1 + 1e-14) + toleranceOf(guess);
  const found = [...gaps.keys()]
    .filter((item) => item === guess || gaps[item] <= bound)
    .map((item) => ({ item, gap: distanceTo(item) }))
    .sort((a, b) => a.gap - b.gap);
  const limit = found[0].gap * (1 + 1e-14) + toleranceOf(found[0].item);
  return found.filter(({ gap }) => gap <= limit).map(({ item }) => item);
}
