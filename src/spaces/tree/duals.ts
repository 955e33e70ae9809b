// Functionals that are dual to a basis. The coefficient of a B-spline is the blossom, at its inner knots, of the
// polynomial on any one cell of its support. THB-splines keep those coefficients, and dual-compatible T-splines have them.
import { largest, sequence, withRoom } from "../../base/arrays.js";
import { type SparseMatrix, timesEach } from "../../linalg/sparse.js";
import type { CellBlock, CellFunctions } from "../blocks.js";
import { localSize } from "../functions.js";
import { tensorProduct } from "./boxes.js";
import { type Forest, nodeAt, widthOf } from "./forest.js";

/** A functional as a weighted sum of blossoms, each given by its knots in each direction. */
export type BlossomSum = readonly { readonly weight: number; readonly knots: readonly Float64Array[] }[];

export interface Duals {
  /** For each function, the leaf on which its coefficient is read. */
  readonly cell: Int32Array;
  /** For each function and direction, its inner knots in the coordinates of that cell. */
  readonly knots: readonly Float64Array[];
  /** For the functions that are no B-splines: their functionals, instead of `knots`. */
  readonly sums?: ReadonlyMap<number, BlossomSum>;
  /** Whether functions of coarser levels contribute there too, as in a basis that is not truncated. */
  readonly overlapping: boolean;
}

/** Functions on the leaves of a forest. Block i has those of patch i. */
export interface Pieces {
  readonly size: number;
  readonly cells: Forest;
  readonly blocks: readonly Pick<CellBlock, "functions">[];
  readonly duals: Duals;
}

/** The blossom of each Bernstein polynomial at the arguments `offset + scale * knots`. */
export function blossomRow(knots: Float64Array, offset: number, scale: number, row: Float64Array): Float64Array {
  row[0] = 1;
  for (let n = 0; n < knots.length; n++) {
    const t = offset + scale * knots[n];
    row[n + 1] = t * row[n];
    for (let j = n; j > 0; j--) row[j] = (1 - t) * row[j] + t * row[j - 1];
    row[0] *= 1 - t;
  }
  return row;
}

/** Writes to `out` the weights of a sum. `rowOf` gives those of one blossom in one direction. */
function summedWeights(
  sum: BlossomSum,
  rowOf: (knots: Float64Array, k: number) => Float64Array,
  out: Float64Array,
): void {
  const term = out.fill(0).slice();
  for (const { weight, knots } of sum) {
    tensorProduct(knots.map(rowOf), term, 0);
    for (let a = 0; a < out.length; a++) out[a] += weight * term[a];
  }
}

/**
 * Entry (i, j) is functional i of `fine` at function j of `coarse`, unless it is at most `floor`. For bases that do
 * not overlap this is the prolongation. The columns of a row come in no order.
 */
export function dualMatrix(fine: Pieces, coarse: Pieces, floor = 0): SparseMatrix {
  const { cells, duals } = fine;
  const d = cells.grid.dimension;
  const rowsByPatch = coarse.blocks.map(({ functions }) => functions.factors.map(({ size }) => new Float64Array(size)));
  const localsByPatch = coarse.blocks.map(({ functions }) => localSize(functions));
  const weights = new Float64Array(largest(localsByPatch));
  const centre = new Float64Array(d);
  const rowStart = new Int32Array(fine.size + 1);
  let columnIndices = new Int32Array(4 * fine.size);
  let entries = new Float64Array(4 * fine.size);
  let used = 0;
  for (let i = 0; i < fine.size; rowStart[++i] = used) {
    const node = cells.leaves[duals.cell[i]];
    const patch = cells.patch[node];
    for (let k = 0; k < d; k++) centre[k] = cells.low[node * d + k] + widthOf(cells, node, k) / 2;
    const host = nodeAt(coarse.cells, patch, centre);
    const rowOf = (knots: Float64Array, k: number) => {
      const width = widthOf(coarse.cells, host, k);
      const offset = (cells.low[node * d + k] - coarse.cells.low[host * d + k]) / width;
      return blossomRow(knots, offset, widthOf(cells, node, k) / width, rowsByPatch[patch][k]);
    };
    const blossoms = duals.sums?.get(i);
    for (let k = 0; !blossoms && k < d; k++) rowOf(duals.knots[i * d + k], k);
    if (blossoms) summedWeights(blossoms, rowOf, weights);
    else tensorProduct(rowsByPatch[patch], weights, 0);
    const { dofStart, dofs, extraction } = coarse.blocks[patch].functions as Required<CellFunctions>;
    const { rows, values } = extraction;
    const cell = coarse.cells.leafOf[host] - coarse.cells.firstLeaf[patch];
    const locals = localsByPatch[patch];
    const most = used + dofStart[cell + 1] - dofStart[cell];
    if (most > entries.length) {
      columnIndices = withRoom(columnIndices, most);
      entries = withRoom(entries, most);
    }
    for (let j = dofStart[cell]; j < dofStart[cell + 1]; j++) {
      let sum = 0;
      for (let a = 0, at = rows[j]; a < locals; a++) sum += weights[a] * values[at + a];
      if (Math.abs(sum) <= floor) continue;
      columnIndices[used] = dofs[j];
      entries[used++] = sum;
    }
  }
  return {
    rows: fine.size,
    columns: coarse.size,
    rowStart,
    columnIndices: columnIndices.subarray(0, used),
    values: entries.subarray(0, used),
  };
}

/** Turns the values of the functionals, one component after the other, into coefficients, in place. */
export function coefficientsFromDuals(space: Pieces, values: Float64Array): Float64Array {
  const { size, cells, duals } = space;
  if (!duals.overlapping) return values;
  // The matrix is unit triangular in the order of the levels.
  const { rowStart, columnIndices, values: entries } = dualMatrix(space, space);
  const levels = duals.cell.map((cell) => cells.level[cells.leaves[cell]]);
  for (const i of sequence(size).sort((a, b) => levels[a] - levels[b])) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (levels[columnIndices[k]] >= levels[i]) continue;
      for (let first = 0; first < values.length; first += size)
        values[first + i] -= entries[k] * values[first + columnIndices[k]];
    }
  }
  return values;
}

/** The coefficients in `fine` of a function of `coarse`, which it must contain. */
export function transferred(fine: Pieces, coarse: Pieces, coefficients: Float64Array): Float64Array {
  return coefficientsFromDuals(fine, timesEach(dualMatrix(fine, coarse), coefficients));
}

/**
 * The coefficients of a function that is a polynomial on each cell. `rowOf` takes the blossoms of the Bernstein
 * polynomials in one direction to weights for the numbers that describe a polynomial there, and `dataOf` gives those.
 */
export function coefficientsOf(
  space: Pieces,
  components: number,
  rowOf: (blossoms: Float64Array, patch: number, k: number) => Float64Array,
  dataOf: (patch: number, cell: number, component: number) => Float64Array,
): Float64Array {
  const { size, cells, duals } = space;
  const d = cells.grid.dimension;
  const result = new Float64Array(components * size);
  let weights = new Float64Array(0);
  for (let i = 0; i < size; i++) {
    const patch = cells.patch[cells.leaves[duals.cell[i]]];
    const rowAt = (knots: Float64Array, k: number) =>
      rowOf(blossomRow(knots, 0, 1, new Float64Array(knots.length + 1)), patch, k);
    const sum = duals.sums?.get(i);
    for (let c = 0; c < components; c++) {
      const data = dataOf(patch, duals.cell[i] - cells.firstLeaf[patch], c);
      if (weights.length < data.length) weights = new Float64Array(data.length);
      if (c === 0 && sum) summedWeights(sum, rowAt, weights);
      else if (c === 0) tensorProduct(duals.knots.slice(i * d, (i + 1) * d).map(rowAt), weights, 0);
      for (let a = 0; a < data.length; a++) result[c * size + i] += weights[a] * data[a];
    }
  }
  return coefficientsFromDuals(space, result);
}

/** The product of a row with a matrix that is stored by rows. */
export function rowTimes(row: Float64Array, matrix: Float64Array): Float64Array {
  const product = new Float64Array(matrix.length / row.length);
  for (let i = 0; i < row.length; i++)
    for (let j = 0; j < product.length; j++) product[j] += row[i] * matrix[i * product.length + j];
  return product;
}
