import { boxIndices, forEachIndex, productOf, remembered, sequence, stridesOf, tabulate } from "../../base/arrays.js";
import { type BandRows, bernsteinBasis, evaluationRows, type SplineBasis, twoScale } from "../../geometry/basis.js";
import { applyRow, tensorRow } from "../../geometry/net.js";
import { netSizes, type Patch } from "../../geometry/patch.js";
import type { CellBlock } from "../blocks.js";
import { bernstein } from "../boxCell.js";
import { gaussRule } from "../gauss.js";
import { bernsteinProjection } from "../legendre.js";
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

/** A patch's B-splines on an interval of a mesh. */
interface Interval {
  readonly first: number;
  /** To Bernstein coefficients, if the interval is within one knot span. */
  readonly matrix?: Float64Array;
  /** Their values at degree + 1 Gauss points. */
  readonly samples: BandRows;
}

function intervalOf(basis: SplineBasis, from: number, to: number): Interval {
  const samples = evaluationRows(
    basis,
    Array.from(gaussRule(basis.degree + 1).points, (x) => from + x * (to - from)),
  );
  const { first } = samples[0];
  if (samples[basis.degree].first !== first) return { first, samples };
  return { first, samples, matrix: denseRows(twoScale(basis, bernsteinBasis(basis.degree, from, to))) };
}

/**
 * The map on each leaf of one patch, in Bezier form. A leaf may cover many knot spans, as where the patch is the finest
 * level of a hierarchy, if the map is one polynomial on it. It is then interpolated.
 */
export function cellMap(forest: Forest, patch: number, shape: Patch): CellBlock["map"] {
  const { grid, leaves, firstLeaf } = forest;
  const d = grid.dimension;
  const degrees = shape.bases.map(({ degree }) => degree);
  const sizes = degrees.map((degree) => degree + 1);
  const box = netSizes(shape);
  const locals = productOf(sizes);
  const points = productOf(box);
  const cells = firstLeaf[patch + 1] - firstLeaf[patch];
  const coordinates = shape.net.length / points;
  const strides = stridesOf(box);
  const offsets = boxIndices(
    box,
    tabulate(d, () => 0),
    sizes,
  );
  const interpolations = degrees.map((degree) => bernsteinProjection(degree, gaussRule(degree + 1)));
  // By the middle of an interval, which tells both its place and its length.
  const known = tabulate(d, () => new Map<number, Interval>());
  const net = new Float64Array(coordinates * cells * locals);
  const local = new Float64Array(coordinates * locals);
  const intervals: Interval[] = [];
  const matrices: Float64Array[] = [];
  for (let cell = 0; cell < cells; cell++) {
    const node = leaves[firstLeaf[patch] + cell];
    let corner = 0;
    let within = true;
    for (let k = 0; k < d; k++) {
      const low = forest.low[node * d + k];
      const width = widthOf(forest, node, k);
      const breaks = grid.breaks[patch][k];
      const { first, matrix } = (intervals[k] = remembered(known[k], low + width / 2, () =>
        intervalOf(shape.bases[k], parameterOf(breaks, low), parameterOf(breaks, low + width)),
      ));
      corner += first * strides[k];
      if (matrix) matrices[k] = matrix;
      else within = false;
    }
    if (within) {
      for (let c = 0; c < coordinates; c++)
        for (let a = 0; a < locals; a++) local[c * locals + a] = shape.net[c * points + corner + offsets[a]];
    } else {
      forEachIndex(sizes, (index, a) => {
        const row = tensorRow(
          box,
          index.map((q, k) => intervals[k].samples[q]),
        );
        for (let c = 0; c < coordinates; c++) local[c * locals + a] = applyRow(row, shape.net, c * points);
      });
    }
    transformBoxes(local, local.length, sizes, within ? matrices : interpolations);
    for (let c = 0; c < coordinates; c++)
      for (let a = 0; a < locals; a++) net[(c * cells + cell) * locals + a] = local[c * locals + a];
  }
  return bezierMap(degrees, cells, net, shape.rational);
}
