// Which functions share a cell.
import { sumOf } from "../../base/arrays.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix, product, transpose } from "../../linalg/sparseAlgebra.js";
import { cellsOf, localSize } from "../../spaces/functions.js";
import type { CellBlock, Region, Space } from "../../spaces/space.js";
import { functionsRecord } from "./sweep.js";

/** A row for each cell of the regions, with a zero for each function that lives on it. */
function incidence(ws: Workspace, space: Space, regions: readonly Region[]): SparseMatrix {
  const lists = regions.map((region) => {
    const block = space.blocks[region.block] as CellBlock;
    return { cells: cellsOf(block, region), ...block.functions };
  });
  const lengths = ws.ints(sumOf(lists.map(({ cells }) => cells.length)) + 1);
  let [row, at] = [0, 0];
  for (const { cells, dofStart } of lists)
    for (const cell of cells) lengths[++row] = dofStart[cell + 1] - dofStart[cell];
  const matrix = allocateMatrix(ws, space.size, lengths);
  for (const { cells, dofStart, dofs } of lists) {
    for (const cell of cells)
      for (let k = dofStart[cell]; k < dofStart[cell + 1]; k++) matrix.columnIndices[at++] = dofs[k];
  }
  matrix.values.fill(0);
  return matrix;
}

/** For trial functions that are `width` on every cell. It takes one integer for each test function of a cell. */
function plainPattern(
  ws: Workspace,
  test: Space,
  trial: Space,
  regions: readonly Region[],
  width: number,
): SparseMatrix {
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
      ] as const;
    });
    const start = scratch.ints(rows + 2);
    for (const own of operands) ws.kernels.listCells(...own, address(start, 2), 0);
    for (let row = 0; row < rows; row++) start[row + 2] += start[row + 1];
    const lists = address(scratch.rawInts(start[rows + 1]));
    for (const own of operands) ws.kernels.listCells(...own, address(start, 1), lists);
    const pass = (columns: number) =>
      scratch.scope((room) =>
        ws.parallelRange(rows, 4 * width * start[rows], (kernels, from, to) =>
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
    const indices = ws.rawInts(sumOf(rowStart));
    for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
    pass(address(indices));
    return indices;
  });
  return { rows, columns: trial.size, rowStart, columnIndices, values: ws.doubles(columnIndices.length) };
}

/** The matrix of one component with a zero wherever a test and a trial function share a cell of the regions. */
export function cellPattern(ws: Workspace, test: Space, trial: Space, regions: readonly Region[]): SparseMatrix {
  const [width, ...others] = regions.map(({ block }) => {
    const { functions } = trial.blocks[block] as CellBlock;
    return functions.extraction ? 0 : localSize(functions);
  });
  if (width > 0 && others.every((own) => own === width)) return plainPattern(ws, test, trial, regions, width);
  return ws.scope((scratch) => {
    const left = incidence(scratch, test, regions);
    return product(
      ws,
      transpose(scratch, left),
      test.blocks === trial.blocks ? left : incidence(scratch, trial, regions),
    );
  });
}
