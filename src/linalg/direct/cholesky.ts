import { sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { grouped } from "../../base/wording.js";
import type { Kernels } from "../../kernels/module.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import { type Dense, DenseAlgebra, from, transposed } from "../dense.js";
import { addressesOf, diagonalOf, type SparseMatrix } from "../sparse.js";
import type { Analysis, Front } from "./analysis.js";
import type { Factor } from "./factor.js";
import { schedule } from "./schedule.js";

/** A pivot that has shrunk to this share of its diagonal entry is rounding error. */
const PIVOT_FLOOR = 1e-14;
/** Operations between two reports of progress. */
const ROUND = 2e9;

export function requireFactorMemory(bytes: number, unknowns: number): void {
  const cure = `Use an iterative solver, such as "cg", or fewer elements.`;
  requireMemory(bytes, `the factorisation of ${grouped(unknowns)} unknowns`, cure);
}

/** The rows of a front's update matrix in its parent, both lists being ascending. */
function placesIn(parent: Front, child: Front, places: Int32Array): void {
  for (let i = 0, at = 0; i < places.length; places[i++] = at)
    while (parent.rows[at] !== child.rows[child.pivots + i]) at++;
}

type Panel = { readonly rows: Int32Array; readonly values: Float64Array };

/** Views that cut one array into consecutive parts. */
function cutter<T extends Int32Array | Float64Array>(array: T): (length: number) => T {
  let used = 0;
  return (length) => array.subarray(used, (used += length)) as T;
}

/** A symmetric matrix in the workspace, to be factorised. */
export interface CholeskyTask {
  readonly matrix: SparseMatrix;
  readonly analysis: Analysis;
  /**
   * The number of unknowns that are not eliminated. They must form the last group, and the last panel then ends with their Schur
   * complement.
   */
  readonly schurSize?: number;
}

/** Makes room for a factor, and shares its fronts among lanes. */
function planOf(ws: Workspace, scratch: Workspace, { matrix, analysis, schurSize = 0 }: CholeskyTask, lanes: number) {
  const { fronts } = analysis;
  const { subtrees, top } = schedule(analysis.roots, lanes);
  const entries = sumOf(fronts.map(({ pivots, rows }) => pivots * rows.length));
  const stacked = sumOf([...subtrees, top].flatMap(({ room }) => room));
  requireFactorMemory(8 * (entries + stacked) + 12 * matrix.values.length, analysis.order.length);

  const rowCount = sumOf(fronts.map(({ rows }) => rows.length));
  const kept = [ws.rawDoubles(entries), ws.rawInts(rowCount)] as const;
  const takeValues = cutter(kept[0]);
  const takeRows = cutter(kept[1]);
  const takePlaces = cutter(scratch.rawInts(rowCount));
  const panels = new Map<Front, Panel>();
  const places = new Map<Front, number>();
  for (const front of fronts) {
    const rows = takeRows(front.rows.length);
    rows.set(front.rows);
    panels.set(front, { rows, values: takeValues(front.pivots * rows.length) });
    for (const child of front.children) {
      const list = takePlaces(child.rows.length - child.pivots);
      placesIn(front, child, list);
      places.set(child, list.byteOffset);
    }
  }
  const updates = new Map<Front, number>();
  for (const shift of [...subtrees, top]) {
    const stacks = shift.room.map((length) => address(scratch.rawDoubles(length)));
    for (const [front, { stack, offset }] of shift.updates) updates.set(front, stacks[stack] + 8 * offset);
  }

  const diagonal = diagonalOf(matrix);
  const smallest = scratch.rawDoubles(analysis.order.length);
  for (let i = 0; i < smallest.length; i++) smallest[i] = PIVOT_FLOOR * Math.abs(diagonal[analysis.order[i]]);
  const floors = address(smallest);
  const order = address(scratch.borrow(analysis.order));
  const rank = address(scratch.borrow(analysis.rank));
  const placeOfRank = subtrees.map(() => address(scratch.rawInts(analysis.order.length)));
  const status = scratch.ints(1);
  const arrays = addressesOf(matrix);

  const eliminate = (algebra: DenseAlgebra, front: Front, place: number) => {
    const { first, pivots } = front;
    const { rows, values } = panels.get(front) as Panel;
    const size = rows.length;
    const rest = rows.length - pivots;
    const panel: Dense = { at: values.byteOffset, row: 1, column: size };
    const update: Dense = { at: updates.get(front) as number, row: 1, column: rest };
    algebra.split(size, size * size, (kernels, start, end) => {
      const low = Math.min(start, pivots);
      const high = Math.min(end, pivots);
      kernels.clear((high - low) * size, from(panel, 0, low).at);
      kernels.clear((end - high - (start - low)) * rest, from(update, 0, start - low).at);
    });
    algebra.kernels.placeRows(size, rows.byteOffset, place);
    algebra.kernels.loadFront(first, pivots, order, rank, place, ...arrays, panel.at, 1, size, 0);
    for (const child of front.children) {
      const n = child.rows.length - child.pivots;
      const list = places.get(child) as number;
      const source = updates.get(child) as number;
      algebra.split(
        n,
        2 * n * n,
        (kernels, start, end) =>
          kernels.extendAdd(start, end, n, list, source, n, 1, pivots, panel.at, size, update.at),
        (share) => 1 - Math.sqrt(1 - share),
      );
    }
    const count = Math.min(pivots, analysis.order.length - schurSize - first);
    if (count === 0) return;
    algebra.cholesky(size, count, panel, floors, first, address(status));
    const below = from(panel, count, 0);
    const left = size - count;
    const target = count < pivots ? from(panel, count, count) : update;
    if (left > 0) algebra.addLowerProduct(left, left, count, -1, below, transposed(below), target);
  };

  const result = (): Factor | undefined => {
    if (status[0] !== 0) return void kept.forEach((array) => ws.free(array));
    let leastPivot = Infinity;
    for (const [{ first, pivots }, { rows, values }] of panels) {
      for (let j = 0; j < Math.min(pivots, analysis.order.length - schurSize - first); j++)
        leastPivot = Math.min(leastPivot, values[j * (rows.length + 1)] ** 2 / diagonal[analysis.order[first + j]]);
    }
    const shapes = new Int32Array(2 * fronts.length).map((_, k) =>
      k % 2 ? fronts[k >> 1].rows.length : fronts[k >> 1].pivots,
    );
    return {
      method: "cholesky",
      shapes,
      lower: { order: analysis.order, rows: kept[1], values: kept[0], unit: false },
      leastPivot,
    };
  };
  const shifts = subtrees.map((shift, lane) => ({
    list: shift.fronts,
    next: 0,
    done: 0,
    work: (algebra: DenseAlgebra, front: Front) => eliminate(algebra, front, placeOfRank[lane]),
  }));
  return { shifts, top, status, result };
}

/** Plans a factorisation without running it. `run` issues all of its kernel calls on one lane, after which `result` gives the factor. */
export function plannedCholesky(ws: Workspace, scratch: Workspace, task: CholeskyTask) {
  const { shifts, result } = planOf(ws, scratch, task, 1);
  const dense = DenseAlgebra.create(scratch);
  const run = (kernels: Kernels) => {
    const algebra = dense.onLane(kernels, 0);
    for (const front of shifts[0].list) shifts[0].work(algebra, front);
  };
  return { run, result };
}

/**
 * The multifrontal Cholesky factorisation of a symmetric matrix in the workspace. It returns undefined, and keeps
 * no memory, if the matrix is not positive definite. `schurSize` is as in a `CholeskyTask`.
 */
export function cholesky(
  ws: Workspace,
  matrix: SparseMatrix,
  analysis: Analysis,
  schurSize = 0,
): Steps<Factor | undefined> {
  return ws.scopeSteps(function* (scratch) {
    const { operations } = analysis;
    const dense = DenseAlgebra.create(scratch);
    const lanes = Math.min(dense.lanes, ws.lanes(operations / 10));
    const { shifts, top, status, result } = planOf(ws, scratch, { matrix, analysis, schurSize }, lanes);
    let done = 0;
    for (let goal = ROUND; status[0] === 0 && shifts.some(({ next, list }) => next < list.length); goal += ROUND) {
      ws.parallel(shifts.length, (kernels, lane) => {
        const algebra = dense.onLane(kernels, lane);
        const shift = shifts[lane];
        for (; shift.next < shift.list.length && shift.done < goal; shift.done += shift.list[shift.next++].operations)
          shift.work(algebra, shift.list[shift.next]);
      });
      done = sumOf(shifts.map((shift) => shift.done));
      yield { stage: "factorise", fraction: done / operations };
    }
    for (const front of top.fronts) {
      if (status[0] !== 0) break;
      shifts[0].work(dense, front);
      yield { stage: "factorise", fraction: Math.min(1, (done += front.operations) / operations) };
    }
    return result();
  });
}
