// The record that tells the kernels what to integrate, and the scheduling of their calls on threads.
import { largest, once, remembered, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { diameterOf } from "../../geometry/box.js";
import { addTwins, type Kernels } from "../../kernels/module.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { gaussRule } from "../../spaces/gauss.js";
import { legendre } from "../../spaces/legendre.js";
import type { Cluster } from "./clusters.js";
import type { Extraction, Panels } from "./panels.js";
import * as layout from "../../kernels/panelLayout.js";
import * as twins from "../../kernels/twins/bem/index.js";

addTwins(twins);

const { MOST_POINTS, ROOM_BLOCK, ROW_FUNCTIONS } = layout;

/** Functions on all panels: `MONOMIALS` or their `CURLS` up to a degree, or a `DENSITY`. */
export interface PanelFunctions {
  readonly mode: number;
  readonly degree: number;
  /** The degree that quadrature must allow for. It may be below `degree` if the higher powers are small. */
  readonly load?: number;
  /** For a density: its monomial coefficients on each panel, in the workspace. */
  readonly coefficients?: Float64Array;
}

/**
 * Each Gauss rule with its shifts: log a + shift, times the weight, integrates f(a) log a exactly for polynomials f that
 * the points interpolate. Legendre polynomial k > 0 has the moment (-1)^(k + 1) / (k (k + 1)) against log a.
 */
const ruleTable = once(() => {
  const table = new Float64Array(3 * MOST_POINTS * (MOST_POINTS + 1));
  for (let n = 1; n <= MOST_POINTS; n++) {
    const { points, weights } = gaussRule(n);
    const values = legendre(n - 1).values(points, []);
    const shifts = points.map((a, i) => {
      let sum = -1;
      for (let k = 1; k < n; k++) sum -= (values[i * n + k] * Math.sqrt(2 * k + 1) * (-1) ** k) / (k * (k + 1));
      return sum - Math.log(a);
    });
    table.set([...points, ...weights, ...shifts], 3 * n * MOST_POINTS);
  }
  return table;
});

/** An integral operator between test and trial functions on the panels, as the kernels read it. It lives as long as its workspace. */
export class PanelJob {
  readonly at: number;
  private readonly precision: number;
  private readonly tables = new Map<string, Float64Array>();

  constructor(
    readonly ws: Workspace,
    readonly panels: Panels,
    readonly kernel: number,
    readonly test: PanelFunctions,
    readonly trial: PanelFunctions,
    extraction?: Extraction,
  ) {
    const { accuracy, length, points = 1 } = panels.integration;
    // Quadrature errors change sign, so their sum comes out at least ten times below the bound.
    this.precision = Math.log(0.1 / accuracy);
    const job = ws.doubles(layout.JOB_TRIAL + 4);
    job[layout.JOB_DIMENSION] = panels.dimension;
    job[layout.JOB_KERNEL] = kernel;
    job[layout.JOB_PRECISION] = this.precision;
    job[layout.JOB_LENGTH] = length;
    job[layout.JOB_SEAM] = 2e-6 * diameterOf(panels.space.geometry.boundingBox);
    job[layout.JOB_LEAST] = points;
    job[layout.JOB_PANELS] = address(panels.records);
    job[layout.JOB_RULES] = address(ws.borrow(ruleTable()));
    if (extraction) job.set([address(extraction.start), address(extraction.polynomials)], layout.JOB_DOF_START);
    for (const [k, { mode, degree, load = degree, coefficients }] of [test, trial].entries())
      job.set([mode, degree, load, coefficients ? address(coefficients) : 0], k ? layout.JOB_TRIAL : layout.JOB_TEST);
    this.at = address(job);
  }

  /** The number of functions on a panel, without counting the components of curls. */
  count({ mode, degree }: PanelFunctions): number {
    return mode === layout.DENSITY ? 1 : (degree + 1) ** this.panels.dimension;
  }

  get components(): number {
    return this.test.mode === layout.CURLS && this.panels.dimension === 2 ? 3 : 1;
  }

  /** The number of Gauss points per direction, for an integrand that is analytic up to `reach` half-lengths from a panel's centre. */
  pointsFor({ degree, load = degree }: PanelFunctions, reach: number): number {
    const { dimension, integration } = this.panels;
    const needed = Math.ceil((this.precision / Math.acosh(reach) + load) / 2 - 0.01);
    const most = dimension === 1 ? MOST_POINTS : layout.MOST_SURFACE_POINTS;
    return Math.min(most, Math.max(needed, (degree >> 1) + 1, integration.points ?? 1));
  }

  /** The table of n Gauss points per direction on all panels, with one of the job's two sets of functions. */
  table(functions: PanelFunctions, n: number): { table: Float64Array; stride: number; each: number } {
    const { ws, panels } = this;
    const side = functions === this.test ? layout.JOB_TEST : layout.JOB_TRIAL;
    const each = n ** panels.dimension;
    const stride = 8 * (Math.ceil((panels.count * each) / 8) | 1);
    const rows = ROW_FUNCTIONS + this.count(functions) * this.components;
    const table = remembered(this.tables, `${side} ${n}`, () => {
      const made = ws.doubles(stride * rows + 8);
      ws.scope((scratch) =>
        ws.parallelRange(panels.count, 100 * stride, (kernels, first, end) =>
          kernels.panelPoints(
            this.at,
            side,
            first,
            end,
            n,
            address(made),
            stride,
            address(scratch.rawDoubles(ROOM_BLOCK)),
          ),
        ),
      );
      return made;
    });
    return { table, stride, each };
  }

  /** The start of the kernels' record of a cluster with n points per direction. The caller appends the dofs. */
  describe(functions: PanelFunctions, { first, end }: Cluster, n: number): number[] {
    const { table, stride, each } = this.table(functions, n);
    return [first, end, each, address(table, first * each), stride];
  }
}

/** Kernel calls that write to an array of their own. */
export interface Task {
  /** The estimated cost, in evaluations of the fundamental solution. */
  readonly cost: number;
  /** The number of doubles that it writes, and the scratch that it needs beyond `ROOM_BLOCK`. */
  readonly size: number;
  readonly room: number;
  issue(kernels: Kernels, out: number, room: number): void;
  /** Called in the order of the tasks, so that sums do not depend on the threads. */
  collect(out: Float64Array): void;
}

/** The cost that one thread takes on between two progress reports, and the doubles that all threads may write in that time. */
const BATCH_COST = 3e7;
const BATCH_SIZE = 1 << 21;

export function runTasks(outer: Workspace, tasks: readonly Task[]): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    if (tasks.length === 0) return;
    const roomSize = ROOM_BLOCK + largest(tasks.map(({ room }) => room)) + 16;
    const all = tasks.reduce((sum, { size }) => sum + size + 8, 0);
    const out = ws.rawDoubles(Math.min(all, BATCH_SIZE + 2 * largest(tasks.map(({ size }) => size))));
    const rooms: number[] = [];
    for (let next = 0; next < tasks.length;) {
      const lanes = tabulate(ws.lanes(), () => ({ cost: 0, tasks: [] as number[] }));
      const first = next;
      const places = [0];
      for (let lane = lanes[0]; next < tasks.length && lane.cost < BATCH_COST; next++) {
        const end = places[next - first] + tasks[next].size + 8;
        if (end > out.length) break;
        places.push(end);
        lane.tasks.push(next);
        lane.cost += tasks[next].cost;
        lane = lanes.reduce((least, other) => (other.cost < least.cost ? other : least));
      }
      const busy = lanes.filter((lane) => lane.tasks.length > 0);
      while (rooms.length < busy.length) rooms.push(address(ws.rawDoubles(roomSize)));
      ws.parallel(busy.length, (kernels, lane) => {
        for (const k of busy[lane].tasks) tasks[k].issue(kernels, address(out, places[k - first]), rooms[lane]);
      });
      for (let k = first; k < next; k++)
        tasks[k].collect(out.subarray(places[k - first], places[k - first] + tasks[k].size));
      yield { stage: "assemble", fraction: next / tasks.length };
    }
  });
}
