// OBJ and STL: curves, surfaces and the boundaries of solids as straight pieces.
import { productOf, sumOf, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { breaksOf } from "../../geometry/basis.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import { cross, minus, padded, unit } from "../../geometry/build/vectors.js";
import { CellList } from "../../geometry/cellList.js";
import { FacetTable, facetVertices, orientingSigns } from "../../geometry/facets.js";
import { type MeshGeometry, vertexAt, verticesOfCell } from "../../geometry/mesh.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { sampleGrid, subdivide, tangentsAt } from "../../geometry/patch.js";
import { atShares, SKEW } from "../../geometry/topology.js";
import { determinant, distance, dotSmall } from "../../linalg/small.js";
import { gridCorners } from "../../spaces/boxCell.js";

/** Points in space, and polygons or segments on them. Those of a solid go anticlockwise, seen from outside. */
export interface Pieces {
  readonly points: readonly Point[];
  readonly cells: readonly (readonly number[])[];
}

/** Points that coincide become one, so that a closed surface is watertight. Pieces that lose their extent go. */
function welded({ points, cells }: Pieces, tolerance: number): Pieces {
  const keys = points.map((point) => dotSmall(point, SKEW));
  const order = keys.map((_, i) => i).sort((a, b) => keys[a] - keys[b]);
  const sets = new DisjointSets(points.length);
  for (const [i, a] of order.entries()) {
    for (let j = i + 1; j < order.length && keys[order[j]] - keys[a] <= tolerance; j++)
      if (distance(points[a], points[order[j]]) <= tolerance) sets.join(a, order[j]);
  }
  const { classOf } = sets.classes();
  return {
    points: points.filter((_, i) => sets.find(i) === i),
    cells: cells
      .map((cell) => [...new Set(cell.map((i) => classOf[i]))])
      .filter(({ length }) => length >= Math.min(3, cells[0].length)),
  };
}

/** Turns polygons so that neighbours agree with the first of each connected piece. */
function oriented({ points, cells }: Pieces): Pieces {
  const list = new CellList();
  for (const cell of cells) {
    list.cells.push(...cell);
    list.close(0, []);
  }
  const mesh = { ...list.data(), cellType: "polygon" } as const;
  const { signs } = orientingSigns(mesh, new FacetTable(mesh, 2).neighbours);
  return { points, cells: cells.map((cell, c) => (signs[c] < 0 ? cell.toReversed() : cell)) };
}

function sampled(geometry: PatchGeometry, given?: number): Pieces {
  const { patches, sides, parametricDimension } = geometry;
  const shapes =
    parametricDimension < 3
      ? patches.map((shape) => ({ shape, inward: false }))
      : geometry.outerFacets.map((facet) => {
          const whole = patches[Math.floor(facet / 6)];
          const side = facet % 6;
          const mirrored = determinant(tangentsAt(whole, atShares(whole, [0.43, 0.53, 0.47])).tangents) < 0;
          // The normals of the sides u1, v0 and w1 of a right-handed patch point outwards.
          return { shape: sides[facet].shape, inward: [1, 2, 5].includes(side) === mirrored };
        });
  const dimension = Math.min(2, parametricDimension);
  const elements = sumOf(shapes.map(({ shape }) => productOf(shape.bases.map((basis) => breaksOf(basis).length - 1))));
  const parts = given ?? Math.max(2, Math.min(32, Math.floor((4e4 / elements) ** (1 / dimension))));
  if (!Number.isInteger(parts) || parts < 1 || elements * parts ** dimension > 1e6)
    throw new KnotspanError(
      "invalid-argument",
      `parts: expected a whole number from 1 that gives at most a million pieces, but got ${parts}.`,
    );
  const points: number[][] = [];
  const cells: number[][] = [];
  for (const { shape, inward } of shapes) {
    const grid = shape.bases.map((basis) => subdivide(breaksOf(basis), parts));
    const coordinates = sampleGrid(shape, grid);
    const corners = gridCorners(grid.map(({ length }) => length));
    const aroundQuad = inward ? [0, 2, 3, 1] : [0, 1, 3, 2];
    const round = dimension === 1 ? [0, 1] : aroundQuad;
    for (let at = 0; at < corners.length; at += round.length)
      cells.push(round.map((k) => points.length + corners[at + k]));
    for (let i = 0; i < coordinates[0].length; i++) points.push(tabulate(3, (k) => coordinates[k]?.[i] ?? 0));
  }
  const pieces = welded({ points, cells }, 1e-7 * diameterOf(geometry.boundingBox));
  return parametricDimension === 2 ? oriented(pieces) : pieces;
}

/** `parts` is the number of pieces per knot span in each direction. A mesh keeps its own. */
export function piecesOf(geometry: PatchGeometry | MeshGeometry, parts?: number): Pieces {
  if (geometry.kind === "patches") return sampled(geometry, parts);
  const points = tabulate(geometry.vertexNumbers.length, (vertex) => padded(vertexAt(geometry, vertex), 3));
  if (geometry.parametricDimension < 3)
    return { points, cells: tabulate(geometry.regions.length, (cell) => [...verticesOfCell(geometry, cell)]) };
  const cells = geometry.outerFacets.map((facet) => {
    const face = facetVertices(geometry, facet);
    return determinant(face.map((vertex) => minus(points[vertex], points[geometry.cells[facet]]))) < 0
      ? face.toReversed()
      : face;
  });
  return { points, cells };
}

export function objText({ points, cells }: Pieces): string {
  const vertices = points.map((point) => `v ${point.join(" ")}\n`);
  return vertices
    .concat(cells.map((cell) => `${cell.length > 2 ? "f" : "l"} ${cell.map((i) => i + 1).join(" ")}\n`))
    .join("");
}

export function stlText({ points, cells }: Pieces): string {
  const facets = cells.flatMap((cell) =>
    tabulate(cell.length - 2, (k) => {
      const [a, b, c] = [0, k + 1, k + 2].map((i) => points[cell[i]]);
      const normal = unit(cross(minus(b, a), minus(c, a))).map((x) => x || 0);
      return `facet normal ${normal.join(" ")}\nouter loop\n${[a, b, c].map((point) => `vertex ${point.join(" ")}\n`).join("")}endloop\nendfacet\n`;
    }),
  );
  return `solid knotspan\n${facets.join("")}endsolid knotspan\n`;
}
