// The functions of a T-mesh of odd degree: at each vertex, products of B-splines whose knots are read off the mesh.
import { forEachIndex, remembered, tabulate } from "../../base/arrays.js";
import { type Forest, leavesIn, MOST_HALVINGS, widthOf } from "../tree/forest.js";

/** One B-spline, by its degree + 2 knots in index space. Equal ones in the same direction are one object. */
export type LocalKnots = readonly number[];

/** Less than half of any cell, so an open box this much larger finds the cells that touch a closed one. */
const TOUCH = 2 ** -(MOST_HALVINGS + 2);

/** Visits each vertex once, with a leaf that it is a corner of. */
function forEachVertex(mesh: Forest, visit: (vertex: readonly number[], node: number) => void): void {
  const d = mesh.grid.dimension;
  const numbers = tabulate(d, () => new Map<number, number>());
  // The vertices that have been seen, by the numbers of their coordinates: the first, and then the others together.
  const seen: Set<number>[] = [];
  const vertex = tabulate(d, () => 0.5);
  const ends = new Float64Array(2 * d);
  const ids = new Int32Array(2 * d);
  for (const node of mesh.leaves) {
    for (let face = 0; face < 2 * d; face++) {
      const known = numbers[face >> 1];
      const x = (ends[face] = mesh.low[node * d + (face >> 1)] + (face & 1) * widthOf(mesh, node, face >> 1));
      ids[face] = known.get(x) ?? known.set(x, known.size).size - 1;
    }
    for (let corner = 0; corner < 1 << d; corner++) {
      let rest = 0;
      for (let k = 1; k < d; k++) rest = rest * 2 ** 26 + ids[2 * k + ((corner >> k) & 1)];
      const line = (seen[ids[corner & 1]] ??= new Set());
      if (line.size === line.add(rest).size) continue;
      for (let k = 0; k < d; k++) vertex[k] = ends[2 * k + ((corner >> k) & 1)];
      visit(vertex, node);
    }
  }
}

/** Puts x into an ascending list of fixed length, unless it is there or is larger than all. */
function keepSmallest(list: Float64Array, x: number): void {
  let at = 0;
  while (at < list.length && list[at] < x) at++;
  if (at === list.length || list[at] === x) return;
  for (let i = list.length - 1; i > at; i--) list[i] = list[i - 1];
  list[at] = x;
}

/** A tree of knots, in which a walk along some ends at their one shared copy. */
interface KnotTree {
  readonly next: Map<number, KnotTree>;
  knots?: LocalKnots;
}

/** For each function, its B-spline in one direction after the other. */
export function anchorsOf(mesh: Forest, degrees: readonly number[]): LocalKnots[] {
  const { dimension: d, counts, deepest } = mesh.grid;
  const trees = tabulate(d, (): KnotTree => ({ next: new Map() }));
  const below = degrees.map((degree) => new Float64Array((degree + 1) / 2));
  const above = degrees.map((degree) => new Float64Array((degree + 1) / 2));
  const from = new Float64Array(d);
  const to = new Float64Array(d);
  const shared = (k: number, knots: number[]) => {
    let tree = trees[k];
    for (const knot of knots) tree = tree.next.get(knot) ?? remembered(tree.next, knot, () => ({ next: new Map() }));
    return (tree.knots ??= knots);
  };
  const splinesAt = (vertex: readonly number[], node: number, k: number): LocalKnots[] => {
    const x = vertex[k];
    const end = counts[0][k];
    const half = below[k].length;
    for (let j = 0; j < d; j++) {
      from[j] = vertex[j] - TOUCH;
      to[j] = vertex[j] + TOUCH;
    }
    // The distances to the nearest faces that the line meets. The ends of the line count any number of times.
    for (let reach = half * widthOf(mesh, node, k); ; reach *= 2) {
      const found: number[] = [];
      from[k] = x - reach;
      to[k] = x + reach;
      leavesIn(mesh, 0, from, to, deepest, found);
      below[k].fill(x);
      above[k].fill(end - x);
      for (const leaf of found) {
        const low = mesh.low[leaf * d + k] - x;
        const high = low + widthOf(mesh, leaf, k);
        if (low !== 0) keepSmallest(low < 0 ? below[k] : above[k], Math.abs(low));
        if (high !== 0) keepSmallest(high < 0 ? below[k] : above[k], Math.abs(high));
      }
      if (below[k][half - 1] <= reach && above[k][half - 1] <= reach) break;
    }
    const knots: number[] = [];
    for (let i = half - 1; i >= 0; i--) knots.push(x - below[k][i]);
    knots.push(x);
    for (let i = 0; i < half; i++) knots.push(x + above[k][i]);
    if (x > 0 && x < end) return [shared(k, knots)];
    // On the boundary, the functions with more knots there belong to the vertex too.
    return tabulate(half, (more) =>
      shared(
        k,
        knots.map((_, i) => knots[x === 0 ? Math.max(0, i - more) : Math.min(2 * half, i + more)]),
      ),
    );
  };
  const anchors: LocalKnots[] = [];
  forEachVertex(mesh, (vertex, node) => {
    const choices = vertex.map((_, k) => splinesAt(vertex, node, k));
    forEachIndex(
      choices.map(({ length }) => length),
      (index) => index.forEach((i, k) => anchors.push(choices[k][i])),
    );
  });
  return anchors;
}

/** Visits each function with the leaves that its support overlaps. */
export function forEachSupport(
  mesh: Forest,
  anchors: readonly LocalKnots[],
  visit: (index: number, nodes: readonly number[]) => void,
): void {
  const { dimension: d, deepest } = mesh.grid;
  const from = new Float64Array(d);
  const to = new Float64Array(d);
  for (let index = 0; index * d < anchors.length; index++) {
    for (let k = 0; k < d; k++) {
      const knots = anchors[index * d + k];
      from[k] = knots[0];
      to[k] = knots[knots.length - 1];
    }
    const found: number[] = [];
    leavesIn(mesh, 0, from, to, deepest, found);
    visit(index, found);
  }
}

/** Whether two B-splines have their knots from one knot vector. */
function overlap(a: LocalKnots, b: LocalKnots): boolean {
  const agrees = (own: LocalKnots, other: LocalKnots) =>
    own.every((knot) => knot < other[0] || knot > other[other.length - 1] || other.includes(knot));
  return agrees(a, b) && agrees(b, a);
}

/**
 * Whether any two functions whose supports meet have, in some direction, different B-splines from one knot vector
 * (Beirao da Veiga, Buffa, Sangalli and Vazquez 2014). With `strongly`, they must also overlap in all directions but one.
 */
export function dualCompatible(mesh: Forest, degrees: readonly number[], strongly: boolean): boolean {
  const d = degrees.length;
  const anchors = anchorsOf(mesh, degrees);
  const earlier = tabulate(mesh.child.length, (): number[] => []);
  let holds = true;
  forEachSupport(mesh, anchors, (i, nodes) => {
    for (const j of new Set(nodes.flatMap((node) => earlier[node]))) {
      const pairs = tabulate(d, (k) => [anchors[i * d + k], anchors[j * d + k]]).filter(([a, b]) => overlap(a, b));
      holds &&= pairs.some(([a, b]) => a !== b) && (!strongly || pairs.length >= d - 1);
    }
    for (const node of nodes) earlier[node].push(i);
  });
  return holds;
}
