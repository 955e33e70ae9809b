import type { Samples } from "../forms/sampling.js";

export type Triple = [number, number, number];

/** The box around some samples, in three coordinates. `size` is its diagonal. */
export interface Extent {
  readonly min: Triple;
  readonly max: Triple;
  readonly centre: Triple;
  readonly size: number;
}

export function extentOf({ points, physicalDimension }: Samples): Extent {
  const min: Triple = [0, 0, 0];
  const max: Triple = [0, 0, 0];
  for (let k = 0; k < physicalDimension; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = k; at < points.length; at += physicalDimension) {
      if (points[at] < low) low = points[at];
      if (points[at] > high) high = points[at];
    }
    min[k] = low;
    max[k] = high;
  }
  const centre = min.map((low, k) => (low + max[k]) / 2) as Triple;
  return { min, max, centre, size: Math.hypot(...max.map((high, k) => high - min[k])) || 1 };
}

/** Three coordinates for each point, from the centre of an extent and in units of its size. */
export function normalised(points: ArrayLike<number>, dimension: number, { centre, size }: Extent): Float64Array {
  const count = points.length / dimension;
  const result = new Float64Array(3 * count);
  for (let i = 0; i < count; i++)
    for (let k = 0; k < dimension; k++) result[3 * i + k] = (points[i * dimension + k] - centre[k]) / size;
  return result;
}

/**
 * Pairs up items that lie at the same normalised place. The function gives the item that came there first, or -1.
 * Neighbouring cells do not share their points, so only the place tells that they share a face or an edge.
 */
export function placeMatcher(capacity: number): (x: number, y: number, z: number, item: number) => number {
  const mask = 2 ** Math.ceil(Math.log2(1.4 * capacity + 2)) - 1;
  const slots = new Int32Array(4 * (mask + 1));
  // The odd shift keeps round coordinates away from the steps of the rounding.
  const cell = (x: number) => Math.floor(x * 2 ** 28 + 0.318) | 0;
  return (x, y, z, item) => {
    const i = cell(x);
    const j = cell(y);
    const k = cell(z);
    let hash =
      Math.imul(i ^ (i >>> 15), 0x9e3779b1) ^
      Math.imul(j ^ (j >>> 14), 0x85ebca6b) ^
      Math.imul(k ^ (k >>> 13), 0xc2b2ae35);
    for (hash ^= hash >>> 15; ; hash++) {
      const at = 4 * (hash & mask);
      if (slots[at + 3] === 0) {
        slots[at] = i;
        slots[at + 1] = j;
        slots[at + 2] = k;
        slots[at + 3] = item + 1;
        return -1;
      }
      if (slots[at] === i && slots[at + 1] === j && slots[at + 2] === k) return slots[at + 3] - 1;
    }
  };
}
