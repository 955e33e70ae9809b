// Cluster trees, and the partition of a matrix into admissible blocks, which can be compressed, and small dense ones.
import { sequence } from "../../base/arrays.js";

/** A node of a cluster tree: the items from `first` up to `end` in the tree's order. */
export interface Cluster {
  readonly first: number;
  readonly end: number;
  /** The lowest and the highest corner of a box around the items. */
  readonly box: readonly number[];
  /** Two, or none if there is one item. */
  readonly children: readonly Cluster[];
}

export interface ClusterPair {
  readonly rows: Cluster;
  readonly columns: Cluster;
  /** Whether the block may be compressed. */
  readonly admissible: boolean;
}

function boxAround(boxes: readonly (readonly number[])[]): number[] {
  return boxes[0].map((x, k) => (k < 3 ? Math.min : Math.max)(x, boxes[1][k]));
}

/** Builds the tree of some balls, by bisecting the bounding box of their centres. `order` lists the balls in the tree's order. */
export function clusterTree(centres: Float64Array, radii: Float64Array): { root: Cluster; order: Int32Array } {
  const order = sequence(radii.length);
  const build = (first: number, end: number): Cluster => {
    if (end - first === 1) {
      const item = order[first];
      const box = [0, 1, 2, 3, 4, 5].map((k) => centres[3 * item + (k % 3)] + (k < 3 ? -radii[item] : radii[item]));
      return { first, end, box, children: [] };
    }
    let axis = 0;
    let width = -1;
    let middle = 0;
    for (let k = 0; k < 3; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = first; i < end; i++) {
        low = Math.min(low, centres[3 * order[i] + k]);
        high = Math.max(high, centres[3 * order[i] + k]);
      }
      if (high - low > 1.001 * width) {
        axis = k;
        width = high - low;
        middle = (low + high) / 2;
      }
    }
    let cut = first;
    for (let i = first; i < end; i++) {
      const item = order[i];
      if (centres[3 * item + axis] >= middle) continue;
      order[i] = order[cut];
      order[cut++] = item;
    }
    if (cut === first || cut === end) cut = (first + end) >> 1;
    const children = [build(first, cut), build(cut, end)];
    return { first, end, box: boxAround(children.map(({ box }) => box)), children };
  };
  return { root: build(0, radii.length), order };
}

export function itemsOf({ first, end }: Cluster): number {
  return end - first;
}

export function clusterDiameter({ box }: Cluster): number {
  return Math.sqrt((box[3] - box[0]) ** 2 + (box[4] - box[1]) ** 2 + (box[5] - box[2]) ** 2);
}

/** The distance between the boxes of two clusters. */
export function clusterGap({ box: a }: Cluster, { box: b }: Cluster): number {
  let sum = 0;
  for (let k = 0; k < 3; k++) sum += Math.max(0, a[k] - b[k + 3], b[k] - a[k + 3]) ** 2;
  return Math.sqrt(sum);
}

interface Partitioning {
  /** Clusters up to this size are not split. */
  readonly leafSize: number;
  /** Whether to leave out the mirror images of blocks. */
  readonly symmetric: boolean;
  isAdmissible(rows: Cluster, columns: Cluster): boolean;
}

/** Cuts the block of two clusters until its parts are admissible or small. */
export function partition(
  top: Cluster,
  side: Cluster,
  { leafSize, symmetric, isAdmissible }: Partitioning,
): ClusterPair[] {
  const pairs: ClusterPair[] = [];
  const visit = (rows: Cluster, columns: Cluster): void => {
    const admissible = rows !== columns && isAdmissible(rows, columns);
    const tall = itemsOf(rows) > leafSize;
    const wide = itemsOf(columns) > leafSize;
    if (admissible || !(tall || wide)) pairs.push({ rows, columns, admissible });
    else if (rows === columns) {
      for (const [i, a] of rows.children.entries()) for (const b of rows.children.slice(symmetric ? i : 0)) visit(a, b);
    } else if (tall && (!wide || clusterDiameter(rows) >= clusterDiameter(columns))) {
      for (const child of rows.children) visit(child, columns);
    } else for (const child of columns.children) visit(rows, child);
  };
  visit(top, side);
  return pairs;
}
