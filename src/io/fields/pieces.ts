// A field on any space as independent polynomial pieces, which need nothing of that space to be evaluated again.
import { forEachIndex, remembered, tabulate } from "../../base/arrays.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { BandRows } from "../../geometry/basis.js";
import { END, START } from "../../geometry/cylinder.js";
import type { Geometry } from "../../geometry/geometry.js";
import { transformNet } from "../../geometry/net.js";
import { type PatchData, patchData } from "../../geometry/patch.js";
import { partOf, type SimplexMesh } from "../../geometry/simplex/mesh.js";
import { solveSmall } from "../../linalg/small.js";
import type { Block, CellFunctions, LocalBasis } from "../../spaces/blocks.js";
import { bernstein } from "../../spaces/boxCell.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";

type Numbers = readonly number[];

/** A function on one block, with a list of values for each component. */
export interface PieceValues {
  /** Whether the values are to be divided by the weight function of the map. */
  readonly rational: boolean;
  readonly degree: Numbers;
  /** With these, the values are coefficients of B-splines. Without, they are those of Bernstein polynomials, cell after cell. */
  readonly knots?: readonly Numbers[];
  readonly values: readonly Numbers[];
}

/** A block of a space with the field's values on it. */
export type Piece = PieceValues & { readonly patchIndex: number } & (
    | { readonly kind: "tensor"; readonly patch: PatchData; readonly firstElement: number }
    | {
        readonly kind: "cells";
        readonly elements: Numbers;
        readonly mapDegree: Numbers;
        /** One list per coordinate, times the weights if a last list holds those. */
        readonly map: readonly Numbers[];
      }
  );

/** A function on each block of a space. */
export interface Layer {
  readonly components: number;
  /** Absent if the field is smooth. */
  readonly continuity?: number;
  readonly pieces: readonly PieceValues[];
}

export interface SavedRegion {
  readonly block: number;
  readonly face?: number;
  readonly cells?: Numbers;
}

export interface Pieces extends Layer {
  readonly elements: number;
  readonly pieces: readonly Piece[];
  /** By facet. In space and time, that includes the start and the end. */
  readonly boundary: Readonly<Record<string, readonly SavedRegion[]>>;
}

/**
 * The matrix from a local basis to Bernstein polynomials on a box, by interpolation. A simplex is the image of the box
 * under x_k = u_k (1 - u_0) ... (1 - u_(k-1)), which keeps the degree in each direction (Duffy).
 */
function bernsteinRows(factor: LocalBasis): BandRows {
  const { dimension, size } = factor;
  const count = Math.max(1, factor.degree) + 1;
  const nodes = new Float64Array(count).map((_, i) => Math.sin((Math.PI * i) / (2 * count - 2)) ** 2);
  const collocation = bernstein(count - 1).values(nodes, []);
  const inverse = solveSmall(
    tabulate(count, (i) => collocation.subarray(i * count, (i + 1) * count)),
    tabulate(count, (i) => tabulate(count, (j) => Number(i === j))),
  ) as number[][];
  const sizes = tabulate(dimension, () => count);
  const points: number[] = [];
  forEachIndex(sizes, (index) => {
    let rest = 1;
    for (const i of index) {
      points.push(rest * nodes[i]);
      rest *= 1 - nodes[i];
    }
  });
  const same = tabulate(size, (first) => ({ first, values: [1] }));
  const rows = inverse.map((values) => ({ first: 0, values }));
  const matrix = transformNet(
    factor.values(new Float64Array(points), []),
    [size, ...sizes],
    [same, ...sizes.map(() => rows)],
  );
  return tabulate(count ** dimension, (i) => ({ first: 0, values: [...matrix.subarray(i * size, (i + 1) * size)] }));
}

/** The degrees, and the Bernstein coefficients of each of `count` functions whose coefficients follow each other. */
function inBernstein(functions: CellFunctions, coefficients: Float64Array, count: number) {
  const { factors, dofStart, dofs, extraction } = functions;
  const size = localSize(functions);
  const cells = dofStart.length - 1;
  const rows = factors.map(bernsteinRows);
  const values = tabulate(count, (c) => {
    const local = new Float64Array(cells * size);
    for (let cell = 0; cell < cells; cell++) {
      for (let i = 0; i < dofStart[cell + 1] - dofStart[cell]; i++) {
        const value = coefficients[(c * coefficients.length) / count + dofs[dofStart[cell] + i]];
        if (!extraction) local[cell * size + i] = value;
        else
          for (let a = 0; a < size; a++)
            local[cell * size + a] += value * extraction.values[extraction.rows[dofStart[cell] + i] + a];
      }
    }
    return [
      ...transformNet(
        local,
        factors.map((factor) => factor.size),
        rows,
      ),
    ];
  });
  return { degree: factors.flatMap(({ degree, dimension }) => tabulate(dimension, () => Math.max(1, degree))), values };
}

function valuesOn({ space, coefficients }: FieldSource, block: Block): PieceValues {
  const { rational } = block;
  if (block.kind === "cells") return { rational, ...inBernstein(block.functions, coefficients, space.components) };
  const { bases, extraction } = block;
  const values = tabulate(space.components, (c) => {
    const own = coefficients.subarray(c * space.size, (c + 1) * space.size);
    if (!extraction) return [...own];
    const { rows, rowStart, columnIndices, values: entries } = extraction;
    return tabulate(rows, (row) => {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += entries[k] * own[columnIndices[k]];
      return sum;
    });
  });
  const degree = bases.map((basis) => basis.degree);
  const knots = bases.map((basis) => [...basis.knots]);
  return { rational, degree, knots, values };
}

function shapeOf(block: Block, { physicalDimension }: Geometry) {
  const { patchIndex } = block;
  if (block.kind === "tensor")
    return { kind: block.kind, patchIndex, patch: patchData(block.patch), firstElement: block.firstElement };
  const { functions, net, rational } = block.map;
  const { degree, values } = inBernstein(functions, net, physicalDimension + Number(rational));
  return { kind: block.kind, patchIndex, elements: [...block.elements], mapDegree: degree, map: values };
}

export function layerOf(field: FieldSource): Layer {
  const { components, continuity, blocks } = field.space;
  return {
    components,
    continuity: continuity < Infinity ? continuity : undefined,
    pieces: blocks.map((block) => valuesOn(field, block)),
  };
}

/** Simplices are read in one pass, since each facet is a single face of a mesh that may have millions. */
function simplexBoundary(mesh: SimplexMesh): Pieces["boundary"] {
  const corners = mesh.dimension + 1;
  const regions = new Map<number, SavedRegion[]>();
  for (const [i, entry] of mesh.boundary.faces.entries()) {
    const cell = Math.floor(entry / corners);
    const opposite = entry % corners;
    // Under Duffy's map, x_k = 0 is the side u_k = 0 of the box, and the face opposite the origin is its last side.
    const block = partOf(mesh, cell);
    const face = opposite > 0 ? 2 * opposite - 2 : 2 * mesh.dimension - 1;
    remembered(regions, mesh.boundary.facets[i], () => []).push({
      block,
      face,
      cells: [cell - mesh.parts[block].first],
    });
  }
  return Object.fromEntries(regions);
}

function savedBoundary(space: Space): Pieces["boundary"] {
  if (space.simplices) return simplexBoundary(space.simplices);
  const { kind, outerFacets } = space.geometry;
  const regions = (facet: number) =>
    space.boundary([facet]).map(({ block, face, cells }) => ({ block, face, cells: cells && [...cells] }));
  const facets = [...outerFacets, ...(kind === "space-time" ? [START, END] : [])];
  return Object.fromEntries(facets.map((facet) => [facet, regions(facet)]));
}

export function piecesOfField(field: FieldSource): Pieces {
  const { space } = field;
  const { elements, geometry, blocks } = space;
  const { pieces, ...layer } = layerOf(field);
  return {
    ...layer,
    elements,
    pieces: blocks.map((block, k) => ({ ...shapeOf(block, geometry), ...pieces[k] })),
    boundary: savedBoundary(space),
  };
}
