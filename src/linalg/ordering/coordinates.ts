// Nested dissection of a graph with coordinates, by planes across the axes. It is many times faster than multilevel
// bisection, and on grids it finds the best separators.
import { sequence } from "../../base/arrays.js";
import type { SparseMatrix } from "../sparse.js";
import type { Dissection } from "./dissection.js";

/** The vertices of a set from which its quantiles are estimated. */
const SAMPLE = 41;

/** For each vertex of a symmetric pattern, its group in the order of elimination. `points` holds one coordinate after the other. */
export function groupsByCoordinates(
  { rows, rowStart, columnIndices }: SparseMatrix,
  points: Float64Array,
  leaf: number,
): Int32Array {
  // Vertices are placed from the last group to the first, so the neighbours of a set that have no group are in it.
  const groups = new Int32Array(rows).fill(1);
  let next = 0;
  /** The lowest coordinate among a vertex and its neighbours in the set, with the sign of the direction. */
  const reach = (vertex: number, axis: number, sign: number) => {
    let least = sign * points[axis + vertex];
    for (let k = rowStart[vertex]; k < rowStart[vertex + 1]; k++) {
      const x = sign * points[axis + columnIndices[k]];
      if (x < least && groups[columnIndices[k]] > 0) least = x;
    }
    return least;
  };
  const dissect = (set: Int32Array): void => {
    let best = { cost: Infinity, axis: 0, sign: 1, at: 0 };
    for (let axis = 0; set.length > leaf && axis < points.length; axis += rows) {
      for (let sign = 1; sign >= (set.length > 200 ? -1 : 1); sign -= 2) {
        const sample = new Float64Array(Math.min(SAMPLE, set.length));
        for (let i = 0; i < sample.length; i++)
          sample[i] = sign * points[axis + set[Math.floor(((i * 0.618034) % 1) * set.length)]];
        const planes = (set.length > 200 ? [0.35, 0.42, 0.5, 0.58, 0.65] : [0.5]).map(
          (share) => sample.sort()[Math.floor(share * sample.length)] - 1e-12 * (sample[sample.length - 1] - sample[0]),
        );
        const before = new Int32Array(planes.length);
        const cut = new Int32Array(planes.length);
        for (let i = 0; i < set.length; i++) {
          const x = sign * points[axis + set[i]];
          const least = x < planes[0] ? x : reach(set[i], axis, sign);
          for (let p = 0; p < planes.length; p++) {
            if (x < planes[p]) before[p]++;
            else if (least < planes[p]) cut[p]++;
          }
        }
        for (const [p, at] of planes.entries()) {
          const cost = (cut[p] + 0.5) / Math.sqrt(before[p] * (set.length - before[p] - cut[p]));
          if (cost < best.cost) best = { cost, axis, sign, at };
        }
      }
    }
    const { cost, axis, sign, at } = best;
    // The set is sorted in place into the two sides and, between them, the separator.
    let low = 0;
    let high = set.length;
    for (let i = 0; cost < Infinity && i < high;) {
      const vertex = set[i];
      if (sign * points[axis + vertex] < at) {
        set[i++] = set[low];
        set[low++] = vertex;
      } else if (reach(vertex, axis, sign) < at) i++;
      else {
        set[i] = set[--high];
        set[high] = vertex;
      }
    }
    for (let i = low; i < high; i++) groups[set[i]] = next;
    next--;
    if (high < set.length) dissect(set.subarray(high));
    if (low > 0) dissect(set.subarray(0, low));
  };
  dissect(sequence(rows));
  return groups.map((group) => group - next - 1);
}

/** The dissection that has each free unknown in a given group. */
export function dissectionOf(groups: Int32Array, free: Uint8Array): Dissection {
  const start = new Int32Array(groups.reduce((most, group) => Math.max(most, group), 0) + 3);
  for (let i = 0; i < groups.length; i++) start[groups[i] + 2] += free[i];
  for (let group = 1; group < start.length; group++) start[group] += start[group - 1];
  const order = new Int32Array(start[start.length - 1]);
  for (let i = 0; i < groups.length; i++) if (free[i]) order[start[groups[i] + 1]++] = i;
  return { order, groupStart: start.filter((at, group) => group === 0 || at > start[group - 1]) };
}
