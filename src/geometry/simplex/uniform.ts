import { tabulate } from "../../base/arrays.js";
import { EdgeTable } from "./edges.js";
import { simplexLattice } from "./lattice.js";
import { BoundaryList, cellCount, inCommonOrder, requireCells, type SimplexMesh, vertexCount } from "./mesh.js";
import { refinedFrom } from "./midpoints.js";

/** Halves every edge, which cuts each cell into 2^dimension. A Kuhn mesh stays one. */
export function uniformlyRefined(coarse: SimplexMesh): SimplexMesh {
  const mesh = inCommonOrder(coarse);
  const { dimension, cells: old } = mesh;
  const corners = dimension + 1;
  const count = cellCount(mesh);
  requireCells(count * 2 ** dimension, dimension);
  const { points, pieces } = simplexLattice(dimension, 2);
  const low = Int32Array.from(points, (point) => point.findIndex(Boolean));
  const high = Int32Array.from(points, (point) => point.findLastIndex(Boolean));
  const pattern = Int32Array.from(pieces.flat());
  // Old and new vertices are numbered together as they are met, which keeps neighbours close in memory.
  const table = new EdgeTable(vertexCount(mesh), vertexCount(mesh) * 2 ** dimension);
  const cells = new Int32Array(count * pattern.length);
  const local = new Int32Array(points.length);
  for (let first = 0, at = 0; first < old.length; first += corners) {
    for (let i = 0; i < local.length; i++) local[i] = table.number(old[first + low[i]], old[first + high[i]]);
    for (let i = 0; i < pattern.length; i++) cells[at++] = local[pattern[i]];
  }
  const heirs = tabulate(corners, (face) =>
    pieces.flatMap((piece, child) => {
      const apart = piece.flatMap((point, i) => (points[point][face] > 0 ? [child * corners + i] : []));
      return apart.length === 1 ? apart : [];
    }),
  );
  const boundary = new BoundaryList();
  for (const [i, face] of mesh.boundary.faces.entries())
    for (const heir of heirs[face % corners])
      boundary.add(Math.floor(face / corners) * pattern.length + heir, mesh.boundary.facets[i]);
  const parents = table.pairs();
  return {
    ...refinedFrom({ mesh, parents }, cells),
    origin: { mesh: coarse, parents },
    boundary: boundary.finish(),
    levels:
      mesh.levels && new Uint8Array(count * pieces.length).map((_, cell) => mesh.levels?.[cell >> dimension] ?? 0),
  };
}
