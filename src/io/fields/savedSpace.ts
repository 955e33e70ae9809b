// The space of all functions on the pieces of a saved field.
import { productOf, remembered, sequence, sumOf, tabulate } from "../../base/arrays.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { bernsteinBasis, checkedBasis } from "../../geometry/basis.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import { demand } from "../../geometry/checks.js";
import type { Geometry } from "../../geometry/geometry.js";
import { nearestPatch } from "../../geometry/inversion.js";
import { DIRECTIONS, netSizes, type Patch, patch } from "../../geometry/patch.js";
import { selectionMatrix } from "../../linalg/sparse.js";
import type { Block, CellBlock, TensorBlock } from "../../spaces/blocks.js";
import { bernstein, boxShape } from "../../spaces/boxCell.js";
import { elementCounts } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import type { Layer, Piece, Pieces, PieceValues, SavedRegion } from "./pieces.js";

/** A block without its functions, and the patches that make up its map. */
interface Support {
  readonly block: Omit<TensorBlock, "rational" | "bases"> | Omit<CellBlock, "rational" | "functions">;
  readonly maps: readonly Patch[];
}

const fits = (condition: boolean) => demand(condition, "the sizes of a piece do not fit each other, or the geometry.");
const localCount = (degrees: readonly number[]) => productOf(degrees.map((degree) => degree + 1));

/** The Bernstein polynomials of each of some cells, numbered from `first` on. */
function brokenFunctions(degrees: readonly number[], cells: number, first: number) {
  const local = localCount(degrees);
  return {
    factors: degrees.map(bernstein),
    dofStart: sequence(cells + 1).map((cell) => cell * local),
    dofs: sequence(cells * local, first),
  };
}

function supportOf(piece: Piece, { parametricDimension, physicalDimension, patchCount }: Geometry): Support {
  const { patchIndex } = piece;
  fits(patchIndex < patchCount);
  if (piece.kind === "tensor") {
    const shape = patch(piece.patch);
    fits(shape.bases.length === parametricDimension && shape.physicalDimension === physicalDimension);
    return { block: { kind: "tensor", patchIndex, patch: shape, firstElement: piece.firstElement }, maps: [shape] };
  }
  const { mapDegree, map, elements } = piece;
  const perCell = localCount(mapDegree);
  const rational = map.length > physicalDimension;
  fits(mapDegree.length === parametricDimension && map.length === physicalDimension + Number(rational));
  fits(map.every(({ length }) => length === perCell * elements.length));
  const bases = mapDegree.map((degree) => bernsteinBasis(degree));
  return {
    block: {
      kind: "cells",
      patchIndex,
      shape: boxShape(parametricDimension),
      elements: new Int32Array(elements),
      map: { functions: brokenFunctions(mapDegree, elements.length, 0), net: new Float64Array(map.flat()), rational },
    },
    maps: elements.map((_, cell) => {
      const net = new Float64Array(map.flatMap((list) => list.slice(cell * perCell, (cell + 1) * perCell)));
      return { bases, physicalDimension, rational, net };
    }),
  };
}

/** A block whose functions are numbered from `first` on, among `size`. */
function blockOf(
  { block }: Support,
  { rational, degree, knots, values }: PieceValues,
  first: number,
  size: number,
): Block {
  const count = values[0].length;
  if (block.kind === "cells") {
    fits(!knots && degree.length === block.shape.dimension && (block.map.rational || !rational));
    fits(count === localCount(degree) * block.elements.length);
    return { ...block, rational, functions: brokenFunctions(degree, block.elements.length, first) };
  }
  fits(degree.length === block.patch.bases.length && knots?.length === degree.length);
  const bases = (knots ?? []).map((own, k) =>
    degree[k] > 0 ? checkedBasis(degree[k], own, DIRECTIONS[k]) : { degree: 0, knots: new Float64Array(own) },
  );
  fits(productOf(netSizes({ bases })) === count && (block.patch.rational || !rational));
  return { ...block, rational, bases, extraction: selectionMatrix(size, sequence(count, first)) };
}

function locatorOf(supports: readonly Support[], geometry: Geometry): Space["locate"] {
  const extent = diameterOf(geometry.boundingBox);
  const all = supports.flatMap(({ maps }, block) => maps.map((shape, cell) => ({ shape, block, cell })));
  return (point: Point, reach = 1e-6 * extent) => {
    const found = nearestPatch(all.length, (index) => all[index].shape, point, reach, 1e-13 * extent);
    if (!found) return undefined;
    const { block, cell } = all[found.index];
    return { block, parameter: found.parameter, ...(supports[block].block.kind === "cells" && { cell }) };
  };
}

function boundaryOf({ boundary }: Pieces, supports: readonly Support[], geometry: Geometry): Space["boundary"] {
  const regions = new Map(Object.entries(boundary));
  for (const { block, face = 0, cells = [] } of [...regions.values()].flat())
    demand(
      block < supports.length &&
        face < 2 * geometry.parametricDimension &&
        cells.every((cell) => cell < supports[block].maps.length),
      "the boundary does not fit the pieces.",
    );
  return (facets) => {
    // The cells of one face of a block are integrated together.
    const groups = new Map<string, SavedRegion[]>();
    for (const region of facets.flatMap((facet) => regions.get(`${facet}`) ?? []))
      remembered(groups, `${region.block} ${region.face}`, () => []).push(region);
    return Array.from(groups.values(), (group) => ({
      ...group[0],
      cells: group[0].cells && new Int32Array(group.flatMap(({ cells = [] }) => cells)),
    }));
  };
}

/**
 * Returns a function that makes a field from a layer of values on the pieces. These fields share their maps, so they can meet in
 * a formula.
 */
export function fieldsOn(saved: Pieces, geometry: Geometry): (layer: Layer) => FieldSource {
  const { elements } = saved;
  demand(saved.pieces.length > 0, "there are no pieces.");
  const supports = saved.pieces.map((piece) => supportOf(piece, geometry));
  const boundary = boundaryOf(saved, supports, geometry);
  const locate = locatorOf(supports, geometry);
  const within = (block: Block) =>
    block.kind === "cells"
      ? block.elements.every((element) => element < elements)
      : block.firstElement + productOf(elementCounts(block)) <= elements;
  return ({ components, continuity = Infinity, pieces }) => {
    const even = ({ values }: PieceValues) =>
      values.length === components && values.every(({ length }) => length === values[0].length);
    demand(
      pieces.length === supports.length && pieces.every(even),
      `each of ${supports.length} pieces needs ${components} lists of values of one length.`,
    );
    const counts = pieces.map(({ values }) => values[0].length);
    const size = sumOf(counts);
    let next = 0;
    const blocks = pieces.map((piece, k) => blockOf(supports[k], piece, (next += counts[k]) - counts[k], size));
    demand(blocks.every(within), `the pieces hold more than ${elements} elements.`);
    const dofs = components * size;
    const bodies = new Int32Array(blocks.length);
    return {
      kind: "field",
      space: {
        type: "saved",
        geometry,
        components,
        size,
        dofs,
        elements,
        continuity,
        blocks,
        bodies,
        boundary,
        locate,
      },
      coefficients: new Float64Array(tabulate(components, (c) => pieces.flatMap(({ values }) => values[c])).flat()),
    };
  };
}
