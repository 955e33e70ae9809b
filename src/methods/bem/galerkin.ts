// The Galerkin matrix of the single layer V, or of the hypersingular operator: <W u, v> = <V curl u, curl v>.
import { remembered } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { CURLS, MONOMIALS, SINGLE } from "../../kernels/panelLayout.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { type Cluster, itemsOf } from "./clusters.js";
import { addToLower, HierarchicalMatrix, type MatrixBlock } from "./hierarchicalMatrix.js";
import {
  type Interactions,
  interactionsOf,
  type KeptPairs,
  MOST_CROSSES,
  nearMatrices,
  typicalKernel,
} from "./interactions.js";
import { PanelJob, runTasks, type Task } from "./job.js";
import { extractionOf, type Panels } from "./panels.js";

export interface Operator {
  readonly panels: Panels;
  readonly hypersingular: boolean;
  readonly kept?: KeptPairs;
}

/** Passes to `add` blocks B such that the matrix is the sum of B + B^T. Their index arrays live as long as `outer`. */
function assemble(
  outer: Workspace,
  { panels, hypersingular, kept }: Operator,
  compressed: boolean,
  add: (block: MatrixBlock) => void,
): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    const extraction = extractionOf(ws, panels);
    const functions = { mode: hypersingular ? CURLS : MONOMIALS, degree: panels.degree };
    const job = new PanelJob(ws, panels, SINGLE, functions, functions, extraction);
    const locals = job.count(functions);
    const slotOf = new Int32Array(panels.space.size).fill(-1);
    const known = new Map<Cluster, { dofs: Int32Array; slots: Int32Array; records: Map<number, Int32Array> }>();
    const dofsOf = (cluster: Cluster) => {
      const dofs: number[] = [];
      const own = extraction.dofs.subarray(extraction.start[cluster.first], extraction.start[cluster.end]);
      const slots = own.map((dof) => (slotOf[dof] < 0 ? (slotOf[dof] = dofs.push(dof) - 1) : slotOf[dof]));
      for (const dof of dofs) slotOf[dof] = -1;
      return { dofs: outer.copy(Int32Array.from(dofs)), slots: ws.copy(slots), records: new Map() };
    };
    const sideOf = (cluster: Cluster, reach: number) => {
      const { dofs, slots, records } = remembered(known, cluster, () => dofsOf(cluster));
      const n = job.pointsFor(functions, reach);
      const record = remembered(records, n, () =>
        ws.copy(Int32Array.of(...job.describe(functions, cluster, n), dofs.length, address(slots))),
      );
      const each = n ** panels.dimension;
      return { dofs, at: address(record), each, points: each * itemsOf(cluster) };
    };
    const failed: Interactions[] = [];
    function* run({ blocks, near }: Interactions, store?: KeptPairs): Steps<void> {
      const pairs = ws.copy(near);
      const matrices = yield* nearMatrices(job, near, store);
      const tasks = blocks.map((block): Task => {
        const a = sideOf(block.rows, block.reach[0]);
        const b = sideOf(block.columns, block.reach[1]);
        const rows = a.dofs;
        const columns = b.dofs;
        if (!block.admissible) {
          const list = address(pairs, 2 * block.firstPair);
          const values = address(matrices, block.firstPair * locals ** 2);
          return {
            cost: a.points * b.points * (1 + (locals * job.components) / 6),
            size: rows.length * columns.length,
            room: a.each * (b.points + 1) + columns.length * (a.each + locals),
            issue: (kernels, out, room) => kernels.denseBlock(job.at, a.at, b.at, block.pairs, list, values, out, room),
            collect: (entries) => add({ rows, columns, entries }),
          };
        }
        const most = Math.min(a.points, b.points, MOST_CROSSES);
        const typical = typicalKernel(job, block);
        const both = rows.length + columns.length;
        return {
          cost: 80 * (a.points + b.points),
          size: 1 + both * most * job.components,
          room: (most + 1) * (a.points + b.points + 2),
          issue: (kernels, out, room) =>
            kernels.lowRankBlock(job.at, a.at, b.at, panels.integration.accuracy, typical, most, out, room),
          collect(out) {
            const rank = out[0];
            if (rank >= 0) add({ rows, columns, rank, entries: out.subarray(1, 1 + both * rank) });
            else failed.push(interactionsOf(panels, true, false, block.rows, block.columns));
          },
        };
      });
      // Sorted by cost, the tasks of a batch are alike, so the threads finish it together.
      yield* runTasks(
        ws,
        tasks.sort((a, b) => b.cost - a.cost),
      );
    }
    yield* run(interactionsOf(panels, true, compressed), kept);
    for (const rest of failed) yield* run(rest);
  });
}

/** The lower triangle of the matrix, by columns, in the workspace. */
export function* denseMatrix(ws: Workspace, operator: Operator): Steps<Float64Array> {
  const { size } = operator.panels.space;
  const lower = ws.doubles(size * size);
  yield* assemble(ws, operator, false, (block) => addToLower(ws, block, size, lower));
  return lower;
}

/** The matrix with its far blocks compressed, or with all of them dense. */
export function* blockMatrix(ws: Workspace, operator: Operator, compressed: boolean): Steps<HierarchicalMatrix> {
  const { size } = operator.panels.space;
  const matrix = new HierarchicalMatrix(ws, size);
  yield* assemble(ws, operator, compressed, (block) => matrix.add(block));
  return matrix;
}
