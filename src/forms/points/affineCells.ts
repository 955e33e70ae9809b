// The cells of two meshes in coordinates that both have, where each cell is an affine image of its reference cell.
import { forEachIndex, sumOf } from "../../base/arrays.js";
import { breaksOf } from "../../geometry/basis.js";
import { type BoundingBox, boxAround, type Point } from "../../geometry/box.js";
import { untrimmed } from "../../geometry/geometry.js";
import { closestPoint } from "../../geometry/inversion.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { cornersOf, type SimplexMesh } from "../../geometry/simplex/mesh.js";
import { dotSmall, solveSmall } from "../../linalg/small.js";
import { part } from "../../linalg/vector.js";
import { degreesOf, type Location, type Region, type TensorBlock } from "../../spaces/blocks.js";
import { cellsOf } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";

/** A cell of a cell block, or an element of a tensor block. Its unit coordinates are those of the unit box or simplex. */
export interface AffineCell {
  readonly patch: number;
  readonly isBox: boolean;
  readonly bounds: BoundingBox;
  /** The sum of the degrees that a product of functions has, as a polynomial in all coordinates. */
  readonly totalDegree: number;
  /** For each axis, the length of the unit interval in the coordinates of a `Location`. */
  readonly lengths: readonly number[];
  toCommon(unit: Point): number[];
  toUnit(common: Point): number[];
  locationOf(unit: Point): Location;
}

function boxCell(space: Space, index: number, bounds: BoundingBox, cell?: number): AffineCell {
  const block = space.blocks[index];
  const { min, max } = bounds;
  const toCommon = (unit: Point) => unit.map((share, k) => (share === 1 ? max[k] : min[k] + share * (max[k] - min[k])));
  return {
    patch: block.patchIndex,
    isBox: true,
    bounds,
    totalDegree: sumOf(degreesOf(block)),
    lengths: min.map((low, k) => (cell === undefined ? max[k] - low : 1)),
    toCommon,
    toUnit: (common) => common.map((x, k) => (x - min[k]) / (max[k] - min[k])),
    locationOf: (unit) => ({ block: index, cell, parameter: cell === undefined ? toCommon(unit) : unit }),
  };
}

/** The elements of a tensor block, or those along one of its sides. */
function elementCells(space: Space, block: TensorBlock, { block: index, face = -2 }: Region): AffineCell[] {
  const breaks = block.bases.map((basis, k) => {
    if (k !== face >> 1) return breaksOf(basis);
    return face & 1 ? breaksOf(basis).slice(-2) : breaksOf(basis).slice(0, 2);
  });
  const cells: AffineCell[] = [];
  forEachIndex(
    breaks.map(({ length }) => length - 1),
    (element) => {
      const corner = (end: number) => element.map((i, k) => breaks[k][i + end]);
      cells.push(boxCell(space, index, { min: corner(0), max: corner(1) }));
    },
  );
  return cells;
}

function simplexCell(space: Space, index: number, cell: number, corners: readonly Point[]): AffineCell {
  const block = space.blocks[index];
  const [origin, ...others] = corners;
  const edges = others.map((corner) => corner.map((x, k) => x - origin[k]));
  const duals = solveSmall(
    edges.map((a) => edges.map((b) => dotSmall(a, b))),
    edges,
  ) as number[][];
  return {
    patch: block.patchIndex,
    isBox: false,
    bounds: boxAround(corners),
    totalDegree: degreesOf(block)[0],
    lengths: edges.map(() => 1),
    toCommon: (unit) => origin.map((x, k) => edges.reduce((sum, edge, i) => sum + unit[i] * edge[k], x)),
    toUnit(common) {
      const offset = common.map((x, k) => x - origin[k]);
      return duals.map((dual) => dotSmall(dual, offset));
    },
    locationOf: (parameter) => ({ block: index, cell, parameter }),
  };
}

/** The corners of a simplex in the parameters of its patch, followed by the time if the mesh has one. */
function cornerParameters(geometry: PatchGeometry, mesh: SimplexMesh, patch: number, cell: number): Point[] {
  const { parametricDimension, physicalDimension } = geometry;
  return cornersOf(mesh, cell).map((corner, i) => {
    const inSpace = mesh.chart
      ? part(mesh.chart.parameters, cell * (mesh.dimension + 1) + i, parametricDimension)
      : closestPoint(geometry.patches[patch], corner.slice(0, physicalDimension)).parameter;
    return [...inSpace, ...corner.slice(physicalDimension)];
  });
}

/** Whether the cells of a space are boxes in the parameters of its patches, or simplices. */
export function hasAffineCells({ blocks, simplices }: Space): boolean {
  return simplices !== undefined || blocks.every((block) => block.kind === "tensor" || block.parameterBox);
}

/** The cells of a region: in the parameters of their patch, or else, for simplices, in physical coordinates. */
export function affineCellsOf(space: Space, region: Region, inParameters: boolean): AffineCell[] {
  const block = space.blocks[region.block];
  if (block.kind === "tensor") return elementCells(space, block, region);
  const { simplices: mesh, geometry } = space;
  return Array.from(cellsOf(block, region), (cell) => {
    if (!mesh) return boxCell(space, region.block, block.parameterBox?.(cell) as BoundingBox, cell);
    const element = block.elements[cell];
    const corners = inParameters
      ? cornerParameters(untrimmed(geometry) as PatchGeometry, mesh, block.patchIndex, element)
      : cornersOf(mesh, element);
    return simplexCell(space, region.block, cell, corners);
  });
}
