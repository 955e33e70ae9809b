// Triangular factors as plain arrays, and solving with them.
import { address, type Workspace } from "../../kernels/workspace.js";
import { byColumns, type Dense, DenseAlgebra, from, transposed } from "../dense.js";
import type { LinearOperator } from "../operator.js";
import { borrowMatrix, detachMatrix, multiply, type SparseMatrix } from "../sparse.js";
import { gather, multiplyEntries, part, scatterAdd } from "../vector.js";

/** A lower triangular matrix as dense panels, one after the other, with the unknowns in the order of elimination. */
export interface Triangle {
  /** The unknown that is eliminated at each step. */
  readonly order: Int32Array;
  /** The factor by which that row or column of the matrix was scaled. */
  readonly scales?: Float64Array;
  /** For each panel, its rows, as steps of the elimination. */
  readonly rows: Int32Array;
  /** For each panel, its columns. */
  readonly values: Float64Array;
  /** Whether the diagonal is 1, whatever is stored there. */
  readonly unit: boolean;
}

/** A = lower D upper^T, up to the order and scale of rows and columns. The arrays may be anywhere. */
export interface Factor {
  readonly method: "cholesky" | "ldlt" | "lu";
  /** For each panel, the numbers of its columns and of its rows. */
  readonly shapes: Int32Array;
  readonly lower: Triangle;
  /** The upper factor, transposed. If absent, it equals `lower`. */
  readonly upper?: Triangle;
  /** The inverse of D, which has blocks of one and two rows. The identity if absent. */
  readonly middle?: SparseMatrix;
  /** The smallest pivot, relative to the entries of its row. */
  readonly leastPivot: number;
}

/** A copy in ordinary arrays, which outlives the workspace. */
export function detachFactor({ lower, upper, middle, ...rest }: Factor): Factor {
  const copy = ({ order, scales, rows, values, unit }: Triangle) => ({
    order: order.slice(),
    scales: scales?.slice(),
    rows: rows.slice(),
    values: values.slice(),
    unit,
  });
  return { ...rest, lower: copy(lower), upper: upper && copy(upper), middle: middle && detachMatrix(middle) };
}

/** A triangle in the workspace, with the table that the kernels `forwardFronts` and `backwardFronts` read. */
export function prepared(ws: Workspace, shapes: Int32Array, { order, scales, rows, values, unit }: Triangle) {
  const table = ws.rawInts(2 * shapes.length);
  let rowsAt = address(ws.borrow(rows));
  let valuesAt = address(ws.borrow(values));
  let widest = 0;
  for (let k = 0; k < shapes.length; k += 2) {
    table.set([shapes[k], shapes[k + 1], rowsAt, valuesAt], 2 * k);
    rowsAt += 4 * shapes[k + 1];
    valuesAt += 8 * shapes[k] * shapes[k + 1];
    widest = Math.max(widest, shapes[k + 1]);
  }
  return { order: ws.borrow(order), scales: scales && ws.borrow(scales), table, unit, widest };
}

interface Inverse {
  /** Solves on the unknowns that were factorised, and gives zero for the others. */
  readonly apply: LinearOperator;
  /** The same for `count` vectors one after the other, which reads the factor once and works in GEMM. */
  applyMany(count: number, b: Float64Array, x: Float64Array): void;
}

export function inverseOf(ws: Workspace, factor: Factor): Inverse {
  const lower = prepared(ws, factor.shapes, factor.lower);
  const upper = factor.upper ? prepared(ws, factor.shapes, factor.upper) : lower;
  const middle = factor.middle && borrowMatrix(ws, factor.middle);
  const n = lower.order.length;
  const panels = factor.shapes.length / 2;
  const first = ws.rawDoubles(n);
  const work = address(ws.rawDoubles(lower.widest));
  const second = middle ? ws.rawDoubles(n) : first;
  const enter = (b: Float64Array) => {
    gather(ws, lower.order, b, first);
    if (lower.scales) multiplyEntries(ws, lower.scales, first, first);
  };
  const leave = (x: Float64Array) => {
    if (upper.scales) multiplyEntries(ws, upper.scales, second, second);
    ws.kernels.clear(x.length, address(x));
    scatterAdd(ws, upper.order, second, x);
  };
  const apply: LinearOperator = (b, x) => {
    enter(b);
    ws.kernels.forwardFronts(panels, address(lower.table), Number(lower.unit), address(first), work);
    if (middle) multiply(ws, middle, first, second);
    ws.kernels.backwardFronts(panels, address(upper.table), Number(upper.unit), address(second), work);
    leave(x);
  };
  const applyMany = (count: number, b: Float64Array, x: Float64Array) =>
    ws.scope((scratch) => {
      // The vectors are the rows of `all`, so each unknown is a short column.
      const all = address(scratch.rawDoubles(count * n));
      const local = byColumns(scratch.rawDoubles(count * lower.widest), count);
      const { kernels } = ws;
      const dense = DenseAlgebra.create(scratch);
      const length = b.length / count;
      const put = (c: number, vector: Float64Array) =>
        kernels.copyBlock(1, n, address(vector), 0, 1, all + 8 * c, count);
      const take = (c: number, vector: Float64Array) =>
        kernels.copyBlock(n, 1, all + 8 * c, count, 0, address(vector), n);
      const panelAt = (table: Int32Array, k: number): [number, number, number, Dense] => [
        table[4 * k],
        table[4 * k + 1],
        table[4 * k + 2],
        { at: table[4 * k + 3] >>> 0, row: 1, column: table[4 * k + 1] },
      ];
      for (let c = 0; c < count; put(c++, first)) enter(part(b, c, length));
      for (let k = 0; k < panels; k++) {
        const [pivots, size, rows, panel] = panelAt(lower.table, k);
        kernels.gatherColumns(count, size, rows, all, local.at);
        dense.solveRight(count, pivots, transposed(panel), local, lower.unit);
        dense.addProduct(
          count,
          size - pivots,
          pivots,
          -1,
          local,
          transposed(from(panel, pivots, 0)),
          from(local, 0, pivots),
        );
        kernels.scatterColumns(count, size, rows, local.at, all);
      }
      for (let c = 0; middle && c < count; put(c++, second)) {
        take(c, first);
        multiply(ws, middle, first, second);
      }
      for (let k = panels - 1; k >= 0; k--) {
        const [pivots, size, rows, panel] = panelAt(upper.table, k);
        kernels.gatherColumns(count, size, rows, all, local.at);
        dense.addProduct(count, pivots, size - pivots, -1, from(local, 0, pivots), from(panel, pivots, 0), local);
        // Read from its far corner, a lower triangle is an upper one.
        const mirrored = { at: from(panel, pivots - 1, pivots - 1).at, row: -1, column: -size };
        dense.solveRight(
          count,
          pivots,
          mirrored,
          { at: from(local, 0, pivots - 1).at, row: 1, column: -count },
          upper.unit,
        );
        kernels.scatterColumns(count, pivots, rows, local.at, all);
      }
      for (let c = 0; c < count; leave(part(x, c++, length))) take(c, second);
    });
  return {
    apply,
    applyMany(count, b, x) {
      if (count >= 4) return applyMany(count, b, x);
      for (let c = 0; c < count; c++) apply(part(b, c, b.length / count), part(x, c, b.length / count));
    },
  };
}
