// Which functions share a cell.
import { sumOf } from "../../base/arrays.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";

import { localSize } from "../../spaces/functions.js";
import type { CellBlock, Region, Space } from "../../spaces/space.js";
import { functionsRecord } from "./sweep.js";

/** The matrix of one component with a zero wherever a test and a trial function share a cell of the regions. */
export function cellPattern(ws: Workspace, test: Space, trial: Space, regions: readonly Region[]): SparseMatrix {
  const widths = regions.map(({ block }) => {
    const { functions } = trial.blocks[block] as CellBlock;
    return functions.extraction ? 0 : localSize(functions);
  });
  const width = widths.every((own) => own === widths[0]) ? widths[0] : 0;
  const [rows, rowStart] = [test.size, ws.ints(test.size + 1)];
  const columnIndices = ws.scope((scratch) => {
    const operands = regions.map((region) => {
      const [left, right] = [test, trial].map((space) => space.blocks[region.block] as CellBlock);
      const [count, cells] = [
        (region.cells ?? left.elements).length,
        region.cells ? address(scratch.inside(region.cells)) : 0,
      ];
      return [
        count,
        cells,
        functionsRecord(scratch, left.functions),
        functionsRecord(scratch, right.functions),
        width,
      ] as const;
    });
    const start = scratch.ints(rows + 2);
    for (const own of operands) ws.kernels.listCells(...own, address(start, 2), 0);
    for (let row = 0; row < rows; row++) start[row + 2] += start[row + 1];
    const lists = address(scratch.rawInts((width ? 1 : 2) * start[rows + 1]));
    for (const own of operands) ws.kernels.listCells(...own, address(start, 1), lists);
    const pass = (columns: number) =>
      scratch.scope((room) =>
        ws.parallelRange(rows, 4 * (width || 16) * start[rows], (kernels, from, to) =>
          kernels.patternRows(
            from,
            to,
            address(start),
            lists,
            width,
            address(room.ints(trial.size)),
            address(rowStart),
            columns,
          ),
        ),
      );
    pass(0);
    requireMemory(12 * sumOf(rowStart), "a sparse matrix", "Use fewer elements or a lower degree.");
    const indices = ws.rawInts(sumOf(rowStart));
    for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
    pass(address(indices));
    return indices;
  });
  // The indices move into the room that the lists left, which would else stay a hole below the values.
  const moved = ws.copy(columnIndices);
  ws.free(columnIndices);
  return { rows, columns: trial.size, rowStart, columnIndices: moved, values: ws.doubles(moved.length) };
}
