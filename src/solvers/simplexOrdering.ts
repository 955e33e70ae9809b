// Elimination orders on simplices. Only the vertices are dissected, and each other function goes with the first of its own.
import { cellPattern } from "../forms/cells/pattern.js";
import { vertexCount } from "../geometry/simplex/mesh.js";
import type { Workspace } from "../kernels/workspace.js";
import { dissectionOf, groupsByCoordinates } from "../linalg/ordering/coordinates.js";
import type { Dissection } from "../linalg/ordering/dissection.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { linearEmbedding } from "../spaces/lagrange/prolongation.js";
import { lagrangeOn, type LagrangeSpace } from "../spaces/lagrange/space.js";
import { interior } from "../spaces/space.js";

/** Groups have about this many unknowns at least. */
const LEAF = 24;

/** For each row of a matrix, the first of the groups of its columns. */
export function firstGroups({ rows, rowStart, columnIndices }: SparseMatrix, groups: Int32Array): Int32Array {
  const firsts = new Int32Array(rows).fill(2 ** 31 - 1);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      firsts[row] = Math.min(firsts[row], groups[columnIndices[k]]);
  return firsts;
}

/** The group of each function of one component, for a system with so many unknowns in all. */
export function groupsOf(
  ws: Workspace,
  { geometry, simplices: mesh, nodal: element, size, elements }: LagrangeSpace,
  unknowns: number,
): Int32Array {
  const linear = lagrangeOn(geometry, mesh);
  const leaf = Math.max(6, (LEAF * vertexCount(mesh)) / unknowns);
  const ofVertices = ws.scope((scratch) =>
    groupsByCoordinates(cellPattern(scratch, linear, linear, interior(linear)), mesh.vertices, leaf),
  );
  const groups = size === linear.size ? ofVertices : firstGroups(linearEmbedding(mesh, element), ofVertices);
  for (let place = 0; element.bubbles && place < mesh.cells.length; place++) {
    const bubble = size - elements + Math.floor(place / (mesh.dimension + 1));
    groups[bubble] = Math.min(groups[bubble], ofVertices[mesh.cells[place]]);
  }
  return groups;
}

export function simplexDissection(ws: Workspace, space: LagrangeSpace, free: Uint8Array): Dissection {
  const groups = groupsOf(ws, space, space.dofs);
  return dissectionOf(
    space.components === 1 ? groups : new Int32Array(space.dofs).map((_, dof) => groups[dof % space.size]),
    free,
  );
}
