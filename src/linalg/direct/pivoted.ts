// Multifrontal LU and LDL^T. Pivots that a front cannot use make its parent larger, so sizes are not known in advance.
import { concatenated, sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { DenseAlgebra } from "../dense.js";
import { addressesOf, scaleMatrix, type SparseMatrix } from "../sparse.js";
import { allocateMatrix, transpose } from "../sparseAlgebra.js";
import type { Analysis, Front } from "./analysis.js";
import { requireFactorMemory } from "./cholesky.js";
import { equilibrate } from "./equilibrate.js";
import type { Factor, Triangle } from "./factor.js";
import { type DenseFront, eliminateFront, type Pivots } from "./pivoting.js";
import { schedule } from "./schedule.js";

/** Collects the panels of a triangle. */
class Panels {
  private values: Float64Array;
  private used = 0;
  private readonly lists: { ranks: Int32Array; pivots: number }[] = [];

  constructor(
    private readonly ws: Workspace,
    expected: number,
  ) {
    this.values = ws.rawDoubles(expected);
  }

  add(ranks: Int32Array, pivots: number, columns: Float64Array): void {
    const length = pivots * ranks.length;
    if (this.used + length > this.values.length) {
      const old = this.values;
      (this.values = this.ws.rawDoubles(Math.ceil(1.25 * (this.used + length)))).set(old.subarray(0, this.used));
      this.ws.free(old);
    }
    this.ws.kernels.copyBlock(length, 1, address(columns), 1, 0, address(this.values, this.used), length);
    this.used += length;
    this.lists.push({ ranks, pivots });
  }

  finish(unknowns: Int32Array, scales: Float64Array, unit: boolean): Triangle {
    const order = this.ws.rawInts(unknowns.length);
    const stepOf = new Int32Array(unknowns.length);
    const rows = this.ws.rawInts(sumOf(this.lists.map(({ ranks }) => ranks.length)));
    let step = 0;
    let at = 0;
    for (const { ranks, pivots } of this.lists)
      for (let i = 0; i < pivots; i++) order[(stepOf[ranks[i]] = step++)] = unknowns[ranks[i]];
    for (const { ranks } of this.lists) for (let i = 0; i < ranks.length; i++) rows[at++] = stepOf[ranks[i]];
    return {
      order,
      scales: Float64Array.from(order, (unknown) => scales[unknown]),
      rows,
      values: this.values.subarray(0, this.used),
      unit,
    };
  }
}

function blockDiagonal(ws: Workspace, blocks: readonly (readonly number[])[]): SparseMatrix {
  const lengths = blocks.flatMap((block) => (block.length === 1 ? [1] : [2, 2]));
  const matrix = allocateMatrix(ws, lengths.length, ws.copy(Int32Array.from([0, ...lengths])));
  let row = 0;
  for (const [a, b, c] of blocks) {
    matrix.columnIndices.set(b === undefined ? [row] : [row, row + 1, row, row + 1], matrix.rowStart[row]);
    matrix.values.set(b === undefined ? [a] : [a, b, b, c], matrix.rowStart[row]);
    row += b === undefined ? 1 : 2;
  }
  return matrix;
}

/** A front whose update matrix waits for its parent. It starts at row and column `done`. */
type Finished = Pick<DenseFront, "size" | "summed" | "f" | "rows" | "columns"> & { readonly done: number };

/** The unknowns of a front: those that its children left over, then its own. */
function unknownsOf(front: Front, children: readonly Finished[], which: "rows" | "columns"): Int32Array {
  const leftOver = children.map((child) => child[which].subarray(child.done, child.summed));
  return concatenated([...leftOver, front.rows]);
}

/** Factorises a matrix in the workspace with equilibration and pivoting. For a singular one, it gives an unknown that has no pivot. */
export function pivotedFactor(
  ws: Workspace,
  matrix: SparseMatrix,
  analysis: Analysis,
  symmetric: boolean,
): Steps<Factor | number> {
  return ws.scopeSteps(function* (scratch) {
    const { kernels } = ws;
    const expected = sumOf(analysis.fronts.map(({ pivots, rows }) => pivots * rows.length));
    requireFactorMemory((symmetric ? 10 : 20) * expected + 32 * matrix.values.length, analysis.order.length);
    const [left, ownRight] = equilibrate(matrix, analysis.order);
    const right = symmetric ? left : ownRight;
    const scaled = { ...matrix, values: scratch.copy(matrix.values) };
    scaleMatrix(ws, scaled, scratch.copy(left), scratch.copy(right));
    const byRows = addressesOf(scaled);
    const byColumns = addressesOf(symmetric ? scaled : transpose(scratch, scaled));
    const order = address(scratch.borrow(analysis.order));
    const rank = address(scratch.borrow(analysis.rank));
    const placeOf = scratch.rawInts(matrix.rows);
    const places = scratch.rawInts(matrix.rows);
    const spare = scratch.rawDoubles(matrix.rows);
    const lower = new Panels(ws, expected);
    const upper = symmetric ? undefined : new Panels(ws, expected);
    const dense = DenseAlgebra.create(scratch);
    const waiting = new Map<Front, Finished>();
    const shapes: number[] = [];
    const pivots: Pivots = { least: Infinity, inverses: [] };

    let work = 0;
    let reported = 0;
    for (const front of schedule(analysis.roots, 1).subtrees[0].fronts) {
      const children = front.children.map((child) => waiting.get(child) as Finished);
      const rows = unknownsOf(front, children, "rows");
      const columns = symmetric ? rows : unknownsOf(front, children, "columns");
      const size = rows.length;
      const delayed = rows.length - front.rows.length;
      const summed = delayed + front.pivots;
      const f = scratch.doubles(size * size);
      const w = scratch.rawDoubles(size * summed);
      for (let i = 0; i < size; i++) placeOf[rows[i]] = i;
      const own = [front.first, front.pivots, order, rank, address(placeOf)] as const;
      kernels.loadFront(...own, ...byColumns, address(f, delayed * size), 1, size, 0);
      if (!symmetric) kernels.loadFront(...own, ...byRows, address(f, delayed), size, 1, 1);
      for (const child of children) {
        const n = child.size - child.done;
        for (let i = 0; i < n; i++) places[i] = placeOf[child.rows[child.done + i]];
        kernels.extendAdd(
          0,
          n,
          n,
          address(places),
          address(child.f, child.done * (child.size + 1)),
          child.size,
          Number(symmetric),
          size,
          address(f),
          size,
          0,
        );
        scratch.free(child.f);
      }
      const done = eliminateFront(dense, { size, summed, f, w, rows, columns }, pivots, spare);
      if (done < summed && summed === size) return analysis.order[columns[done]];
      if (done > 0) {
        lower.add(rows, done, f);
        upper?.add(columns, done, w);
        shapes.push(done, size);
      }
      scratch.free(w);
      waiting.set(front, { size, summed, f, rows, columns, done });
      if ((work += front.operations) > reported + 1e9)
        yield { stage: "factorise", fraction: Math.min(1, (reported = work) / analysis.operations) };
    }
    return {
      method: symmetric ? "ldlt" : "lu",
      shapes: Int32Array.from(shapes),
      lower: lower.finish(analysis.order, left, true),
      upper: upper?.finish(analysis.order, right, false),
      middle: symmetric ? blockDiagonal(ws, pivots.inverses) : undefined,
      leastPivot: pivots.least,
    };
  });
}
