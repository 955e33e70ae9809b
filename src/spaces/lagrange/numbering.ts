// The numbers of the functions on a mesh: those of the vertices, then of the edges, then the bubbles.
import { EdgeTable } from "../../geometry/simplex/edges.js";
import { cellCount, type SimplexMesh, vertexCount } from "../../geometry/simplex/mesh.js";
import type { NodalElement } from "../capabilities.js";
import { edgesOf } from "./element.js";

interface Numbering {
  readonly size: number;
  /** The functions of one cell after the other. */
  readonly dofs: Int32Array;
  /** The two vertices of each edge that has a function. */
  readonly edges: Int32Array;
}

export function numberingOf(mesh: SimplexMesh, { degree, bubbles }: NodalElement): Numbering {
  const { cells, dimension } = mesh;
  const corners = dimension + 1;
  const count = cellCount(mesh);
  const vertices = degree > 0 ? vertexCount(mesh) : 0;
  if (degree === 1 && !bubbles) return { size: vertices, dofs: cells, edges: new Int32Array(0) };
  const pairs = degree > 1 ? edgesOf(dimension) : [];
  const locals = (degree > 0 ? corners : 0) + pairs.length + Number(bubbles);
  const dofs = new Int32Array(count * locals);
  const table = new EdgeTable(vertices, degree > 1 ? 3 * vertices : 0);
  for (let first = 0, at = 0; first < cells.length; first += corners, at += Number(bubbles)) {
    for (let i = 0; degree > 0 && i < corners; i++) dofs[at++] = cells[first + i];
    for (const pair of pairs) dofs[at++] = vertices + table.number(cells[first + pair[0]], cells[first + pair[1]]);
  }
  const nodal = vertices + table.count;
  for (let cell = 0; bubbles && cell < count; cell++) dofs[(cell + 1) * locals - 1] = nodal + cell;
  return { size: nodal + (bubbles ? count : 0), dofs, edges: table.pairs() };
}
