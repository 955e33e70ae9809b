// What hierarchical splines and T-splines have in common: a space on the leaves of a forest.
import { remembered, sequence } from "../../base/arrays.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { locatePoint, type PatchGeometry } from "../../geometry/multipatch.js";
import type { CellBlock } from "../blocks.js";
import { boxShape } from "../boxCell.js";
import { localSize } from "../functions.js";
import type { Refinable, Space } from "../space.js";
import { denseRows } from "./boxes.js";
import { cellMap } from "./cellMap.js";
import { coarserSpaces } from "./coarser.js";
import { coefficientsOf, type Duals, type Pieces, rowTimes, transferred } from "./duals.js";
import { sharedFacesOf } from "./faces.js";
import { type Family, piecesOf } from "./family.js";
import { type Forest, forestOf, nodeAt, parameterBoxOf, positionOf, touchesSide, widthOf } from "./forest.js";
import { refinedMesh } from "./grading.js";

/** Hierarchical splines or T-splines: a space whose elements can be split and merged one by one. */
export interface TreeSpace extends Refinable {
  readonly geometry: PatchGeometry;
  /** @internal Block i has the cells of patch i. */
  readonly blocks: readonly CellBlock[];
  /** @internal */
  readonly family: Family;
  /** @internal Its leaves are the elements. */
  readonly forest: Forest;
  /** @internal Its leaves are the cells. */
  readonly cells: Forest;
  /** @internal */
  readonly duals: Duals;
  /** @internal The coefficients of the polynomial 1, before any division by weights, if they are not all 1. */
  readonly polynomialUnity?: Float64Array;
}

export function hasForest(space: Space): space is TreeSpace {
  return space.forest !== undefined;
}

/** The leaf at a physical point, and the point's coordinates in it. */
export function leafAt(
  geometry: PatchGeometry,
  forest: Forest,
  point: Point,
): { node: number; parameter: number[] } | undefined {
  const found = locatePoint(geometry, point);
  if (!found) return undefined;
  const position = found.parameter.map((x, k) => positionOf(forest.grid.breaks[found.patch][k], x));
  const node = nodeAt(forest, found.patch, position);
  const d = position.length;
  return { node, parameter: position.map((x, k) => (x - forest.low[node * d + k]) / widthOf(forest, node, k)) };
}

/** The coefficients of the weight function, by which NURBS are divided. */
function weightCoefficients(pieces: Pieces, blocks: readonly CellBlock[]): Float64Array {
  const elevations = blocks.map(({ functions, map }) =>
    functions.factors.map(({ degree }, k) =>
      denseRows(twoScale(bernsteinBasis(map.rational ? map.functions.factors[k].degree : 0), bernsteinBasis(degree))),
    ),
  );
  return coefficientsOf(
    pieces,
    1,
    (blossoms, patch, k) => rowTimes(blossoms, elevations[patch][k]),
    (patch, cell) => {
      const { net, functions, rational } = blocks[patch].map;
      const first = net.length - functions.dofs.length + cell * localSize(functions);
      return rational ? net.subarray(first, first + localSize(functions)) : Float64Array.of(1);
    },
  );
}

const recipeOf = (family: Family, splits: Uint8Array) => () =>
  treeSpace(family, forestOf(family.coarsest.grid, splits));

/** The space of another family on the same cells. It shares their maps, so that forms can mix the two. */
function onSameCells(family: Family, mesh: Forest, blocks: readonly CellBlock[]): Space {
  const space = treeSpace(family, forestOf(family.coarsest.grid, mesh.splits));
  return { ...space, blocks: space.blocks.map((block, k) => ({ ...block, map: blocks[k].map })) };
}

/** The scalar space of a family on a mesh. */
export function treeSpace(family: Family, mesh: Forest): TreeSpace {
  const { geometry, bodies, joints, continuity } = family.tensor;
  const { elevated } = family;
  const basis = family.basisOn(mesh);
  const pieces = piecesOf(family, basis);
  const { cells, size } = pieces;
  const blocks = family.tensor.blocks.map(({ patch, rational }, index): CellBlock => ({
    kind: "cells",
    patchIndex: index,
    shape: boxShape(geometry.parametricDimension),
    elements: basis.elements.subarray(cells.firstLeaf[index], cells.firstLeaf[index + 1]),
    functions: pieces.blocks[index].functions,
    rational,
    map: cellMap(cells, index, patch),
    parameterBox: (cell) => parameterBoxOf(cells, cells.leaves[cells.firstLeaf[index] + cell]),
  }));
  const sides = 2 * geometry.parametricDimension;
  const onSides = new Map<number, Int32Array>();
  const cellsOnSide = (facet: number) => {
    const patch = Math.floor(facet / sides);
    const all = sequence(blocks[patch].elements.length);
    return all.filter((cell) => touchesSide(cells, cells.leaves[cells.firstLeaf[patch] + cell], facet % sides));
  };
  const levels = new Uint8Array(mesh.leaves.length).map((_, element) => mesh.level[mesh.leaves[element]]);
  return {
    ...pieces,
    blocks,
    type: family.type,
    geometry,
    components: 1,
    dofs: size,
    elements: levels.length,
    continuity: mesh.child.length > levels.length ? Math.min(continuity, family.continuity) : continuity,
    bodies,
    unity: blocks.some(({ rational }) => rational) ? weightCoefficients(pieces, blocks) : basis.unity,
    polynomialUnity: basis.unity,
    boundary: (facets) =>
      facets.map((facet) => ({
        block: Math.floor(facet / sides),
        face: facet % sides,
        cells: remembered(onSides, facet, () => cellsOnSide(facet)),
      })),
    locate(point) {
      const found = leafAt(geometry, cells, point);
      if (!found) return undefined;
      const block = cells.patch[found.node];
      return { block, cell: cells.leafOf[found.node] - cells.firstLeaf[block], parameter: found.parameter };
    },
    family,
    forest: mesh,
    levels,
    refinement: {
      deepest: mesh.grid.deepest,
      joinedFacets: new Set(joints.flatMap(({ facets }) => facets)),
      refined: (marked) => treeSpace(family, refinedMesh(mesh, family.neighbourhood, marked)),
      transfer: (from, coefficients) => transferred(pieces, from as TreeSpace, coefficients),
      recipe: () => recipeOf(family, mesh.splits),
      sharedFaces: (extra, all) => sharedFacesOf(cells, blocks, extra, all ? () => true : family.gradientMayJump),
    },
    coarser: pieces.duals.overlapping ? undefined : coarserSpaces(family, mesh, pieces),
    elevated: elevated && ((by, smooth) => onSameCells(elevated(by, smooth), mesh, blocks)),
  };
}
