// Refining and coarsening so that a mesh stays admissible, whatever that means for its splines.
import { KnotspanError } from "../../base/errors.js";
import { type Forest, toggled } from "./forest.js";

/** For one mesh, a function that adds to `found` the leaves that must be split if a node is. It may leave out those it has given before. */
export type Neighbourhood = (mesh: Forest) => (node: number, found: number[]) => void;

/** Splits the marked leaves and their closure under the neighbourhood. */
export function refinedMesh(mesh: Forest, neighbourhood: Neighbourhood, marked: ArrayLike<number>): Forest {
  const neighbours = neighbourhood(mesh);
  const split = new Uint8Array(mesh.child.length);
  const waiting = Array.from(marked, (element) => mesh.leaves[element]);
  while (waiting.length > 0) {
    const node = waiting.pop() as number;
    if (split[node]) continue;
    if (mesh.level[node] >= mesh.grid.deepest) {
      throw new KnotspanError(
        "invalid-argument",
        `a cell can be split at most ${mesh.grid.deepest} times, as floating-point numbers cannot tell smaller ones apart. Refine less.`,
      );
    }
    split[node] = 1;
    neighbours(node, waiting);
  }
  return toggled(mesh, split);
}

/** The leaves that should have been split along with some node that was. An admissible mesh has none. */
export function overdue(mesh: Forest, neighbourhood: Neighbourhood): number[] {
  const neighbours = neighbourhood(mesh);
  const found: number[] = [];
  for (let node = 0; node < mesh.child.length; node++) if (mesh.child[node] >= 0) neighbours(node, found);
  return found.map((node) => mesh.leafOf[node]);
}

/** Merges the children of each node if they are all leaves that `wanted` holds for. */
export function mergedMesh(mesh: Forest, wanted: (element: number) => boolean): Forest {
  const merged = new Uint8Array(mesh.child.length);
  for (let node = 0; node < merged.length; node++) {
    let all = mesh.child[node] >= 0;
    for (let c = 0; all && c < mesh.grid.children; c++) {
      const element = mesh.leafOf[mesh.child[node] + c];
      all = element >= 0 && wanted(element);
    }
    merged[node] = Number(all);
  }
  return toggled(mesh, merged);
}

/** The coarsest admissible mesh that refines a mesh. */
export function regraded(mesh: Forest, neighbourhood: Neighbourhood): Forest {
  const late = overdue(mesh, neighbourhood);
  return late.length === 0 ? mesh : regraded(refinedMesh(mesh, neighbourhood, late), neighbourhood);
}

/** Merges the families whose members are all marked, but for those that the rest of the mesh needs. */
export function coarsenedMesh(mesh: Forest, neighbourhood: Neighbourhood, marked: ArrayLike<number>): Forest {
  const chosen = new Set(Array.from(marked));
  return regraded(
    mergedMesh(mesh, (element) => chosen.has(element)),
    neighbourhood,
  );
}
