import { boxIndices, productOf, remembered, tabulate } from "../base/arrays.js";
import { fail } from "../base/errors.js";
import {
  basisRange,
  basisSize,
  breakpointsOf,
  checkedBasis,
  evaluationRows,
  openBasis,
  type SplineBasis,
  twoScale,
} from "./basis.js";
import { type BoundingBox, boxAround, type Point } from "./box.js";
import { applyRow, tensorRow, transformNet } from "./net.js";

/** A tensor-product B-spline or NURBS curve, surface or volume, as plain data. */
export interface PatchData {
  /** One degree for all directions, or one for each. */
  readonly degree: number | readonly number[];
  /** A knot vector for each direction. A curve may give its one vector directly. */
  readonly knots: readonly number[] | readonly (readonly number[])[];
  /** The control points, the first index fastest, not multiplied by the weights. */
  readonly points: readonly Point[];
  readonly weights?: readonly number[];
}

/** A checked patch on open knot vectors. */
export interface Patch {
  /** The degree and the knots of each direction. `patchData` gives the control points. */
  readonly bases: readonly SplineBasis[];
  readonly physicalDimension: number;
  readonly rational: boolean;
  /** @internal The first coordinate of all control points, then the second, and so on. If rational: times the weights, then the weights. */
  readonly net: Float64Array;
  /** @internal If it was read as hierarchical splines: their hierarchy. The patch holds the same shape on the finest level. */
  readonly hierarchy?: GivenHierarchy;
}

/** The levels of hierarchical splines in a file. */
export interface GivenHierarchy {
  /** Of level 0. Each further level halves its spans with simple knots. */
  readonly bases: readonly SplineBasis[];
  /** Boxes of parameters within which cells have at least a level. */
  readonly boxes: readonly { readonly level: number; readonly from: Point; readonly to: Point }[];
}

/** A patch with other bases or control points. A hierarchy does not outlive the change. */
export function changedPatch({ bases, physicalDimension, rational, net }: Patch, changes: Partial<Patch>): Patch {
  return { bases, physicalDimension, rational, net, ...changes };
}

export const DIRECTIONS = "uvws";

export function netSizes({ bases }: { readonly bases: readonly SplineBasis[] }): number[] {
  return bases.map(basisSize);
}

/** Builds a patch from its data. Knot vectors that are not open are clamped, which keeps the shape. */
export function patch({ degree, knots, points, weights }: PatchData): Patch {
  const vectors = (typeof knots[0] === "number" ? [knots] : knots) as readonly (readonly number[])[];
  if (vectors.length < 1 || vectors.length > 4)
    fail("invalid-geometry", `expected 1 to 4 knot vectors, but got ${vectors.length}.`);
  const degrees = typeof degree === "number" ? vectors.map(() => degree) : degree;
  if (degrees.length !== vectors.length)
    fail("invalid-geometry", `there are ${degrees.length} degrees for ${vectors.length} knot vectors.`);
  const bases = vectors.map((vector, k) => checkedBasis(degrees[k], vector, DIRECTIONS[k]));
  const sizes = netSizes({ bases });
  const count = productOf(sizes);
  const expected = sizes.length > 1 ? `${sizes.join(" x ")} = ${count}` : count;
  if (points.length !== count)
    fail("invalid-geometry", `there are ${points.length} control points, but the knot vectors call for ${expected}.`);
  if (weights && weights.length !== count)
    fail("invalid-geometry", `there are ${weights.length} weights, but the knot vectors call for ${expected}.`);
  const physicalDimension = points[0].length;
  if (physicalDimension < bases.length || physicalDimension > 4) {
    fail(
      "invalid-geometry",
      `a patch with ${bases.length} knot vectors needs points of ${bases.length} to 4 coordinates, not ${physicalDimension}.`,
    );
  }
  const rational = weights?.some((weight) => weight !== weights[0]) ?? false;
  const net = new Float64Array(count * (physicalDimension + Number(rational)));
  for (const [i, point] of points.entries()) {
    const weight = weights?.[i] ?? 1;
    if (!(weight > 0 && weight < Infinity))
      fail("invalid-geometry", `weight ${i + 1} is ${weight}, but weights must be positive.`);
    if (point.length !== physicalDimension)
      fail(
        "invalid-geometry",
        `control point ${i + 1} has ${point.length} coordinates, but the first has ${physicalDimension}.`,
      );
    if (!point.every(Number.isFinite)) fail("invalid-geometry", `control point ${i + 1} is not finite.`);
    for (let k = 0; k < physicalDimension; k++) net[k * count + i] = rational ? weight * point[k] : point[k];
    if (rational) net[physicalDimension * count + i] = weight;
  }
  const made = { bases, physicalDimension, rational, net };
  const open = bases.every(
    (basis) => basis.knots[0] === basisRange(basis)[0] && basis.knots.at(-1) === basisRange(basis)[1],
  );
  return open
    ? made
    : inBases(
        made,
        bases.map((basis) => openBasis(basis.degree, breakpointsOf(basis))),
      );
}

export function weightsOf(shape: Patch): Float64Array | undefined {
  return shape.rational ? shape.net.subarray(productOf(netSizes(shape)) * shape.physicalDimension) : undefined;
}

export function controlPoints(shape: Patch): number[][] {
  const count = productOf(netSizes(shape));
  const weights = weightsOf(shape);
  return tabulate(count, (i) =>
    tabulate(shape.physicalDimension, (k) => shape.net[k * count + i] / (weights?.[i] ?? 1)),
  );
}

/** The plain data of a patch, as a problem file holds it. */
export function patchData(shape: Patch): PatchData & { readonly degree: number[]; readonly knots: number[][] } {
  const weights = weightsOf(shape);
  return {
    degree: shape.bases.map((basis) => basis.degree),
    knots: shape.bases.map((basis) => [...basis.knots]),
    points: controlPoints(shape),
    ...(weights && { weights: [...weights] }),
  };
}

/** The patch with zeros added to its coordinates, or with the last ones cut off. */
export function inDimension(shape: Patch, dimension: number): Patch {
  if (shape.physicalDimension === dimension) return shape;
  const data = patchData(shape);
  return patch({ ...data, points: data.points.map((point) => tabulate(dimension, (k) => point[k] ?? 0)) });
}

const hulls = new WeakMap<Patch, BoundingBox>();

/** The box around the control points, which holds the patch. */
export function hullOf(shape: Patch): BoundingBox {
  return remembered(hulls, shape, () => boxAround(controlPoints(shape)));
}

/** The same map in other bases, which must contain it on their ranges. */
export function inBases(shape: Patch, bases: readonly SplineBasis[]): Patch {
  const matrices = shape.bases.map((basis, k) => twoScale(basis, bases[k]));
  return changedPatch(shape, { bases, net: transformNet(shape.net, netSizes(shape), matrices) });
}

/** The indices in a box of functions of those within `depth` layers of a side. Sides count u0, u1, v0, ... from 0. */
export function sideIndices(sizes: readonly number[], side: number, depth = 1): Int32Array {
  const direction = side >> 1;
  const layers = Math.min(depth, sizes[direction]);
  const low = sizes.map((size, k) => (k === direction && side & 1 ? size - layers : 0));
  return boxIndices(sizes, low, sizes.with(direction, layers));
}

/** A side as a patch of its own, in the remaining directions. */
export function sidePatch(shape: Patch, side: number): Patch {
  const sizes = netSizes(shape);
  const indices = sideIndices([...sizes, shape.net.length / productOf(sizes)], side);
  const net = Float64Array.from(indices, (i) => shape.net[i]);
  return changedPatch(shape, { bases: shape.bases.toSpliced(side >> 1, 1), net });
}

function homogeneous(shape: Patch, parameter: Point, direction?: number): number[] {
  const sizes = netSizes(shape);
  const row = tensorRow(
    sizes,
    shape.bases.map((basis, k) => evaluationRows(basis, [parameter[k]], Number(k === direction))[0]),
  );
  const count = productOf(sizes);
  return tabulate(shape.net.length / count, (k) => applyRow(row, shape.net, k * count));
}

/** The value of the weight function. */
export function weightAt(shape: Patch, parameter: Point): number {
  return shape.rational ? homogeneous(shape, parameter)[shape.physicalDimension] : 1;
}

/** The point at a parameter, unchecked. */
export function pointAt(shape: Patch, parameter: Point): number[] {
  const values = homogeneous(shape, parameter);
  return shape.rational ? values.slice(0, -1).map((value) => value / values[shape.physicalDimension]) : values;
}

/** The point at a parameter, and the derivative in each direction. */
export function tangentsAt(shape: Patch, parameter: Point): { point: number[]; tangents: number[][] } {
  const values = homogeneous(shape, parameter);
  const weight = shape.rational ? (values.pop() as number) : 1;
  const point = values.map((value) => value / weight);
  const tangents = shape.bases.map((_, direction) => {
    const derivatives = homogeneous(shape, parameter, direction);
    return point.map((x, k) => (derivatives[k] - (shape.rational ? x * derivatives[point.length] : 0)) / weight);
  });
  return { point, tangents };
}

/** The points on a tensor grid of parameters, or their derivatives in one direction, one array per coordinate. */
export function sampleGrid(shape: Patch, grid: readonly (readonly number[])[], direction?: number): Float64Array[] {
  const count = productOf(grid.map((points) => points.length));
  const sample = (along?: number) =>
    transformNet(
      shape.net,
      netSizes(shape),
      shape.bases.map((basis, k) => evaluationRows(basis, grid[k], Number(k === along))),
    );
  const wanted = sample(direction);
  const values = shape.rational && direction !== undefined ? sample() : wanted;
  const last = shape.physicalDimension * count;
  return tabulate(shape.physicalDimension, (k) => {
    const own = wanted.slice(k * count, (k + 1) * count);
    for (let i = 0; shape.rational && i < count; i++) {
      if (direction !== undefined) own[i] -= (values[k * count + i] / values[last + i]) * wanted[last + i];
      own[i] /= values[last + i];
    }
    return own;
  });
}

/** The parameters that cut each interval between breaks into equal parts, all ends included. */
export function subdivide(breaks: readonly number[], parts: number): number[] {
  const inner = breaks
    .slice(1)
    .flatMap((end, i) => tabulate(parts, (j) => breaks[i] + ((end - breaks[i]) * j) / parts));
  return [...inner, breaks[breaks.length - 1]];
}
