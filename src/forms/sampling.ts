import { concatenated, largest, productOf, sumOf, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import { leaf } from "../formula/expression.js";
import { COORDINATE } from "../formula/frame.js";
import { entriesOf, shapeOf } from "../formula/value.js";
import { breaksOf } from "../geometry/basis.js";
import { type BoundaryLabel, boundaryLabels } from "../geometry/labels.js";
import { sideIndices, subdivide } from "../geometry/patch.js";
import { withWorkspace } from "../kernels/workspace.js";
import { type Block, degreesOf, type Rule } from "../spaces/blocks.js";
import { gridCorners } from "../spaces/boxCell.js";
import { cellsOf, elementCounts } from "../spaces/functions.js";
import { pointRule } from "../spaces/gauss.js";
import type { Space } from "../spaces/space.js";
import { samplesOf } from "./assemble.js";
import type { Field } from "./field.js";
import { nudgedRules } from "./nudge.js";

/** Values of one quantity at the points of some samples, all components of a point together. */
export interface SampledQuantity {
  readonly name: string;
  /** Empty for a scalar, one length for a vector, two for a matrix stored by rows. */
  readonly shape: readonly number[];
  readonly values: Float64Array;
}

/** A field on linear pieces that are fine enough to look curved, as plain arrays. */
export interface Samples {
  readonly parametricDimension: number;
  readonly physicalDimension: number;
  /** Whether the last coordinate is the time. */
  readonly time?: boolean;
  /** The coordinates of one point after the other. */
  readonly points: Float64Array;
  readonly pieceShape: "box" | "simplex";
  /** The points of each piece. Those of a box run with the first direction fastest. */
  readonly corners: Int32Array;
  /** The element that each piece is a part of. */
  readonly elements: Int32Array;
  /** Named values, one for each element. */
  readonly elementData: Readonly<Record<string, Float64Array>>;
  /** `u` first, then what the equation derives from it. */
  readonly quantities: readonly SampledQuantity[];
  /** For a solid of boxes, the faces on its boundary, each as 6 * piece + face. Faces count u0, u1, v0, ... from 0. */
  readonly outerFaces?: Int32Array;
  /** The names of the parts of the boundary, each with a point on it. */
  readonly boundaries: readonly BoundaryLabel[];
}

/** How finely a field is sampled for pictures and files. */
export interface SampleOptions {
  /** Pieces per element in each direction. By default enough to look curved, and fewer on fine meshes. */
  readonly parts?: number;
}

/** Enough parts to look curved, as far as `most` pieces allow. */
export function defaultParts({ blocks, elements, geometry }: Space, most = 4e5): number {
  const cells = Math.max(elements, sumOf(blocks.map((block) => (block.kind === "cells" ? block.elements.length : 0))));
  const dimension = geometry.parametricDimension;
  const degree = largest(blocks.flatMap(degreesOf));
  const perElement = (pieces: number) => (pieces / cells) ** (1 / dimension);
  const wanted = Math.max(degree + 1, Math.min(32, Math.ceil(perElement([256, 4096, 8000, 8000][dimension - 1]))));
  const flat = degree === 1 && blocks.every((block) => block.kind === "cells" && block.shape.name === "simplex");
  return flat ? 1 : Math.max(1, Math.min(wanted, Math.floor(perElement(most))));
}

/** The points at which to sample a block, and the pieces between them. */
function latticeOf(
  block: Block,
  parts: number,
): { rules: Rule[]; points: number; corners: Int32Array; elements: Int32Array } {
  if (block.kind === "cells") {
    const { rules, corners } = block.shape.lattice(parts);
    const count = productOf(rules.map(({ weights }) => weights.length));
    const cells = block.elements.length;
    const pieces =
      corners.length / (block.shape.name === "box" ? 2 ** block.shape.dimension : block.shape.dimension + 1);
    const all = new Int32Array(cells * corners.length);
    const elements = new Int32Array(cells * pieces);
    for (let cell = 0, at = 0; cell < cells; cell++) {
      elements.fill(block.elements[cell], cell * pieces, (cell + 1) * pieces);
      for (let i = 0; i < corners.length; i++) all[at++] = corners[i] + count * cell;
    }
    return { rules, points: count * cells, corners: all, elements };
  }
  const rules = block.bases.map((basis) => pointRule(subdivide(breaksOf(basis), parts)));
  const sizes = rules.map(({ weights }) => weights.length);
  const counts = elementCounts(block);
  const elements = new Int32Array(productOf(sizes.map((size) => size - 1))).fill(block.firstElement);
  for (let k = 0, filled = 1, stride = 1; k < counts.length; filled *= parts * counts[k], stride *= counts[k++]) {
    for (let layer = 1; layer < parts * counts[k]; layer++) {
      const shift = stride * Math.floor(layer / parts);
      for (let i = 0; i < filled; i++) elements[layer * filled + i] = elements[i] + shift;
    }
  }
  return { rules, points: productOf(sizes), corners: gridCorners(sizes), elements };
}

/** The lists of a single block can be huge, and need no copy. */
const joined = (lists: readonly Int32Array[]) => (lists.length === 1 ? lists[0] : concatenated(lists));

/** `pieces` is the number of pieces of each block. */
function outerFacesOf(space: Space, parts: number, pieces: readonly number[]): Int32Array {
  const first = [0];
  for (const count of pieces) first.push(first[first.length - 1] + count);
  return concatenated(
    space.boundary(space.geometry.outerFacets).flatMap((region) => {
      const block = space.blocks[region.block];
      const face = region.face ?? 0;
      const sizes = (block.kind === "tensor" ? elementCounts(block) : [1, 1, 1]).map((count) => count * parts);
      const side = sideIndices(sizes, face);
      return Array.from(block.kind === "tensor" ? [0] : cellsOf(block, region), (cell) =>
        side.map((piece) => 6 * (first[region.block] + cell * parts ** 3 + piece) + face),
      );
    }),
  );
}

/** Samples a field, on any space, with the quantities that its equation derives from it. */
export function sampleField(field: Field, { parts = defaultParts(field.space) }: SampleOptions = {}): Samples {
  const { space } = field;
  const { parametricDimension, physicalDimension } = space.geometry;
  if (!Number.isInteger(parts) || parts < 1 || space.elements * parts ** parametricDimension > 3e7) {
    throw new KnotspanError(
      "invalid-argument",
      `parts: expected a whole number from 1 that gives at most 30 million pieces, but got ${parts}.`,
    );
  }
  const lattices = space.blocks.map((block) => latticeOf(block, parts));
  const total = sumOf(lattices.map(({ points }) => points));
  const u = field.names().scope.valueOf("u");
  const sample = (values: Readonly<Record<string, typeof u>>, nudge: number): SampledQuantity[] => {
    const exprs = Object.values(values).flatMap(entriesOf);
    if (exprs.length === 0) return [];
    const regions = lattices.map(({ rules }, block) => ({
      block,
      rules: nudgedRules(space.blocks[block], rules, nudge),
    }));
    const perBlock = withWorkspace({}, (ws) => finish(samplesOf(ws, space, exprs, regions)));
    let first = 0;
    return Object.entries(values).map(([name, value]) => {
      const count = entriesOf(value).length;
      const out = new Float64Array(total * count);
      for (let c = 0; c < count; c++) {
        let at = c;
        for (const arrays of perBlock)
          for (let q = 0, own = arrays[first + c]; q < own.length; q++, at += count) out[at] = own[q];
      }
      first += count;
      return { name, shape: shapeOf(value), values: out };
    });
  };
  const [position, solution] = sample({ x: tabulate(physicalDimension, (k) => leaf(COORDINATE, k)), u }, 0);
  for (let block = 1, offset = lattices[0].points; block < lattices.length; offset += lattices[block++].points) {
    const { corners } = lattices[block];
    for (let i = 0; i < corners.length; i++) corners[i] += offset;
  }
  const [first] = space.blocks;
  const pieceShape = first.kind === "cells" ? first.shape.name : "box";
  const pieces = lattices.map(({ elements }) => elements.length);
  return {
    parametricDimension,
    physicalDimension,
    ...(space.geometry.kind === "space-time" && { time: true }),
    points: position.values,
    pieceShape,
    corners: joined(lattices.map(({ corners }) => corners)),
    elements: joined(lattices.map(({ elements }) => elements)),
    elementData: Object.fromEntries(Object.entries(field.elementData).map(([name, values]) => [name, values.slice()])),
    // Derivatives are taken just inside the elements, since the map may be singular on their boundaries.
    quantities: [{ ...solution, name: field.label ?? solution.name }, ...sample(field.quantities(u), 1e-6)],
    ...(parametricDimension === 3 && pieceShape === "box" && { outerFaces: outerFacesOf(space, parts, pieces) }),
    boundaries: boundaryLabels(space.geometry),
  };
}
