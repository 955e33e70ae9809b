// Meshes of simplices or polygons. A facet is numbered by a place in `cells`: on a simplex it lies opposite the vertex
// at that place, and on a polygon it runs from that vertex to the next.
import { factorial, largest, sequence, tabulate } from "../base/arrays.js";
import { fail } from "../base/errors.js";
import { excerpt, grouped } from "../base/wording.js";
import { dotSmall } from "../linalg/small.js";
import type { Point } from "./box.js";
import type { Domain } from "./domain.js";
import { cellOfFacet, type Cells, FacetTable, facetVertices, NO_NEIGHBOUR } from "./facets.js";

/** A domain made of straight cells. Vertices count from 0, in the order of the file; some may be in no cell. */
export interface MeshGeometry extends Domain, Cells {
  readonly kind: "mesh";
  /** The coordinates of one vertex after the other. */
  readonly vertices: Float64Array;
  /** The numbers by which the file, and so each message, calls the vertices and the cells. */
  readonly vertexNumbers: Int32Array;
  readonly cellNumbers: Int32Array;
  /** The region of each cell, from 0. Regions are to `byPatch` and `subdomains` what patches are elsewhere. */
  readonly regions: Int32Array;
  /** @internal For each facet the one that faces it, `NO_NEIGHBOUR` or `MANY_NEIGHBOURS`. */
  readonly neighbours: Int32Array;
  /** @internal Named facets inside the domain. */
  readonly innerParts: ReadonlyMap<string, readonly number[]>;
}

/** What a mesh is built from. The indices in `cells` must be those of vertices. */
export interface MeshData
  extends
    Cells,
    Pick<MeshGeometry, "vertices" | "physicalDimension">,
    Partial<
      Pick<
        MeshGeometry,
        "vertexNumbers" | "cellNumbers" | "regions" | "subdomains" | "boundaryNumbers" | "format" | "unit" | "warnings"
      >
    > {
  /** For each name, the vertices of one facet after the other. */
  readonly parts?: ReadonlyMap<string, readonly number[]>;
  /** The vertices of each named group of points. */
  readonly pointGroups?: ReadonlyMap<string, readonly number[]>;
}

export function vertexAt(mesh: Pick<MeshData, "vertices" | "physicalDimension">, vertex: number): number[] {
  return tabulate(mesh.physicalDimension, (k) => mesh.vertices[vertex * mesh.physicalDimension + k]);
}

export function verticesOfCell({ cells, cellStart }: Cells, cell: number): Int32Array {
  return cells.subarray(cellStart[cell], cellStart[cell + 1]);
}

/** The box around the vertices of the cells. */
function extentOf({ vertices, physicalDimension: n, cells }: MeshData): { min: number[]; max: number[] } {
  const [min, max] = [Infinity, -Infinity].map((start) => tabulate(n, () => start));
  for (let i = 0; i < cells.length; i++) {
    for (let k = 0; k < n; k++) {
      min[k] = Math.min(min[k], vertices[cells[i] * n + k]);
      max[k] = Math.max(max[k], vertices[cells[i] * n + k]);
    }
  }
  return { min, max };
}

/** A mesh with its facets matched. Last coordinates that are zero everywhere are dropped, and triangles are simplices. */
export function meshGeometry(data: MeshData): MeshGeometry {
  const { cells, cellStart, physicalDimension: given } = data;
  const count = cellStart.length - 1;
  if (count < 1) fail("invalid-geometry", "the mesh has no cells.");
  const cellType = cells.length === 3 * count ? "simplex" : data.cellType;
  const dimension = cellType === "polygon" ? 2 : cellStart[1] - 1;
  if (dimension < 1 || dimension > given)
    fail("invalid-geometry", `a simplex of ${dimension + 1} vertices does not fit points of ${given} coordinates.`);
  const { vertexNumbers = sequence(data.vertices.length / given), cellNumbers = sequence(count) } = data;
  for (let c = 0; c < count; c++) {
    const corners = cellStart[c + 1] - cellStart[c];
    if (cellType === "polygon" ? corners < 3 : corners !== dimension + 1) {
      const expected = cellType === "polygon" ? "at least 3" : dimension + 1;
      fail("invalid-geometry", `cell ${cellNumbers[c]} has ${corners} vertices, but it needs ${expected}.`);
    }
  }
  const { min, max } = extentOf(data);
  const size = Math.hypot(...max.map((x, k) => x - min[k]));
  if (!(size > 0 && size < 1e150)) fail("invalid-geometry", `the mesh has the size ${size}. Check its vertices.`);
  const n = Math.max(dimension, min.findLastIndex((low, k) => Math.max(-low, max[k]) > 1e-13 * size) + 1);
  const vertices =
    n === given
      ? data.vertices
      : new Float64Array(vertexNumbers.length * n).map((_, i) => data.vertices[Math.floor(i / n) * given + (i % n)]);

  const shape = { cellType, cells, cellStart, vertices, physicalDimension: n };
  const table = new FacetTable(shape, dimension);
  const { neighbours } = table;
  const outerFacets: number[] = [];
  for (let facet = 0; facet < cells.length; facet++) if (neighbours[facet] === NO_NEIGHBOUR) outerFacets.push(facet);
  const warnings = [...(data.warnings ?? [])];
  if (table.crowded > 0)
    warnings.push(`The mesh is not a manifold: ${grouped(table.crowded)} facets belong to more than two cells.`);
  const boundaries = new Map<string, number[]>();
  const innerParts = new Map<string, number[]>();
  for (const [name, list] of data.parts ?? []) {
    const found = tabulate(list.length / dimension, (i) => table.find(list.slice(i * dimension, (i + 1) * dimension)));
    if (found.includes(-1)) warnings.push(`Some pieces of "${excerpt(name)}" are no side of a cell, and are left out.`);
    const facets = [...new Set(found)].filter((facet) => facet >= 0).sort((a, b) => a - b);
    for (const parts of [boundaries, innerParts]) {
      const own = facets.filter((facet) => (neighbours[facet] === NO_NEIGHBOUR) === (parts === boundaries));
      if (own.length > 0) parts.set(name, own);
    }
  }
  const regions = data.regions ?? new Int32Array(count);
  const centreOf = (corners: Iterable<number>): Point => {
    const points = Array.from(corners, (vertex) => vertexAt(shape, vertex));
    return tabulate(n, (k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
  };
  return {
    kind: "mesh",
    ...shape,
    parametricDimension: dimension,
    boundingBox: { min: min.slice(0, n), max: max.slice(0, n) },
    boundaries,
    boundaryNumbers: data.boundaryNumbers,
    namedPoints: new Map(
      Array.from(data.pointGroups ?? [], ([name, list]) => [name, list.map((vertex) => vertexAt(shape, vertex))]),
    ),
    subdomains: data.subdomains,
    warnings,
    format: data.format,
    unit: data.unit,
    vertexNumbers,
    cellNumbers,
    regions,
    neighbours,
    innerParts,
    patchCount: largest(regions) + 1,
    outerFacets,
    collapsedFacets: new Set(),
    facetPoints: (facet) => [centreOf(facetVertices(shape, facet))],
    facetName: (facet) =>
      `the side of cell ${cellNumbers[cellOfFacet(shape, facet)]} with the vertices ` +
      facetVertices(shape, facet)
        .map((vertex) => vertexNumbers[vertex])
        .join(", "),
    innerPoint: () => centreOf(verticesOfCell(shape, 0)),
  };
}

/** The volume of the parallelepiped on some vectors, by Gram-Schmidt, which overwrites them. */
export function spannedVolume(vectors: readonly Float64Array[]): number {
  let volume = 1;
  for (let i = 0; i < vectors.length && volume > 0; i++) {
    const square = dotSmall(vectors[i], vectors[i]);
    volume *= Math.sqrt(square);
    for (let j = i + 1; j < vectors.length; j++) {
      const share = dotSmall(vectors[i], vectors[j]) / square;
      for (let k = 0; k < vectors[j].length; k++) vectors[j][k] -= share * vectors[i][k];
    }
  }
  return volume;
}

/** The length, area or volume. A polygon counts with its vector area, which is its area if it is flat. */
export function meshMeasure(mesh: MeshGeometry): number {
  const { vertices, cells, cellStart, physicalDimension: n, parametricDimension: dimension } = mesh;
  const edges = tabulate(dimension, () => new Float64Array(n));
  const edge = (from: number, to: number, k: number) => vertices[cells[to] * n + k] - vertices[cells[from] * n + k];
  let total = 0;
  for (let c = 0; c + 1 < cellStart.length; c++) {
    const first = cellStart[c];
    if (mesh.cellType === "simplex") {
      for (let i = 0; i < dimension; i++) for (let k = 0; k < n; k++) edges[i][k] = edge(first, first + i + 1, k);
      total += spannedVolume(edges);
      continue;
    }
    let square = 0;
    for (let j = 0; j < n; j++) {
      for (let k = 0; k < j; k++) {
        let shadow = 0;
        for (let i = first + 1; i + 1 < cellStart[c + 1]; i++)
          shadow += edge(first, i, j) * edge(first, i + 1, k) - edge(first, i, k) * edge(first, i + 1, j);
        square += shadow ** 2;
      }
    }
    total += Math.sqrt(square);
  }
  return total / factorial(dimension);
}
