// Which B-splines of each level are switched on (Kraft 1997). Each level is glued across interfaces before selecting.
import { forEachIndex, largest, productOf, stridesOf, sumOf, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { transformBoxes } from "../tree/boxes.js";
import { facingCentre, type Forest, nodeAt, touchesSide, widthOf } from "../tree/forest.js";
import { type Axis, halving, type Stencil } from "./axis.js";

/** The B-splines that live on a cell of one patch, the first direction fastest. */
export interface LocalBox {
  readonly sizes: readonly number[];
  readonly strides: readonly number[];
  /** For each of them, its index in each direction. */
  readonly indices: readonly (readonly number[])[];
}

export function localBox(degrees: readonly number[]): LocalBox {
  const sizes = degrees.map((degree) => degree + 1);
  const indices: number[][] = [];
  forEachIndex(sizes, (index) => indices.push([...index]));
  return { sizes, strides: stridesOf(sizes), indices };
}

/** The B-splines of each level l whose support lies in the cells of level l and above. */
interface Selection {
  /** By node and direction. */
  readonly stencils: readonly Stencil[];
  /** At `node * stride + a`, the number of the node's B-spline a, or -1 if its support reaches a coarser leaf. */
  readonly splines: Int32Array;
  readonly stride: number;
  /** For each B-spline, a place in `splines` that belongs to a leaf, or -1 if it is switched off because there is none. */
  readonly home: Int32Array;
}

/** For each node and direction, the next node of the same level on the same patch, or -1. */
function successors({ grid, child, parent, patch, low }: Forest): Int32Array {
  const d = grid.dimension;
  const next = new Int32Array(child.length * d);
  const strides = grid.counts.map(stridesOf);
  for (let node = 0; node < child.length; node++) {
    const above = parent[node];
    for (let k = 0; k < d; k++) {
      let found = -1;
      if (above < 0) {
        if (low[node * d + k] + 1 < grid.counts[patch[node]][k]) found = node + strides[patch[node]][k];
      } else if (!((node - child[above]) & (1 << k))) found = node + (1 << k);
      else if (next[above * d + k] >= 0 && child[next[above * d + k]] >= 0)
        found = child[next[above * d + k]] + node - child[above] - (1 << k);
      next[node * d + k] = found;
    }
  }
  return next;
}

/** The selection within each patch alone. Each support is walked once, from its lowest cell. */
function selectOnPatches(mesh: Forest, axes: readonly (readonly Axis[])[], boxes: readonly LocalBox[]): Selection {
  const { child, patch, low } = mesh;
  const d = mesh.grid.dimension;
  const stencils = tabulate(child.length * d, (i) => {
    const node = Math.floor(i / d);
    return axes[patch[node]][i % d](low[i], widthOf(mesh, node, i % d));
  });
  const stride = largest(boxes.map(({ sizes }) => productOf(sizes)));
  const next = successors(mesh);
  const splines = new Int32Array(child.length * stride).fill(-1);
  const home: number[] = [];
  const nodes = new Int32Array(stride);
  const locals = new Int32Array(stride);
  // Coefficients are read most accurately from the middle of a support.
  const offCentre = boxes.map(({ sizes, indices }) =>
    Float64Array.from(indices, (index) => sumOf(index.map((a, k) => (2 * a + 1 - sizes[k]) ** 2))),
  );
  const walk = (node: number, local: number, index: readonly number[], { sizes, strides }: LocalBox): number => {
    for (let k = 0; k < d; k++) if (stencils[node * d + k].offsets[index[k]] !== 0) return 0;
    nodes[0] = node;
    locals[0] = local;
    let count = 1;
    for (let k = 0; k < d; k++) {
      const total = count * stencils[node * d + k].offsets[index[k] + sizes[k]];
      for (let i = count; i < total; i++) {
        const before = nodes[i - count] * d + k;
        if ((nodes[i] = next[before]) < 0) return 0;
        locals[i] = locals[i - count] - stencils[before].ending * strides[k];
      }
      count = total;
    }
    return count;
  };
  for (let node = 0; node < child.length; node++) {
    const box = boxes[patch[node]];
    const distances = offCentre[patch[node]];
    for (let a = 0; a < box.indices.length; a++) {
      const count = walk(node, a, box.indices[a], box);
      if (count === 0) continue;
      let best = -1;
      for (let i = 0; i < count; i++) {
        splines[nodes[i] * stride + locals[i]] = home.length;
        if (child[nodes[i]] < 0 && (best < 0 || distances[locals[i]] < distances[locals[best]])) best = i;
      }
      home.push(best < 0 ? -1 : nodes[best] * stride + locals[best]);
    }
  }
  return { stencils, splines, stride, home: Int32Array.from(home) };
}

export function selectSplines(mesh: Forest, axes: readonly (readonly Axis[])[], boxes: readonly LocalBox[]): Selection {
  const alone = selectOnPatches(mesh, axes, boxes);
  const { crossings, dimension: d } = mesh.grid;
  if (crossings.every(({ length }) => length === 0)) return alone;
  const { splines, stride } = alone;
  // One extra set stands for all the B-splines that are left out. Any that is glued to one of those is left out too.
  const missing = alone.home.length;
  const sets = new DisjointSets(missing + 1);
  for (let node = 0; node < mesh.child.length; node++) {
    const { sizes, indices } = boxes[mesh.patch[node]];
    for (let face = 0; face < 2 * d; face++) {
      if (!touchesSide(mesh, node, face)) continue;
      for (const way of crossings[2 * d * mesh.patch[node] + face]) {
        const other = nodeAt(mesh, way.patch, facingCentre(mesh, node, way), mesh.level[node]);
        const there = boxes[way.patch];
        for (const [a, index] of indices.entries()) {
          const own = splines[node * stride + a];
          if (own < 0 || index[face >> 1] !== (face & 1) * (sizes[face >> 1] - 1)) continue;
          const facing = way.directions.reduce((sum, j, k) => {
            const last = there.sizes[j] - 1;
            if (k === face >> 1) return sum + there.strides[j] * (way.face & 1) * last;
            return sum + there.strides[j] * (way.reversed[k] ? last - index[k] : index[k]);
          }, 0);
          const partner = mesh.level[other] === mesh.level[node] ? splines[other * stride + facing] : -1;
          sets.join(own, partner < 0 ? missing : partner);
        }
      }
    }
  }
  const { count, classOf } = sets.classes();
  const home = new Int32Array(count).fill(-1);
  for (let i = 0; i < missing; i++)
    if (classOf[i] !== classOf[missing] && home[classOf[i]] < 0) home[classOf[i]] = alone.home[i];
  return { ...alone, home, splines: splines.map((i) => (i < 0 || classOf[i] === classOf[missing] ? -1 : classOf[i])) };
}

/** For each direction, from the coefficients on a node's parent to those on the node. */
export function halvingsTo(
  { grid, parent, child }: Forest,
  stencils: readonly Stencil[],
  node: number,
): Float64Array[] {
  const d = grid.dimension;
  const above = parent[node];
  return tabulate(d, (k) => halving(stencils[above * d + k], stencils[node * d + k], ((node - child[above]) >> k) & 1));
}

/** The coefficients of 1 without truncation: each B-spline that is switched off hands its own on to its children. */
export function unityWeights(
  mesh: Forest,
  { stencils, splines, stride, home }: Selection,
  boxes: readonly LocalBox[],
): Float64Array {
  const weights = new Float64Array(home.length);
  const local = new Float64Array(stride);
  for (let node = 0; node < mesh.child.length; node++) {
    const { sizes, indices } = boxes[mesh.patch[node]];
    const above = mesh.parent[node];
    for (let a = 0; a < indices.length; a++) {
      const spline = above < 0 ? -1 : splines[above * stride + a];
      if (above < 0) local[a] = 1;
      else local[a] = spline >= 0 && home[spline] < 0 ? weights[spline] : 0;
    }
    if (above >= 0) transformBoxes(local, indices.length, sizes, halvingsTo(mesh, stencils, node));
    for (let a = 0; a < indices.length; a++)
      if (splines[node * stride + a] >= 0) weights[splines[node * stride + a]] = local[a];
  }
  return weights;
}
