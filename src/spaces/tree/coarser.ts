// The levels of multigrid on THB-splines or T-splines. Each coarser mesh merges elements everywhere, not on the finest
// level alone, so the sizes fall geometrically however many levels there are.
import type { CoarserSpaces } from "../capabilities.js";
import { dualMatrix, type Pieces } from "./duals.js";
import { type Family, piecesOf } from "./family.js";
import type { Forest } from "./forest.js";
import { mergedMesh, regraded } from "./grading.js";

/** Smaller entries of a prolongation are rounding errors. */
const NEGLIGIBLE = 1e-9;

/** A mesh with at most half the elements, if there is one. */
function coarserMesh({ type, neighbourhood }: Family, fine: Forest): Forest | undefined {
  let mesh = fine;
  const goal = fine.leaves.length / (type === "tspline" ? 3 : 2);
  while (mesh.leaves.length > goal && mesh.child.length > mesh.leaves.length) {
    mesh = mergedMesh(mesh, () => true);
    // THB-splines are a basis on any mesh, and the others on admissible ones.
    if (type !== "thb") mesh = regraded(mesh, neighbourhood);
  }
  return mesh === fine ? undefined : mesh;
}

/** `pieces` are the functions of the family on the finest mesh. */
export function coarserSpaces(family: Family, finest: Forest, pieces: Pieces): CoarserSpaces {
  const roots = finest.grid.firstRoot[finest.grid.counts.length];
  return {
    preconditioner: "multilevel",
    // Gauss-Seidel does not smooth the error in the coupled functions of C1 edges.
    efficient: 4 * roots <= finest.leaves.length && family.type !== "c1",
    *prolongations() {
      let fine = pieces;
      for (let mesh = coarserMesh(family, finest); mesh; mesh = coarserMesh(family, mesh)) {
        const coarse = piecesOf(family, family.basisOn(mesh));
        yield dualMatrix(fine, coarse, NEGLIGIBLE);
        fine = coarse;
      }
      return undefined;
    },
  };
}
