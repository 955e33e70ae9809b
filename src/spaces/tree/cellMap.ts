import { boxIndices, productOf, remembered, sequence, stridesOf, tabulate } from "../../base/arrays.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import { netSizes, type Patch } from "../../geometry/patch.js";
import { bernstein } from "../boxCell.js";
import type { CellBlock } from "../space.js";
import { denseRows, transformBoxes } from "./boxes.js";
import { type Forest, parameterOf, widthOf } from "./forest.js";

/** The map of a block with these Bezier control points: each coordinate for all cells, one cell after the other. */
export function bezierMap(
  degrees: readonly number[],
  cells: number,
  net: Float64Array,
  rational: boolean,
): CellBlock["map"] {
  const locals = productOf(degrees.map((degree) => degree + 1));
  const dofStart = sequence(cells + 1).map((cell) => cell * locals);
  return { functions: { factors: degrees.map(bernstein), dofStart, dofs: sequence(cells * locals) }, net, rational };
}

/** The map on each leaf of one patch, in Bezier form. Leaves of level l take it from `shapes[l]`, or from the last. */
export function cellMap(forest: Forest, patch: number, shapes: readonly Patch[]): CellBlock["map"] {
  const { grid, leaves, firstLeaf } = forest;
  const d = grid.dimension;
  const degrees = shapes[0].bases.map(({ degree }) => degree);
  const sizes = degrees.map((degree) => degree + 1);
  const [locals, cells] = [productOf(sizes), firstLeaf[patch + 1] - firstLeaf[patch]];
  const coordinates = shapes[0].physicalDimension + Number(shapes[0].rational);
  const sources = shapes.map((shape) => ({
    shape,
    strides: stridesOf(netSizes(shape)),
    offsets: boxIndices(
      netSizes(shape),
      sizes.map(() => 0),
      sizes,
    ),
    // By the middle of an interval, which tells both its place and its length.
    intervals: tabulate(d, () => new Map<number, { first: number; matrix: Float64Array }>()),
  }));
  const [net, local] = [new Float64Array(coordinates * cells * locals), new Float64Array(coordinates * locals)];
  const matrices: Float64Array[] = [];
  for (let cell = 0; cell < cells; cell++) {
    const node = leaves[firstLeaf[patch] + cell];
    const { shape, strides, offsets, intervals } = sources[Math.min(forest.level[node], sources.length - 1)];
    let corner = 0;
    for (let k = 0; k < d; k++) {
      const low = forest.low[node * d + k];
      const width = widthOf(forest, node, k);
      const { first, matrix } = remembered(intervals[k], low + width / 2, () => {
        const [from, to] = [low, low + width].map((x) => parameterOf(grid.breaks[patch][k], x));
        const rows = twoScale(shape.bases[k], bernsteinBasis(degrees[k], from, to));
        return { first: rows[0].first, matrix: denseRows(rows) };
      });
      corner += first * strides[k];
      matrices[k] = matrix;
    }
    const points = shape.net.length / coordinates;
    for (let c = 0; c < coordinates; c++)
      for (let a = 0; a < locals; a++) local[c * locals + a] = shape.net[c * points + corner + offsets[a]];
    transformBoxes(local, local.length, sizes, matrices);
    for (let c = 0; c < coordinates; c++)
      for (let a = 0; a < locals; a++) net[(c * cells + cell) * locals + a] = local[c * locals + a];
  }
  return bezierMap(degrees, cells, net, shapes[0].rational);
}
