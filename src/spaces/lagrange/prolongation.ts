// From the coefficients of a function to those of the same function in a larger space. Matrices are in ordinary arrays.
import { sequence, tabulate } from "../../base/arrays.js";
import { cellCount, firstChildOf, type Origin, type SimplexMesh, vertexCount } from "../../geometry/simplex/mesh.js";
import type { Workspace } from "../../kernels/workspace.js";
import { RowBuilder } from "../../linalg/rowBuilder.js";
import { detachMatrix, findEntry, type SparseMatrix } from "../../linalg/sparse.js";
import { product } from "../../linalg/sparseAlgebra.js";
import type { NodalElement } from "../capabilities.js";
import { lagrangeBasis } from "./element.js";
import { numberingOf } from "./numbering.js";

/** For linear functions, from the mesh that a mesh was refined from. */
export function vertexProlongation({ mesh, parents }: Origin): SparseMatrix {
  const coarse = vertexCount(mesh);
  const rows = new RowBuilder(parents.length / 2, coarse);
  for (let i = 0; i < parents.length; i++) {
    if (parents[i] < coarse) rows.add(parents[i], 0.5);
    else rows.addRow(parents[i], 0.5);
    if (i & 1) rows.close();
  }
  return rows.finish();
}

/** From the linear functions on a mesh to other functions on it. */
export function linearEmbedding(mesh: SimplexMesh, element: NodalElement): SparseMatrix {
  const { size, edges } = numberingOf(mesh, element);
  const vertices = vertexCount(mesh);
  const rows = new RowBuilder(size, vertices);
  for (let i = 0; i < 2 * vertices + edges.length; i++) {
    rows.add(i < 2 * vertices ? i >> 1 : edges[i - 2 * vertices], 0.5);
    if (i & 1) rows.close();
  }
  return rows.finish();
}

/** From the mesh that `fine` was refined from. Bubbles are not nested, and are dropped. */
export function prolongationTo(fine: SimplexMesh, element: NodalElement): SparseMatrix {
  const origin = fine.origin as Origin;
  const linear = vertexProlongation(origin);
  if (element.degree === 1 && !element.bubbles) return linear;
  const { dimension, cells: coarseCells } = origin.mesh;
  const from = numberingOf(origin.mesh, element);
  const to = numberingOf(fine, element);
  const basis = lagrangeBasis(dimension, element.degree, false);
  const locals = to.dofs.length / cellCount(fine);
  // A coarse cell around each node, and the two vertices that the node lies between.
  const hosts = new Int32Array(vertexCount(fine) + to.edges.length / 2);
  for (const cell of sequence(cellCount(origin.mesh)))
    for (let child = firstChildOf(origin, cell); child < firstChildOf(origin, cell + 1); child++)
      for (let a = 0; a < basis.size; a++) hosts[to.dofs[child * locals + a]] = cell;
  const rows = new RowBuilder(to.size, from.size);
  const points = new Float64Array(hosts.length * dimension);
  for (let node = 0, edge = -2 * vertexCount(fine); node < hosts.length; node++, edge += 2) {
    for (const vertex of tabulate(2, (i) => (edge < 0 ? node : to.edges[edge + i]))) {
      for (let k = 0; k < dimension; k++) {
        const entry = findEntry(linear, vertex, coarseCells[hosts[node] * (dimension + 1) + k + 1]);
        if (entry >= 0) points[node * dimension + k] += linear.values[entry] / 2;
      }
    }
  }
  const values = basis.values(points, []);
  for (let node = 0; node < hosts.length; node++) {
    for (let a = 0; a < basis.size; a++)
      if (values[node * basis.size + a] !== 0)
        rows.add(from.dofs[hosts[node] * locals + a], values[node * basis.size + a]);
    rows.close();
  }
  return rows.finish();
}

/** The meshes that lead from `coarse` to `fine`, without the first. Undefined if `fine` was not refined from it. */
export function refinementsBetween(coarse: SimplexMesh, fine: SimplexMesh): SimplexMesh[] | undefined {
  const chain: SimplexMesh[] = [];
  for (let mesh = fine; mesh !== coarse; mesh = mesh.origin.mesh) {
    if (!mesh.origin) return undefined;
    chain.unshift(mesh);
  }
  return chain;
}

/**
 * The prolongations of multigrid: from the linear functions, and then from the meshes that `finest` was refined from.
 * Meshes are skipped until the size has halved, so a cycle costs a few products with the matrix on adaptive meshes too.
 */
export function* coarseningsOf(
  ws: Workspace,
  finest: SimplexMesh,
  element: NodalElement,
): Generator<SparseMatrix, undefined> {
  if (element.degree !== 1 || element.bubbles) yield linearEmbedding(finest, element);
  for (let mesh = finest; ;) {
    let prolongation: SparseMatrix | undefined;
    for (const goal = vertexCount(mesh) / 2; mesh.origin && vertexCount(mesh) > goal + 1; mesh = mesh.origin.mesh) {
      const finer = prolongation;
      const step = vertexProlongation(mesh.origin);
      prolongation = finer ? ws.scope((scratch) => detachMatrix(product(scratch, finer, step))) : step;
    }
    if (!prolongation) return undefined;
    yield prolongation;
  }
}
