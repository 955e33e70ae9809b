import { largest } from "../../base/arrays.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { LinearOperator } from "../operator.js";
import { gather, scatterAdd } from "../vector.js";

/** Columns of a triangular factor, stored densely by columns, with the ranks of their rows. */
export interface Panel {
  readonly pivots: number;
  readonly rows: Int32Array;
  readonly values: Float64Array;
}

/** The table that the kernels `forwardFronts` and `backwardFronts` read. */
export function panelTable(ws: Workspace, panels: readonly Panel[]): Int32Array {
  const table = ws.rawInts(4 * panels.length);
  for (const [index, { pivots, rows, values }] of panels.entries()) {
    table.set([pivots, rows.length, address(rows), address(values)], 4 * index);
  }
  return table;
}

/** The inverse of L L^T on the unknowns in `order`. It gives zero for the others. */
export function choleskyInverse(ws: Workspace, order: Int32Array, panels: readonly Panel[]): LinearOperator {
  const [table, ordered] = [address(panelTable(ws, panels)), ws.rawDoubles(order.length)];
  const work = address(ws.rawDoubles(Math.max(0, largest(panels.map(({ rows }) => rows.length)))));
  return (b, x) => {
    gather(ws, order, b, ordered);
    ws.kernels.forwardFronts(panels.length, table, 0, address(ordered), work);
    ws.kernels.backwardFronts(panels.length, table, 0, address(ordered), work);
    scatterAdd(ws, order, ordered, x.fill(0));
  };
}
