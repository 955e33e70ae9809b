// The user's own mesh, checked. Messages call cells and vertices by their numbers in the file.
import { largest, remembered, sequence, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { grouped, listOf } from "../../base/wording.js";
import { distance } from "../../linalg/small.js";
import { facetVertices, MANY_NEIGHBOURS } from "../facets.js";
import { type MeshGeometry, spannedVolume, verticesOfCell } from "../mesh.js";
import { cellsNear } from "./locate.js";
import { ascending, cornersOf, type MeshPart, reordered, type SimplexMesh } from "./mesh.js";

function refuse(message: string): never {
  throw new KnotspanError("invalid-geometry", `In the mesh, ${message}`);
}

function checkCells(geometry: MeshGeometry): void {
  const { cells, cellStart, cellNumbers, vertices, physicalDimension: n, parametricDimension: dimension } = geometry;
  const edges = tabulate(dimension, () => new Float64Array(n));
  for (let cell = 0; cell < cellNumbers.length; cell++) {
    const first = cellStart[cell];
    const corners = cellStart[cell + 1] - cellStart[cell];
    if (corners !== dimension + 1) {
      throw new KnotspanError(
        "unsupported",
        `In the mesh, cell ${cellNumbers[cell]} has ${corners} vertices, and the space "lagrange" needs triangles. Mesh the domain with triangles alone.`,
      );
    }
    let box = 1;
    for (const [i, edge] of edges.entries()) {
      for (let k = 0; k < n; k++) edge[k] = vertices[cells[first + i + 1] * n + k] - vertices[cells[first] * n + k];
      box *= Math.hypot(...edge);
    }
    if (!(spannedVolume(edges) > 1e-13 * box)) {
      const own = Array.from(verticesOfCell(geometry, cell), (vertex) => geometry.vertexNumbers[vertex]);
      refuse(
        `cell ${cellNumbers[cell]} is degenerate: its vertices ${listOf(own)} span no ${["length", "area"][dimension - 1] ?? "volume"}. Remove it, or mesh the domain again.`,
      );
    }
  }
}

/** Refuses cells that are there twice, more than two cells at a side, and cells that touch at a vertex but through no sides. */
function checkManifold(geometry: MeshGeometry): void {
  const { cells, neighbours, cellNumbers, vertexNumbers } = geometry;
  const corners = geometry.parametricDimension + 1;
  const cellAt = (place: number) => Math.floor(place / corners);
  const twice = (a: number, b: number) =>
    refuse(`cells ${cellNumbers[cellAt(a)]} and ${cellNumbers[cellAt(b)]} have the same vertices. Remove one of them.`);
  const crowded = neighbours.indexOf(MANY_NEIGHBOURS);
  if (crowded >= 0) {
    const keyOf = (facet: number) => `${facetVertices(geometry, facet).sort()}`;
    const alike = sequence(cells.length).filter(
      (i) => neighbours[i] === MANY_NEIGHBOURS && keyOf(i) === keyOf(crowded),
    );
    for (const a of alike) for (const b of alike) if (a < b && cells[a] === cells[b]) twice(a, b);
    refuse(
      `cells ${listOf(Array.from(alike, (facet) => cellNumbers[cellAt(facet)]))} all meet at ${geometry.facetName(crowded)}, so it is not a manifold. At most two cells may share a side.`,
    );
  }
  const fans = new DisjointSets(cells.length);
  for (let facet = 0; facet < cells.length; facet++) {
    const other = neighbours[facet];
    if (other < facet) continue;
    if (cells[other] === cells[facet]) twice(facet, other);
    const here = facet - (facet % corners);
    const there = other - (other % corners);
    for (let i = here; i < here + corners; i++)
      for (let j = there; j < there + corners; j++) if (cells[i] === cells[j]) fans.join(i, j);
  }
  const seen = new Int32Array(vertexNumbers.length).fill(-1);
  for (let place = 0; place < cells.length; place++) {
    const first = seen[cells[place]];
    if (first < 0) seen[cells[place]] = place;
    else if (fans.find(first) !== fans.find(place)) {
      refuse(
        `cells ${cellNumbers[cellAt(first)]} and ${cellNumbers[cellAt(place)]} share vertex ${vertexNumbers[cells[place]]}, but no chain of sides around it, so it is not a manifold or not conforming. Mesh the domain again, or give each of them a vertex of its own.`,
      );
    }
  }
}

/**
 * Refuses a side without a neighbour that lies on or in another cell. Returns the number of sides that face an equal one, as in a
 * crack.
 */
function checkConforming(geometry: MeshGeometry, mesh: SimplexMesh, order: Int32Array): number {
  const corners = mesh.dimension + 1;
  let cracked = 0;
  for (const [i, face] of mesh.boundary.faces.entries()) {
    const cell = Math.floor(face / corners);
    const all = cornersOf(mesh, cell);
    const side = all.toSpliced(face % corners, 1);
    const centre = all[0].map((_, k) => side.reduce((sum, point) => sum + point[k], 0) / side.length);
    const reach = 1e-9 * largest(all.map((point) => distance(point, centre)));
    cellsNear(mesh, centre, reach, ({ cell: other }) => {
      if (other === cell) return reach;
      const facing = cornersOf(mesh, other);
      if (!side.every((point) => facing.some((corner) => distance(point, corner) <= reach))) {
        refuse(
          `${geometry.facetName(mesh.boundary.facets[i])} lies on cell ${geometry.cellNumbers[order[other]]} but is no side of it, so the mesh is not conforming. Cells must meet in whole sides.`,
        );
      }
      cracked++;
      return -1;
    });
  }
  return cracked;
}

/** The mesh without unused vertices, and with its cells sorted by body and region. `order` gives their old indices. */
function sortedMesh(geometry: MeshGeometry): { mesh: SimplexMesh; order: Int32Array } {
  const { parametricDimension: dimension, physicalDimension, regions, cells: given, outerFacets } = geometry;
  const corners = dimension + 1;
  const numbers = new Int32Array(geometry.vertexNumbers.length);
  const sets = new DisjointSets(geometry.vertexNumbers.length);
  for (let place = 0; place < given.length; place++) {
    numbers[given[place]] = 1;
    sets.join(given[place], given[place - (place % corners)]);
  }
  const used = sequence(numbers.length).filter((vertex) => numbers[vertex] === 1);
  for (const [number, vertex] of used.entries()) numbers[vertex] = number;
  const bodies = new Map<number, number>();
  const bodyOf = regions.map((_, cell) => remembered(bodies, sets.find(given[cell * corners]), () => bodies.size));
  const compare = (a: number, b: number) => bodyOf[a] - bodyOf[b] || regions[a] - regions[b];
  const order = sequence(regions.length).sort((a, b) => compare(a, b) || a - b);
  const places = new Int32Array(order.length);
  const parts: MeshPart[] = [];
  for (let cell = 0, first = 0; cell < order.length; cell++) {
    places[order[cell]] = cell;
    if (cell + 1 < order.length && compare(order[cell], order[cell + 1]) === 0) continue;
    parts.push({ first, end: cell + 1, patch: regions[order[cell]], body: bodyOf[order[cell]] });
    first = cell + 1;
  }
  const facets = Int32Array.from(outerFacets);
  const mesh = {
    dimension,
    physicalDimension,
    vertices: new Float64Array(used.length * physicalDimension).map(
      (_, i) => geometry.vertices[used[i % used.length] * physicalDimension + Math.floor(i / used.length)],
    ),
    cells: given.map((_, i) => numbers[given[order[Math.floor(i / corners)] * corners + (i % corners)]]),
    parts,
    boundary: {
      facets,
      faces: facets.map((facet) => places[Math.floor(facet / corners)] * corners + (facet % corners)),
    },
  };
  return { mesh: reordered(mesh, ascending), order };
}

const checked = new WeakMap<MeshGeometry, { mesh: SimplexMesh; warnings: string[] }>();

/** The cells of a mesh to solve on, and what the user should know about them. They may have either orientation. */
export function givenMesh(geometry: MeshGeometry): { mesh: SimplexMesh; warnings: readonly string[] } {
  return remembered(checked, geometry, () => {
    checkCells(geometry);
    const { mesh, order } = sortedMesh(geometry);
    const cracked = geometry.neighbours.includes(MANY_NEIGHBOURS) ? 0 : checkConforming(geometry, mesh, order);
    checkManifold(geometry);
    const warning = `${grouped(cracked)} sides of the mesh face an equal side with other vertices, so they are boundary, as in a crack. To join them, merge their vertices.`;
    return { mesh, warnings: cracked > 0 ? [warning] : [] };
  });
}
