// Multilevel vertex separators, after Karypis and Kumar, "A fast and high quality multilevel scheme for partitioning
// irregular graphs" (1998): coarsen by matching, cut the coarsest graph, and improve the cut on the way back.
import { sumOf } from "../../base/arrays.js";
import { type Graph, quotient } from "./graph.js";

/** The side of a vertex in the separator; the halves are 0 and 1. */
export const SEPARATOR = 2;
/** The share of the weight that one half may hold. */
const BALANCE = 0.6;
const COARSEST = 60;

/** Pairs each vertex with the free neighbour to which it is most strongly tied. */
function matching(
  { start, neighbours, weights, edgeWeights }: Graph,
  heaviest: number,
): { classOf: Int32Array; count: number } {
  const classOf = new Int32Array(weights.length).fill(-1);
  let count = 0;
  for (let v = 0; v < weights.length; v++) {
    if (classOf[v] >= 0) continue;
    let partner = v;
    let strongest = 0;
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      const other = neighbours[e];
      if (classOf[other] >= 0 || weights[v] + weights[other] > heaviest) continue;
      const tie = (edgeWeights ? edgeWeights[e] : 1) / weights[other];
      if (tie <= strongest) continue;
      partner = other;
      strongest = tie;
    }
    classOf[v] = classOf[partner] = count++;
  }
  return { classOf, count };
}

/** A heap of vertices by gain. A vertex is pushed again when its gain changes, and its old entries are skipped. */
class Candidates {
  private readonly keys: number[] = [];

  push(vertex: number, gain: number): void {
    const { keys } = this;
    const key = gain * 2 ** 26 + vertex;
    let at = keys.length;
    for (; at > 0 && keys[(at - 1) >> 1] < key; at = (at - 1) >> 1) keys[at] = keys[(at - 1) >> 1];
    keys[at] = key;
  }

  /** The best vertex in the separator whose gain is still the one in `gains`, or -1. */
  pop(gains: Int32Array, side: Uint8Array): number {
    const { keys } = this;
    while (keys.length > 0) {
      const top = keys[0];
      const last = keys.pop() as number;
      let at = 0;
      for (let child = 1; child < keys.length; at = child, child = 2 * at + 1) {
        if (child + 1 < keys.length && keys[child + 1] > keys[child]) child++;
        if (keys[child] <= last) break;
        keys[at] = keys[child];
      }
      if (keys.length > 0) keys[at] = last;
      const gain = Math.floor(top / 2 ** 26);
      const vertex = top - gain * 2 ** 26;
      if (side[vertex] === SEPARATOR && gains[vertex] === gain) return vertex;
    }
    return -1;
  }
}

/** The weight of the separator, raised where the halves are uneven. */
function costOf(sums: readonly number[]): number {
  const rest = sums[0] + sums[1];
  return ((sums[SEPARATOR] + 0.01) * Math.sqrt((rest * rest + 1) / (4 * sums[0] * sums[1] + 0.01))) / (rest + 0.01);
}

/**
 * Moves separator vertices into the half `to`, which pulls their neighbours from the other half into the separator.
 * It goes on through losses for a while, and keeps the best state seen. Returns whether that is a new one.
 */
function sweep(
  { start, neighbours, weights }: Graph,
  side: Uint8Array,
  sums: number[],
  to: number,
  gains: Int32Array,
): boolean {
  const away = 1 - to;
  const candidates = new Candidates();
  const enter = (v: number, pulled: boolean) => {
    let gain = weights[v];
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      const other = neighbours[e];
      if (side[other] === away) gain -= weights[other];
      else if (pulled && side[other] === SEPARATOR) {
        gains[other] += weights[v];
        if (changed[other] === 0) dirty.push(other);
        changed[other] = 1;
      }
    }
    candidates.push(v, (gains[v] = gain));
  };
  const changed: Uint8Array = new Uint8Array(side.length);
  const dirty: number[] = [];
  const moves: number[] = [];
  const move = (v: number, target: number) => {
    sums[side[v]] -= weights[v];
    sums[(side[v] = target)] += weights[v];
  };
  let members = 0;
  for (let v = side.indexOf(SEPARATOR); v >= 0; v = side.indexOf(SEPARATOR, v + 1), members++) enter(v, false);
  const limit = BALANCE * (sums[0] + sums[1] + sums[SEPARATOR]);
  let best = costOf(sums);
  let kept = 0;
  for (let idle = 0; idle < Math.min(2 * members + 4, 300); idle++) {
    const v = candidates.pop(gains, side);
    if (v < 0 || sums[to] + weights[v] > limit) break;
    move(v, to);
    moves.push(v);
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      if (side[neighbours[e]] !== away) continue;
      move(neighbours[e], SEPARATOR);
      moves.push(~neighbours[e]);
      enter(neighbours[e], true);
    }
    for (const other of dirty) {
      candidates.push(other, gains[other]);
      changed[other] = 0;
    }
    dirty.length = 0;
    if (costOf(sums) < best) {
      best = costOf(sums);
      kept = moves.length;
      idle = -1;
    }
  }
  for (let k = moves.length - 1; k >= kept; k--)
    move(moves[k] < 0 ? ~moves[k] : moves[k], moves[k] < 0 ? away : SEPARATOR);
  return kept > 0;
}

/** Improves a separator in place, and returns its cost. */
function improve(graph: Graph, side: Uint8Array): number {
  const sums = [0, 0, 0];
  for (let v = 0; v < side.length; v++) sums[side[v]] += graph.weights[v];
  const gains = new Int32Array(side.length);
  for (let pass = 0, failures = 0, to = sums[0] < sums[1] ? 0 : 1; pass < 8 && failures < 2; pass++, to = 1 - to) {
    failures = sweep(graph, side, sums, to, gains) ? 0 : failures + 1;
  }
  return costOf(sums);
}

/** Grows half 0 breadth first from a vertex, with its frontier as the separator, until the halves are even. */
function grow({ start, neighbours, weights }: Graph, seed: number, total: number): Uint8Array {
  const side = new Uint8Array(weights.length).fill(1);
  const queue: number[] = [];
  let grown = 0;
  let rest = total;
  let unvisited = 0;
  const reach = (v: number) => {
    side[v] = SEPARATOR;
    rest -= weights[v];
    queue.push(v);
  };
  reach(seed);
  for (let head = 0; grown < rest; head++) {
    if (head === queue.length) reach((unvisited = side.indexOf(1, unvisited)));
    const v = queue[head];
    side[v] = 0;
    grown += weights[v];
    for (let e = start[v]; e < start[v + 1]; e++) if (side[neighbours[e]] === 1) reach(neighbours[e]);
  }
  return side;
}

/** The side of each vertex: no edge joins the halves 0 and 1. A half is empty if the graph cannot be cut. */
export function findSeparator(graph: Graph): Uint8Array {
  const n = graph.weights.length;
  const total = sumOf(graph.weights);
  const coarse = n > COARSEST ? matching(graph, Math.max(2, (3 * total) / COARSEST)) : undefined;
  if (coarse && coarse.count < 0.9 * n) {
    const coarseSide = findSeparator(quotient(graph, coarse.classOf, coarse.count));
    const side = new Uint8Array(n);
    for (let v = 0; v < n; v++) side[v] = coarseSide[coarse.classOf[v]];
    improve(graph, side);
    return side;
  }
  const trials = total > 1000 ? 6 : 2;
  let best: { cost: number; side: Uint8Array } | undefined;
  for (let trial = 0; trial < trials; trial++) {
    const side = grow(graph, Math.floor(((n - 1) * trial) / (trials - 1)), total);
    const cost = improve(graph, side);
    if (!best || cost < best.cost) best = { cost, side };
  }
  return best?.side ?? new Uint8Array(n);
}
