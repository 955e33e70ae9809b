// Which functions share a cell.
import { sumOf } from "../../base/arrays.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { CellBlock, CellDofs, Region } from "../../spaces/blocks.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { functionsRecord } from "./sweep.js";

/** Integers in each block of the columns' rows. */
const BLOCK = 1 << 18;

/** Test and trial functions on the same cells: the listed ones, or else all. */
export interface CellCoupling {
  readonly test: CellDofs;
  readonly trial: CellDofs;
  readonly cells?: Int32Array;
}

/** For each trial function, the lists of the test functions on its cells. See the kernel `listCells`. */
function cellLists(ws: Workspace, columns: number, couplings: readonly CellCoupling[]) {
  const widths = couplings.map(({ test }) => (test.extraction ? 0 : localSize(test)));
  const width = widths.every((own) => own === widths[0]) ? widths[0] : 0;
  const operands = couplings.map(({ test, trial, cells }) => {
    const count = cells?.length ?? trial.dofStart.length - 1;
    return [
      count,
      cells ? address(ws.inside(cells)) : 0,
      functionsRecord(ws, trial),
      functionsRecord(ws, test),
      width,
    ] as const;
  });
  const start = ws.ints(columns + 2);
  for (const own of operands) ws.kernels.listCells(...own, address(start, 2), 0);
  for (let column = 0; column < columns; column++) start[column + 2] += start[column + 1];
  const lists = ws.rawInts((width ? 1 : 2) * start[columns + 1]);
  for (const own of operands) ws.kernels.listCells(...own, address(start, 1), address(lists));
  return { start, lists, width };
}

/** The matrix of one component with a zero wherever a test and a trial function share a cell of the regions. */
export function cellPattern(ws: Workspace, test: Space, trial: Space, regions: readonly Region[]): SparseMatrix {
  const functionsOf = (space: Space, block: number) => (space.blocks[block] as CellBlock).functions;
  const couplings = regions.map(({ block, cells }) => ({
    test: functionsOf(test, block),
    trial: functionsOf(trial, block),
    cells,
  }));
  return patternOf(ws, test.size, trial.size, couplings);
}

/** The matrix with a zero wherever a test and a trial function share a cell. */
export function patternOf(
  ws: Workspace,
  rows: number,
  columns: number,
  couplings: readonly CellCoupling[],
): SparseMatrix {
  const rowStart = ws.ints(rows + 1);
  const indices = ws.scope((scratch) => {
    const { start, lists, width } = cellLists(scratch, columns, couplings);
    const seen = scratch.ints(rows);
    const room = 2 * rows + 3 + Math.min(BLOCK, 16 * lists.length);
    const operands = [address(start), address(lists), width, rows, address(seen), address(rowStart, 1)] as const;
    const blocks: [from: number, to: number, joined: number][] = [];
    for (let from = 0; from < columns; from = blocks[blocks.length - 1][1]) {
      const joined = address(scratch.rawInts(room));
      blocks.push([from, ws.kernels.joinLists(from, columns, ...operands, joined, room), joined]);
    }
    scratch.free(lists);
    requireMemory(12 * sumOf(rowStart), "a sparse matrix", "Use fewer elements or a lower degree.");
    const found = ws.rawInts(sumOf(rowStart));
    for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
    seen.set(rowStart.subarray(0, rows));
    for (const block of blocks) ws.kernels.spreadColumns(...block, address(seen), address(found));
    return found;
  });
  // Moves the indices to a lower address if one is free, so that no hole stays below the values.
  const other = ws.rawInts(indices.length);
  const isLower = address(other) < address(indices);
  if (isLower) other.set(indices);
  ws.free(isLower ? indices : other);
  return { rows, columns, rowStart, columnIndices: isLower ? other : indices, values: ws.doubles(indices.length) };
}
