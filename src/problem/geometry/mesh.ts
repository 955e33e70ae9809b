import { remembered } from "../../base/arrays.js";
import { CellList } from "../../geometry/cellList.js";
import { demand } from "../../geometry/checks.js";
import { type MeshGeometry, meshGeometry } from "../../geometry/mesh.js";
import type { MeshSpec } from "../schema/geometry.js";

const CORNERS: Record<string, number | undefined> = { line: 2, triangle: 3, quad: 4, tetrahedron: 4 };

/** The mesh that `vertices` and `cells` describe. */
export function inlineMesh({
  vertices,
  cells,
  cellType,
  boundaries = {},
  subdomains = {},
  unit,
}: MeshSpec): MeshGeometry {
  demand(vertices.length > 0 && cells.length > 0, "a mesh needs vertices and cells.");
  const n = vertices[0].length;
  demand(n >= 1 && n <= 4, `vertices[0]: expected 1 to 4 coordinates, but got ${n}.`);
  const odd = vertices.findIndex(({ length }) => length !== n);
  demand(odd < 0, `vertices[${odd}]: expected ${n} coordinates, as the first has.`);
  const checked = (list: readonly number[], place: string, corners?: number) => {
    demand(list.length === (corners ?? list.length), `${place}: expected ${corners} vertices, but got ${list.length}.`);
    demand(
      list.every((vertex) => vertex < vertices.length),
      `${place}: the vertices count from 0 to ${vertices.length - 1}.`,
    );
    return list;
  };

  const size = cells[0].length;
  const spanned = vertices.reduce((most, point) => Math.max(most, point.findLastIndex(Boolean) + 1), 1);
  const couldBeSimplices = cells.every(({ length }) => length === size) && size <= Math.max(3, spanned + 1);
  demand(
    cellType !== undefined || !couldBeSimplices || size !== 4,
    'cells of four vertices in space could be quads or tetrahedra. Add "cellType": "quad" or "tetrahedron".',
  );
  const simplices = cellType === undefined ? couldBeSimplices : cellType !== "polygon" && cellType !== "quad";
  const groups = new Map<number, string[]>();
  for (const [name, members] of Object.entries(subdomains)) {
    demand(
      members.every((cell) => cell < cells.length),
      `subdomains.${name}: the cells count from 0 to ${cells.length - 1}.`,
    );
    for (const cell of new Set(members)) remembered(groups, cell, () => []).push(name);
  }
  const list = new CellList();
  const none: string[] = [];
  for (const [c, cell] of cells.entries()) {
    for (const vertex of checked(cell, `cells[${c}]`, CORNERS[cellType ?? ""])) list.cells.push(vertex);
    list.close(c, groups.get(c) ?? none);
  }
  const parts = Object.entries(boundaries).map(
    ([name, sides]) =>
      [name, sides.flatMap((side, k) => checked(side, `boundaries.${name}[${k}]`, simplices ? size - 1 : 2))] as const,
  );
  return meshGeometry({
    ...list.data(),
    cellType: simplices ? "simplex" : "polygon",
    vertices: new Float64Array(vertices.flat()),
    physicalDimension: n,
    parts: new Map(parts),
    unit,
  });
}
