// Layer potentials of given densities: at the Gauss points of the panels, tested with functions, and off the boundary.
import { remembered, sequence, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import type { Point } from "../../geometry/box.js";
import { MONOMIALS, ROW_FUNCTIONS } from "../../kernels/panelLayout.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { type Cluster, itemsOf } from "./clusters.js";
import type { Density } from "./densities.js";
import {
  type Interactions,
  interactionsOf,
  type KeptPairs,
  MOST_CROSSES,
  NEAR,
  nearMatrices,
  typicalKernel,
} from "./interactions.js";
import { type PanelFunctions, PanelJob, runTasks, type Task } from "./job.js";
import { extractionOf, type Panels } from "./panels.js";

const CONSTANTS = { mode: MONOMIALS, degree: 0 };

/** Sums the potential of all panels at n Gauss points per direction of each panel. Near panels are left out unless `whole`. */
function* sumAt(
  job: PanelJob,
  density: Density,
  { blocks, near }: Interactions,
  n: number,
  whole: boolean,
): Steps<Float64Array> {
  const { ws, panels, test, trial } = job;
  const each = n ** panels.dimension;
  const values = new Float64Array(each * panels.count);
  const pairs = ws.copy(near);
  const known = new Map<string, number>();
  const recordOf = (functions: PanelFunctions, cluster: Cluster, points: number) =>
    remembered(known, `${functions === test} ${cluster.first} ${cluster.end} ${points}`, () =>
      address(ws.copy(Int32Array.from(job.describe(functions, cluster, points)))),
    );
  const tasks = blocks
    .filter(({ columns }) => density.present.subarray(columns.first, columns.end).includes(1))
    .map((block): Task => {
      const order = job.pointsFor(trial, block.reach[1]);
      const rows = recordOf(test, block.rows, n);
      const columns = recordOf(trial, block.columns, order);
      const targets = each * itemsOf(block.rows);
      const sources = order ** panels.dimension * itemsOf(block.columns);
      const direct = targets * sources;
      const crossed = 100 * (targets + sources);
      const most = block.admissible && crossed < direct ? MOST_CROSSES : 0;
      const list = address(pairs, 2 * block.firstPair);
      const typical = typicalKernel(job, block);
      return {
        cost: (most ? crossed : direct) + (whole ? 200 * each * block.pairs : 0),
        size: targets,
        room: (most + 2) * (targets + sources + 2),
        issue: (kernels, out, room) =>
          kernels.blockPotential(
            job.at,
            rows,
            columns,
            panels.integration.accuracy,
            typical,
            most,
            block.pairs,
            list,
            Number(whole),
            out,
            room,
          ),
        collect(out) {
          for (let i = 0, first = each * block.rows.first; i < targets; i++) values[first + i] += out[i];
        },
      };
    });
  yield* runTasks(
    ws,
    tasks.sort((a, b) => b.cost - a.cost),
  );
  return values;
}

/**
 * A layer potential at n Gauss points per direction, cell after cell. With `whole` it is the principal value. Without, it is the
 * smooth part, from the panels that are not near.
 */
export function layerValues(
  outer: Workspace,
  panels: Panels,
  kernel: number,
  density: Density,
  n: number,
  whole = true,
): Steps<Float64Array> {
  return outer.scopeSteps(function* (ws) {
    const each = n ** panels.dimension;
    const byCell = new Float64Array(each * panels.count);
    if (!density.present.includes(1)) return byCell;
    const job = new PanelJob(ws, panels, kernel, CONSTANTS, density);
    const values = yield* sumAt(job, density, interactionsOf(panels, false, true), n, whole);
    for (const [panel, cell] of panels.cellOf.entries())
      byCell.set(values.subarray(panel * each, (panel + 1) * each), cell * each);
    return byCell;
  });
}

/**
 * The integrals of a layer potential times each test function of one panel after the other. If the test function is the
 * density itself, the kernel must be symmetric.
 */
export function layerMoments(
  outer: Workspace,
  panels: Panels,
  kernel: number,
  density: Density,
  test: PanelFunctions = CONSTANTS,
  kept?: KeptPairs,
): Steps<Float64Array> {
  return outer.scopeSteps(function* (ws) {
    const job = new PanelJob(ws, panels, kernel, { ...test }, density);
    const count = job.count(test);
    const moments = new Float64Array(count * panels.count);
    if (!density.present.includes(1)) return moments;
    const interactions = interactionsOf(panels, false, true);
    const isWanted = (a: number, b: number) => density.present[b] && (test !== density || a <= b);
    const near = interactions.near.filter((_, i, all) => isWanted(all[i & ~1], all[i | 1]));
    const matrices = yield* nearMatrices(job, near, kept);
    for (let k = 0; 2 * k < near.length; k++) {
      for (let i = 0; i < count; i++) moments[near[2 * k] * count + i] += matrices[k * count + i];
      if (test === density && near[2 * k] !== near[2 * k + 1]) moments[near[2 * k + 1]] += matrices[k];
    }
    const n = job.pointsFor(
      test,
      interactions.blocks.reduce((least, { reach }) => Math.min(least, reach[0]), NEAR),
    );
    const values = yield* sumAt(job, density, interactions, n, false);
    const { table, stride, each } = job.table(job.test, n);
    for (let i = 0; i < count; i++) {
      for (let k = 0, row = (ROW_FUNCTIONS + i) * stride; k < values.length; k++)
        moments[Math.floor(k / each) * count + i] += table[row + k] * values[k];
    }
    return moments;
  });
}

/** The integral of a layer potential times each function of the panels' space. */
export function* layerVector(
  outer: Workspace,
  panels: Panels,
  kernel: number,
  density: Density,
  kept?: KeptPairs,
): Steps<Float64Array> {
  const moments = yield* layerMoments(outer, panels, kernel, density, { mode: MONOMIALS, degree: panels.degree }, kept);
  return outer.scope((ws) => {
    const { start, dofs, polynomials } = extractionOf(ws, panels);
    const locals = moments.length / panels.count;
    const vector = new Float64Array(panels.space.size);
    for (let panel = 0; panel < panels.count; panel++) {
      for (let k = start[panel]; k < start[panel + 1]; k++)
        for (let i = 0; i < locals; i++) vector[dofs[k]] += polynomials[k * locals + i] * moments[panel * locals + i];
    }
    return vector;
  });
}

/** The number of points that share the Gauss rules on a panel. */
const POINTS_PER_TASK = 32;

/** The single or double layer potential at points off the boundary, however close to it. */
export function layerAt(
  outer: Workspace,
  panels: Panels,
  kernel: number,
  density: Density,
  points: readonly Point[],
): Steps<number[]> {
  return outer.scopeSteps(function* (ws) {
    const job = new PanelJob(ws, panels, kernel, CONSTANTS, density);
    const values = points.map(() => 0);
    const stride = points.length;
    const targets = ws.doubles(6 * stride + 2);
    for (const [i, point] of points.entries()) for (const [k, x] of point.entries()) targets[k * stride + i] = x;
    const sources = sequence(panels.count).filter((panel) => density.present[panel]);
    const tasks = tabulate(Math.ceil(stride / POINTS_PER_TASK), (task): Task => {
      const first = task * POINTS_PER_TASK;
      const count = Math.min(POINTS_PER_TASK, stride - first);
      return {
        cost: 40 * (count + 20) * sources.length,
        size: count,
        room: 0,
        issue(kernels, out, room) {
          kernels.clear(count, out);
          for (const panel of sources)
            kernels.panelPotential(job.at, panel, count, address(targets, first), stride, out, room);
        },
        collect: (out) => out.forEach((value, i) => (values[first + i] = value)),
      };
    });
    yield* runTasks(ws, tasks);
    return values;
  });
}
