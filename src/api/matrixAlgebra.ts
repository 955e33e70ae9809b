// Matrices from arrays and from other matrices.
import { sequence, sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { withWorkspace } from "../kernels/workspace.js";
import { detachMatrix, findEntry, selectionMatrix, type SparseMatrix } from "../linalg/sparse.js";
import { placeBlocks, product } from "../linalg/sparseAlgebra.js";
import { checkedVector, Matrix } from "./matrix.js";

function refuse(message: string): never {
  throw new KnotspanError("invalid-argument", message);
}

/** Whether mirrored entries agree to rounding, judged against the largest entries of their rows. */
function isSymmetricMatrix(matrix: SparseMatrix): boolean {
  const { rows, columns, rowStart, columnIndices, values } = matrix;
  if (rows !== columns) return false;
  const sizes = new Float64Array(rows);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sizes[row] = Math.max(sizes[row], Math.abs(values[k]));
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const mirror = findEntry(matrix, columnIndices[k], row);
      if (!(Math.abs(values[k] - values[mirror]) <= 1e-14 * Math.min(sizes[row], sizes[columnIndices[k]])))
        return false;
    }
  }
  return true;
}

const matrixOf = (data: SparseMatrix) => new Matrix(data, isSymmetricMatrix(data));

/** A matrix from arrays in compressed sparse row form. A row's columns may be in any order; repeated ones add up. */
export function matrixFromCsr(arrays: {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: ArrayLike<number>;
  readonly columnIndices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}): Matrix {
  const { rows, columns } = arrays;
  if (![rows, columns].every((count) => Number.isInteger(count) && count >= 1 && count < 2 ** 31))
    refuse("rows and columns must be whole numbers from 1.");
  const starts = checkedVector(arrays.rowStart, rows + 1, "rowStart");
  if (starts.some((start, i) => !Number.isInteger(start) || (i === 0 ? start !== 0 : start < starts[i - 1])))
    refuse("rowStart: expected whole numbers that start at 0 and never decrease.");
  const indices = checkedVector(arrays.columnIndices, starts[rows], "columnIndices");
  const values = checkedVector(arrays.values, starts[rows], "values");
  const stray = indices.findIndex((column) => !Number.isInteger(column) || column < 0 || column >= columns);
  if (stray >= 0)
    refuse(`columnIndices: entry ${stray} is ${indices[stray]}, but the columns count from 0 to ${columns - 1}.`);
  const given = { rows, columns, rowStart: Int32Array.from(starts), columnIndices: Int32Array.from(indices), values };
  // Multiplying by the identity sorts each row and adds up repeated columns.
  return matrixOf(withWorkspace({}, (ws) => detachMatrix(product(ws, selectionMatrix(rows, sequence(rows)), given))));
}

/** Rows of matrices, in which `null` is a zero block. */
export type MatrixBlocks = readonly (readonly (Matrix | null)[])[];

/** The heights of the rows and the widths of the columns of blocks. */
export function blockSizes(blocks: MatrixBlocks): { heights: number[]; widths: number[] } {
  if (
    !Array.isArray(blocks) ||
    blocks.length === 0 ||
    blocks.some((row) => !Array.isArray(row) || row.length !== blocks[0].length)
  )
    refuse("blocks: expected rows of matrices, all of one length.");
  const sizeOf = (line: readonly (Matrix | null)[], key: "rows" | "columns", name: string) => {
    if (line.some((block) => block !== null && !(block instanceof Matrix)))
      refuse(`blocks: ${name} holds something that is neither a matrix nor null.`);
    const sizes = [...new Set(line.flatMap((block) => block?.[key] ?? []))];
    return sizes.length === 1
      ? sizes[0]
      : refuse(
          `blocks: ${name} must have matrices with one number of ${key}, but has ${sizes.join(" and ") || "none"}.`,
        );
  };
  return {
    heights: blocks.map((row, i) => sizeOf(row, "rows", `row ${i}`)),
    widths: blocks[0].map((_: unknown, j: number) =>
      sizeOf(
        blocks.map((row) => row[j]),
        "columns",
        `column ${j}`,
      ),
    ),
  };
}

/** One matrix from rows of blocks, of which `null` is a zero one. */
export function blockMatrix(blocks: MatrixBlocks): Matrix {
  const { heights, widths } = blockSizes(blocks);
  const parts = blocks.flatMap((row, i) =>
    row.flatMap((block, j) =>
      block ? [{ matrix: block.data, row: sumOf(heights.slice(0, i)), column: sumOf(widths.slice(0, j)) }] : [],
    ),
  );
  return matrixOf(withWorkspace({}, (ws) => detachMatrix(placeBlocks(ws, sumOf(heights), sumOf(widths), parts))));
}
