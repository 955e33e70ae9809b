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
