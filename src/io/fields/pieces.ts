// A field on any space as independent polynomial pieces, which need nothing of that space to be evaluated again.
import { forEachIndex, productOf, sequence, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Field } from "../../forms/field.js";
import { type BandRows, bernsteinBasis, checkedBasis } from "../../geometry/basis.js";
import { boxHolds, diameterOf, type Point } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import { closestPoint } from "../../geometry/inversion.js";
import { transformNet } from "../../geometry/net.js";
import { DIRECTIONS, hullOf, netSizes, type Patch, patch, type PatchData, patchData } from "../../geometry/patch.js";
import { demand } from "../../geometry/shapes/checks.js";
import { solveSmall } from "../../linalg/small.js";
import { selectionMatrix } from "../../linalg/sparse.js";
import { bernstein, boxShape } from "../../spaces/boxCell.js";
import { elementCounts, localSize } from "../../spaces/functions.js";
import type { Block, CellFunctions, LocalBasis, Location, Space } from "../../spaces/space.js";

type Numbers = readonly number[];

/** A block of a space with the field's values on it, one list for each component. */
export type Piece = {
  readonly patchIndex: number;
  /** Whether the values are to be divided by the weight function of the map. */
  readonly rational: boolean;
  readonly degree: Numbers;
  readonly values: readonly Numbers[];
} & (
  | {
      readonly kind: "tensor";
      readonly patch: PatchData;
      readonly knots: readonly Numbers[];
      readonly firstElement: number;
    }
  | {
      // Bernstein coefficients, cell after cell. The map has one list per coordinate, times the weights if a last list holds those.
      readonly kind: "cells";
      readonly elements: Numbers;
      readonly mapDegree: Numbers;
      readonly map: readonly Numbers[];
    }
);

export interface Pieces {
  readonly components: number;
  readonly elements: number;
  /** Absent if the field is smooth. */
  readonly continuity?: number;
  readonly pieces: readonly Piece[];
  /** By facet. Absent on meshes. */
  readonly boundary?: Readonly<Record<string, readonly { block: number; face?: number; cells?: Numbers }[]>>;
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
  const [sizes, points] = [tabulate(dimension, () => count), [] as number[]];
  forEachIndex(sizes, (index) => index.reduce((rest, i) => (points.push(rest * nodes[i]), rest * (1 - nodes[i])), 1));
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
  const [size, cells, rows] = [localSize(functions), dofStart.length - 1, factors.map(bernsteinRows)];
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

function pieceOf({ space, coefficients }: Field, block: Block): Piece {
  const { patchIndex, rational } = block;
  if (block.kind === "cells") {
    const { functions, net } = block.map;
    const map = inBernstein(functions, net, space.geometry.physicalDimension + Number(block.map.rational));
    const own = inBernstein(block.functions, coefficients, space.components);
    return {
      kind: "cells",
      patchIndex,
      rational,
      elements: [...block.elements],
      mapDegree: map.degree,
      map: map.values,
      ...own,
    };
  }
  const { bases, extraction, firstElement } = block;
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
  const [degree, knots] = [bases.map((basis) => basis.degree), bases.map((basis) => [...basis.knots])];
  return { kind: "tensor", patchIndex, rational, patch: patchData(block.patch), firstElement, degree, knots, values };
}

export function piecesOfField(field: Field): Pieces {
  const { space } = field;
  const { components, elements, continuity, geometry, blocks } = space;
  const boxes =
    geometry.kind === "patches" && blocks.every((block) => block.kind === "tensor" || block.shape.name === "box");
  const regions = (facet: number) =>
    space.boundary([facet]).map(({ block, face, cells }) => ({ block, face, cells: cells && [...cells] }));
  return {
    components,
    elements,
    continuity: continuity < Infinity ? continuity : undefined,
    pieces: blocks.map((block) => pieceOf(field, block)),
    boundary: boxes ? Object.fromEntries(geometry.outerFacets.map((facet) => [facet, regions(facet)])) : undefined,
  };
}

/** A block whose functions are numbered from `first` on, and the patches that make up its map. */
function blockOf(piece: Piece, geometry: Geometry, first: number, size: number): { block: Block; maps: Patch[] } {
  const { patchIndex, rational, degree } = piece;
  const [{ parametricDimension: dimension, physicalDimension }, count] = [geometry, piece.values[0].length];
  const fits = (condition: boolean) =>
    demand(condition, "the sizes of a piece do not fit each other, or the geometry.");
  fits(degree.length === dimension && patchIndex < geometry.patchCount);
  if (piece.kind === "tensor") {
    const shape = patch(piece.patch);
    fits(
      piece.knots.length === dimension &&
        shape.bases.length === dimension &&
        shape.physicalDimension === physicalDimension,
    );
    const bases = piece.knots.map((knots, k) =>
      degree[k] > 0 ? checkedBasis(degree[k], knots, DIRECTIONS[k]) : { degree: 0, knots: new Float64Array(knots) },
    );
    fits(productOf(netSizes({ bases })) === count && (shape.rational || !rational));
    const extraction = selectionMatrix(size, sequence(count, first));
    return {
      block: {
        kind: "tensor",
        patchIndex,
        rational,
        patch: shape,
        bases,
        extraction,
        firstElement: piece.firstElement,
      },
      maps: [shape],
    };
  }
  const { mapDegree, map, elements } = piece;
  const [own, perCell] = [degree, mapDegree].map((degrees) => productOf(degrees.map((p) => p + 1)));
  const weighted = map.length > physicalDimension;
  fits(
    mapDegree.length === dimension && map.length === physicalDimension + Number(weighted) && (weighted || !rational),
  );
  fits(count === own * elements.length && map.every(({ length }) => length === perCell * elements.length));
  const functions = (degrees: Numbers, local: number, start: number) => ({
    factors: degrees.map(bernstein),
    dofStart: sequence(elements.length + 1).map((cell) => cell * local),
    dofs: sequence(elements.length * local, start),
  });
  const bases = mapDegree.map((p) => bernsteinBasis(p));
  return {
    block: {
      kind: "cells",
      patchIndex,
      rational,
      shape: boxShape(dimension),
      elements: new Int32Array(elements),
      functions: functions(degree, own, first),
      map: { functions: functions(mapDegree, perCell, 0), net: new Float64Array(map.flat()), rational: weighted },
    },
    maps: elements.map((_, cell) => {
      const net = new Float64Array(map.flatMap((list) => list.slice(cell * perCell, (cell + 1) * perCell)));
      return { bases, physicalDimension, rational: weighted, net };
    }),
  };
}

/** The space of all functions on some pieces, and the coefficients of their values in it. */
export function fromPieces(
  { components, elements, continuity = Infinity, pieces, boundary }: Pieces,
  geometry: Geometry,
) {
  const even = ({ values }: Piece) =>
    values.length === components && values.every(({ length }) => length === values[0].length);
  demand(pieces.length > 0 && pieces.every(even), `each piece needs ${components} lists of values of one length.`);
  const size = pieces.reduce((sum, { values }) => sum + values[0].length, 0);
  let first = 0;
  const built = pieces.map((piece) =>
    blockOf(piece, geometry, (first += piece.values[0].length) - piece.values[0].length, size),
  );
  const blocks = built.map(({ block }) => block);
  const within = (block: Block) =>
    block.kind === "cells"
      ? block.elements.every((element) => element < elements)
      : block.firstElement + productOf(elementCounts(block)) <= elements;
  demand(blocks.every(within), `the pieces hold more than ${elements} elements.`);
  const regions = new Map(Object.entries(boundary ?? {}));
  for (const { block, face = 0, cells = [] } of [...regions.values()].flat())
    demand(
      block < blocks.length &&
        face < 2 * geometry.parametricDimension &&
        cells.every((cell) => cell < built[block].maps.length),
      "the boundary does not fit the pieces.",
    );
  const extent = diameterOf(geometry.boundingBox);
  const space: Space = {
    type: "saved",
    geometry,
    components,
    size,
    dofs: components * size,
    elements,
    continuity,
    blocks,
    bodies: new Int32Array(blocks.length),
    boundary(facets) {
      if (!boundary)
        throw new KnotspanError(
          "unsupported",
          "a field on a mesh is saved without its boundary. Integrate there before saving.",
        );
      return facets
        .flatMap((facet) => regions.get(`${facet}`) ?? [])
        .map(({ cells, ...rest }) => ({ ...rest, cells: cells && new Int32Array(cells) }));
    },
    locate(point: Point) {
      let [best, margin]: [Location | undefined, number] = [undefined, 1e-6 * extent];
      for (const [block, { maps }] of built.entries()) {
        for (let cell = 0; cell < maps.length && margin > 1e-13 * extent; cell++) {
          if (!boxHolds(hullOf(maps[cell]), point, margin)) continue;
          const { parameter, distance } = closestPoint(maps[cell], point);
          if (distance <= margin)
            [best, margin] = [{ block, parameter, ...(blocks[block].kind === "cells" && { cell }) }, distance];
        }
      }
      return best;
    },
  };
  return {
    space,
    coefficients: new Float64Array(tabulate(components, (c) => pieces.flatMap(({ values }) => values[c])).flat()),
  };
}
