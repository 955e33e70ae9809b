// Meshes made by halving the cells of a tensor grid on each patch. Positions are in index space, where the cells of the
// grid are unit boxes, so all of them are dyadic numbers and exact.
import { productOf, sumOf, tabulate } from "../../base/arrays.js";
import { grouped } from "../../base/wording.js";
import type { BoundingBox } from "../../geometry/box.js";
import type { Interface } from "../../geometry/topology.js";
import { requireMemory } from "../../kernels/workspace.js";
import { alongSide } from "../tensor/knotPlan.js";

/** After more halvings, a cell's corners share all but a few of their digits. */
export const MOST_HALVINGS = 36;

/** How to cross an interface: direction k becomes `directions[k]`. The direction across the face is included. */
export interface Crossing {
  readonly patch: number;
  readonly face: number;
  readonly directions: readonly number[];
  readonly reversed: readonly boolean[];
}

export interface Grid {
  readonly dimension: number;
  /** By patch and direction, the parameters of the grid lines. */
  readonly breaks: readonly (readonly (readonly number[])[])[];
  /** By patch and direction, the number of cells. */
  readonly counts: readonly (readonly number[])[];
  /** The first root of each patch, and last the number of roots. */
  readonly firstRoot: readonly number[];
  /** The children of a node: 2 if a cell of level l is halved in direction l mod d alone, and 2^d if in all directions. */
  readonly children: number;
  /** The last level. */
  readonly deepest: number;
  /** The width of a cell of level l in direction k, at `l * dimension + k`. */
  readonly widths: Float64Array;
  /** For each facet, the crossings to the patches that are joined there. */
  readonly crossings: readonly (readonly Crossing[])[];
}

export function gridOf(breaks: Grid["breaks"], joints: readonly Interface[], bisects: boolean): Grid {
  const d = breaks[0].length;
  const counts = breaks.map((lists) => lists.map(({ length }) => length - 1));
  const firstRoot = [0];
  for (const box of counts) firstRoot.push(firstRoot[firstRoot.length - 1] + productOf(box));
  const deepest = MOST_HALVINGS * (bisects ? d : 1);
  const widths = new Float64Array((deepest + 2) * d).map((_, i) => {
    const level = Math.floor(i / d);
    return 2 ** -(bisects ? Math.floor((level + d - 1 - (i % d)) / d) : level);
  });
  const crossings = tabulate(2 * d * breaks.length, (): Crossing[] => []);
  for (const { facets, directions: within, reversed: backwards } of joints) {
    for (const own of [0, 1]) {
      const face = facets[1 - own] % (2 * d);
      const directions = tabulate(d, () => face >> 1);
      const reversed = tabulate(d, () => false);
      for (const [k, other] of within.entries()) {
        const pair = [alongSide(facets[0], k, d).direction, alongSide(facets[1], other, d).direction];
        directions[pair[own]] = pair[1 - own];
        reversed[pair[own]] = backwards[k];
      }
      crossings[facets[own]].push({ patch: Math.floor(facets[1 - own] / (2 * d)), face, directions, reversed });
    }
  }
  return { dimension: d, breaks, counts, firstRoot, children: bisects ? 2 : 2 ** d, deepest, widths, crossings };
}

/** The active cells, which are the leaves, and all that were split to make them. Parents come before their children. */
export interface Forest {
  readonly grid: Grid;
  /** For each node, depth first, whether it is split. The rest follows from it. */
  readonly splits: Uint8Array;
  /** The first child, or -1. The others follow, the first direction fastest. */
  readonly child: Int32Array;
  readonly parent: Int32Array;
  readonly level: Uint8Array;
  readonly patch: Int32Array;
  /** The lowest corner of one node after the other. */
  readonly low: Float64Array;
  /** The nodes that are leaves, depth first, and for each node its place among them or -1. */
  readonly leaves: Int32Array;
  readonly leafOf: Int32Array;
  /** The first leaf of each patch, and last the number of leaves. */
  readonly firstLeaf: readonly number[];
}

export function forestOf(grid: Grid, splits: Uint8Array = new Uint8Array(grid.firstRoot[grid.counts.length])): Forest {
  const { dimension: d, children, widths, counts, firstRoot } = grid;
  const nodes = splits.length;
  requireMemory(600 * nodes, `a mesh of ${grouped(nodes)} cells`, "Refine less.");
  const child = new Int32Array(nodes).fill(-1);
  const parent = new Int32Array(nodes).fill(-1);
  const leafOf = new Int32Array(nodes).fill(-1);
  const level = new Uint8Array(nodes);
  const patch = new Int32Array(nodes);
  const low = new Float64Array(nodes * d);
  const leaves = new Int32Array(nodes - sumOf(splits));
  let read = 0;
  let made = firstRoot[counts.length];
  let found = 0;
  const grow = (node: number): void => {
    if (!splits[read++]) return void (leaves[(leafOf[node] = found++)] = node);
    const first = made;
    const next = level[node] + 1;
    child[node] = first;
    made += children;
    for (let c = 0; c < children; c++) {
      const own = first + c;
      const upper = children === 2 ? c << (level[node] % d) : c;
      parent[own] = node;
      level[own] = next;
      patch[own] = patch[node];
      for (let k = 0; k < d; k++) low[own * d + k] = low[node * d + k] + ((upper >> k) & 1) * widths[next * d + k];
      grow(own);
    }
  };
  const firstLeaf = [0];
  for (const [index, box] of counts.entries()) {
    for (let root = firstRoot[index]; root < firstRoot[index + 1]; root++) {
      patch[root] = index;
      for (let k = 0, rest = root - firstRoot[index]; k < d; rest = Math.floor(rest / box[k++]))
        low[root * d + k] = rest % box[k];
      grow(root);
    }
    firstLeaf.push(found);
  }
  return { grid, splits, child, parent, level, patch, low, leaves, leafOf, firstLeaf };
}

/** The forest in which each node with a 1 in `changed` is split if it was a leaf, and is a leaf if it was split. */
export function toggled({ grid, child }: Forest, changed: Uint8Array): Forest {
  const splits = new Uint8Array(child.length + grid.children * sumOf(changed));
  let at = 0;
  const write = (node: number): void => {
    const first = child[node];
    const isSplit = first >= 0 !== (changed[node] === 1);
    splits[at++] = Number(isSplit);
    if (isSplit && first < 0) at += grid.children;
    else if (isSplit) for (let c = 0; c < grid.children; c++) write(first + c);
  };
  for (let root = 0; root < grid.firstRoot[grid.counts.length]; root++) write(root);
  return forestOf(grid, splits.slice(0, at));
}

/** The overlay of two forests, which has the finer cell everywhere. */
export function overlaid(a: Forest, b: Forest): Forest {
  const { grid } = a;
  const splits: number[] = [];
  const write = (left: number, right: number): void => {
    const first = left < 0 ? -1 : a.child[left];
    const second = right < 0 ? -1 : b.child[right];
    splits.push(Number(first >= 0 || second >= 0));
    if (first < 0 && second < 0) return;
    for (let c = 0; c < grid.children; c++) write(first < 0 ? -1 : first + c, second < 0 ? -1 : second + c);
  };
  for (let root = 0; root < grid.firstRoot[grid.counts.length]; root++) write(root, root);
  return forestOf(grid, Uint8Array.from(splits));
}

export function widthOf({ grid, level }: Forest, node: number, k: number): number {
  return grid.widths[level[node] * grid.dimension + k];
}

export function centreOf(forest: Forest, node: number): number[] {
  const d = forest.grid.dimension;
  return tabulate(d, (k) => forest.low[node * d + k] + widthOf(forest, node, k) / 2);
}

/** Whether a face of a node lies on that side of its patch. */
export function touchesSide(forest: Forest, node: number, face: number): boolean {
  const { grid } = forest;
  const k = face >> 1;
  const low = forest.low[node * grid.dimension + k];
  return face & 1 ? low + widthOf(forest, node, k) === grid.counts[forest.patch[node]][k] : low === 0;
}

/** The centre of the cell of a node's size on the other side of an interface. */
export function facingCentre(forest: Forest, node: number, { patch, face, directions, reversed }: Crossing): number[] {
  const counts = forest.grid.counts[patch];
  const facing = counts.map(() => 0);
  for (const [k, x] of centreOf(forest, node).entries()) {
    const j = directions[k];
    const [from, backwards] = j === face >> 1 ? [widthOf(forest, node, k) / 2, face & 1] : [x, reversed[k]];
    facing[j] = backwards ? counts[j] - from : from;
  }
  return facing;
}

/** The leaf that holds a point, or its ancestor of the level `deepest`. On a grid line it is the upper one. */
export function nodeAt(forest: Forest, patch: number, point: ArrayLike<number>, deepest = 255): number {
  const { grid, child, low } = forest;
  const { dimension: d, children, widths } = grid;
  const counts = grid.counts[patch];
  let node = grid.firstRoot[patch];
  for (let k = 0, stride = 1; k < d; stride *= counts[k++])
    node += stride * Math.max(0, Math.min(counts[k] - 1, Math.floor(point[k])));
  for (let level = 0; level < deepest && child[node] >= 0; level++) {
    let c = 0;
    for (let k = 0; k < d; k++) {
      const half = widths[(level + 1) * d + k];
      if (half < widths[level * d + k] && point[k] >= low[node * d + k] + half) c |= children === 2 ? 1 : 1 << k;
    }
    node = child[node] + c;
  }
  return node;
}

/** Adds to `found` the leaves up to the level `deepest` that overlap the open box between `from` and `to`. */
export function leavesIn(
  forest: Forest,
  patch: number,
  from: ArrayLike<number>,
  to: ArrayLike<number>,
  deepest: number,
  found: number[],
): void {
  const { grid, child, low, level } = forest;
  const { dimension: d, children, widths } = grid;
  const counts = grid.counts[patch];
  const stack = [grid.firstRoot[patch]];
  for (let k = 0, stride = 1; k < d; stride *= counts[k++]) {
    const first = Math.max(0, Math.floor(from[k]));
    const extent = Math.min(counts[k], Math.ceil(to[k])) - first;
    if (extent <= 0) return;
    const filled = stack.length;
    for (let i = 0; i < filled; i++) stack[i] += first * stride;
    for (let i = filled; i < filled * extent; i++) stack.push(stack[i - filled] + stride);
  }
  while (stack.length > 0) {
    const node = stack.pop() as number;
    const first = child[node];
    const own = level[node];
    if (first < 0) found.push(node);
    else if (own >= deepest) continue;
    else if (children === 2) {
      const k = own % d;
      const middle = low[node * d + k] + widths[(own + 1) * d + k];
      if (to[k] > middle) stack.push(first + 1);
      if (from[k] < middle) stack.push(first);
    } else {
      // A bit for each direction in which the box misses the lower half, or the upper one.
      let noLower = 0;
      let noUpper = 0;
      for (let k = 0; k < d; k++) {
        const middle = low[node * d + k] + widths[(own + 1) * d + k];
        if (from[k] >= middle) noLower |= 1 << k;
        if (to[k] <= middle) noUpper |= 1 << k;
      }
      for (let c = 0; c < children; c++) if (!(c & noUpper) && !(~c & noLower)) stack.push(first + c);
    }
  }
}

/** The parameter at a position on an axis of index space. */
export function parameterOf(breaks: readonly number[], x: number): number {
  const i = Math.floor(x);
  return x === i ? breaks[i] : breaks[i] + (x - i) * (breaks[i + 1] - breaks[i]);
}

/** The box of a node in the parameters of its patch. */
export function parameterBoxOf(forest: Forest, node: number): BoundingBox {
  const breaks = forest.grid.breaks[forest.patch[node]];
  const corner = (share: number) =>
    breaks.map((own, k) => parameterOf(own, forest.low[node * breaks.length + k] + share * widthOf(forest, node, k)));
  return { min: corner(0), max: corner(1) };
}

/** The position in index space of a parameter. */
export function positionOf(breaks: readonly number[], parameter: number): number {
  let i = 0;
  for (let span = breaks.length - 1; span > 1; span -= span >> 1)
    if (breaks[i + (span >> 1)] <= parameter) i += span >> 1;
  return i + (parameter - breaks[i]) / (breaks[i + 1] - breaks[i]);
}

/**
 * The parameter at x, counted from that at `low` in units of a cell's length there. It never subtracts two parameters
 * that are close, so it is as accurate on the last level as on the first.
 */
export function inCellUnits(breaks: readonly number[], low: number, width: number, x: number): number {
  const own = Math.floor(low);
  const length = (i: number) => (breaks[i + 1] - breaks[i]) / (breaks[own + 1] - breaks[own]);
  const [from, to] = x < low ? [x, low] : [low, x];
  let sum = 0;
  for (let i = Math.floor(from); i < to; i++) sum += (Math.min(to, i + 1) - Math.max(from, i)) * length(i);
  return (x < low ? -sum : sum) / width;
}
