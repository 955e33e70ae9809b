// Which panels are near each other, which clusters are far enough to compress, and the integrals of near pairs.
import { largest, remembered, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { SINGLE } from "../../kernels/panelLayout.js";
import { address } from "../../kernels/workspace.js";
import { type Cluster, clusterDiameter, clusterGap, type ClusterPair, itemsOf, partition } from "./clusters.js";
import { type PanelJob, runTasks, type Task } from "./job.js";
import type { Panels } from "./panels.js";

/** Two panels are near if the centre of one is within this many of its half-lengths of the other. */
export const NEAR = 5.5;
/** The admissibility parameter eta: two clusters are compressed if the smaller diameter is at most eta times their distance. */
const ADMISSIBLE = 2.5;
/** The highest rank of a compressed block. */
export const MOST_CROSSES = 160;

/** A block of two clusters. */
interface Interaction extends ClusterPair {
  /** For the rows and the columns, how far the integrand is analytic, in half-lengths of their panels. */
  readonly reach: readonly [number, number];
  /** Where its near pairs start in `Interactions.near`, and how many there are. */
  readonly firstPair: number;
  readonly pairs: number;
}

export interface Interactions {
  readonly blocks: readonly Interaction[];
  /** The two panels of one near pair after the other. */
  readonly near: Int32Array;
}

/** Partitions the block of two clusters, by default the whole matrix, and lists the near pairs of panels. */
export function interactionsOf(
  { root, centres, radii, lengths, bends, dimension }: Panels,
  symmetric: boolean,
  compressed: boolean,
  top = root,
  side = root,
): Interactions {
  const known = new Map<Cluster, { length: number; smooth: number }>();
  const extremes = (cluster: Cluster) =>
    remembered(known, cluster, () => ({
      length: largest(lengths.subarray(cluster.first, cluster.end)),
      smooth: 1 + 1 / largest(bends.subarray(cluster.first, cluster.end)),
    }));
  const isFar = (rows: Cluster, columns: Cluster, gap: number) =>
    gap >= (NEAR - 1) * Math.max(extremes(rows).length, extremes(columns).length);
  const isAdmissible = (rows: Cluster, columns: Cluster) => {
    if (!compressed || Math.min(itemsOf(rows), itemsOf(columns)) < 6) return false;
    const gap = clusterGap(rows, columns);
    return Math.min(clusterDiameter(rows), clusterDiameter(columns)) <= ADMISSIBLE * gap && isFar(rows, columns, gap);
  };
  const near: number[] = [];
  const blocks = partition(top, side, { leafSize: 20 * dimension, symmetric, isAdmissible }).map(
    (pair): Interaction => {
      const { rows, columns } = pair;
      const gap = clusterGap(rows, columns);
      const firstPair = near.length / 2;
      for (let a = rows.first, end = isFar(rows, columns, gap) ? a : rows.end; a < end; a++) {
        for (let b = symmetric && rows === columns ? a : columns.first; b < columns.end; b++) {
          const x = centres[3 * a] - centres[3 * b];
          const y = centres[3 * a + 1] - centres[3 * b + 1];
          const z = centres[3 * a + 2] - centres[3 * b + 2];
          const reach = Math.max(NEAR * lengths[a] + radii[b], NEAR * lengths[b] + radii[a]);
          if (x * x + y * y + z * z < reach * reach) near.push(a, b);
        }
      }
      const reachOf = (cluster: Cluster) =>
        Math.min(Math.max(NEAR, 1 + gap / extremes(cluster).length), extremes(cluster).smooth);
      return { ...pair, reach: [reachOf(rows), reachOf(columns)], firstPair, pairs: near.length / 2 - firstPair };
    },
  );
  return { blocks, near: Int32Array.from(near) };
}

/** The typical size of the kernel in a block. Compression is relative to this where the block is smaller, as when it vanishes. */
export function typicalKernel({ panels, kernel }: PanelJob, { rows, columns }: ClusterPair): number {
  const distance = clusterGap(rows, columns) + (clusterDiameter(rows) + clusterDiameter(columns)) / 2;
  return 0.04 / distance ** (panels.dimension - Number(kernel === SINGLE));
}

/** A cache of the near-pair integrals of the previous adaptive step. Pairs of cells that were not refined are reused. */
export class KeptPairs {
  /** How many pairs were integrated, and how many were found here. */
  readonly counts = { integrated: 0, reused: 0 };
  private readonly numbers = new Map<string, number>();
  private places = new Map<number, number>();
  private matrices = new Float64Array(0);

  /** Fills in the cached matrices, and lists the pairs that are missing. Call `keep` once those are computed too. */
  restore(job: PanelJob, near: Int32Array, matrices: Float64Array): { missing: number[]; keep(): void } {
    const { space, cellOf } = job.panels;
    const { leaves, patch, level, low, grid } = space.cells;
    const numbers = cellOf.map((cell) => {
      const node = leaves[cell];
      const name = `${patch[node]} ${level[node]} ${low.subarray(node * grid.dimension, (node + 1) * grid.dimension)}`;
      return remembered(this.numbers, name, () => this.numbers.size);
    });
    const rows = job.count(job.test);
    const size = job.count(job.test) * job.count(job.trial);
    const missing: number[] = [];
    const places = new Map<number, number>();
    for (let k = 0; 2 * k < near.length; k++) {
      const a = numbers[near[2 * k]];
      const b = numbers[near[2 * k + 1]];
      places.set(a * 2 ** 26 + b, k);
      const same = this.places.get(a * 2 ** 26 + b);
      const mirrored = same === undefined && job.test === job.trial ? this.places.get(b * 2 ** 26 + a) : undefined;
      if (same !== undefined) for (let i = 0; i < size; i++) matrices[k * size + i] = this.matrices[same * size + i];
      else if (mirrored === undefined) missing.push(k);
      else
        for (let i = 0; i < size; i++)
          matrices[k * size + i] = this.matrices[mirrored * size + (i % rows) * rows + Math.floor(i / rows)];
    }
    this.counts.integrated += missing.length;
    this.counts.reused += near.length / 2 - missing.length;
    const keep = () => {
      this.places = places;
      this.matrices = matrices.slice();
    };
    return { missing, keep };
  }
}

const PAIRS_PER_TASK = 16;

/** The matrix of the job's functions for each near pair, in the job's workspace. */
export function* nearMatrices(job: PanelJob, near: Int32Array, kept?: KeptPairs): Steps<Float64Array> {
  const { ws, panels } = job;
  const size = job.count(job.test) * job.count(job.trial);
  const matrices = ws.rawDoubles((near.length / 2) * size);
  const restored = kept?.restore(job, near, matrices);
  const missing = restored?.missing ?? tabulate(near.length / 2, (k) => k);
  const pairs = ws.rawInts(2 * missing.length);
  for (let i = 0; i < pairs.length; i++) pairs[i] = near[2 * missing[i >> 1] + (i & 1)];
  const { centres, radii } = panels;
  // A pair that may touch needs a singular rule, which costs many times more.
  const costOf = (k: number) => {
    const a = pairs[2 * k];
    const b = pairs[2 * k + 1];
    let square = 0;
    for (let c = 0; c < 3; c++) square += (centres[3 * a + c] - centres[3 * b + c]) ** 2;
    return (square < 1.1 * (radii[a] + radii[b]) ** 2 ? 8000 : 500) * (1 + size / 10);
  };
  const tasks = tabulate(Math.ceil(missing.length / PAIRS_PER_TASK), (task) => {
    const first = task * PAIRS_PER_TASK;
    const count = Math.min(PAIRS_PER_TASK, missing.length - first);
    let cost = 0;
    for (let k = first; k < first + count; k++) cost += costOf(k);
    return {
      cost,
      size: count * size,
      room: 0,
      issue: (kernels, out, room) => kernels.panelPairs(job.at, count, address(pairs, 2 * first), out, room),
      collect(out) {
        for (let k = 0; k < count; k++)
          for (let i = 0; i < size; i++) matrices[missing[first + k] * size + i] = out[k * size + i];
      },
    } satisfies Task;
  });
  yield* runTasks(ws, tasks);
  ws.free(pairs);
  restored?.keep();
  return matrices;
}
