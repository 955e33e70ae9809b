// A V-cycle on THB-splines or T-splines. Each coarser mesh merges elements everywhere, not on the finest level alone,
// so the sizes fall geometrically however many levels there are, and a cycle costs a few products with the matrix.
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Coarsening, vCycle } from "../linalg/multigrid/cycle.js";
import { componentwise } from "../linalg/sparseAlgebra.js";
import { highestDegree } from "../spaces/functions.js";
import { isLagrange } from "../spaces/lagrange/space.js";
import { leavesOf } from "../formula/expression.js";
import { TEST } from "../formula/frame.js";
import type { Space } from "../spaces/space.js";
import { dualMatrix, type Pieces } from "../spaces/tree/duals.js";
import type { Forest } from "../spaces/tree/forest.js";
import { mergedMesh, regraded } from "../spaces/tree/grading.js";
import { type Family, isTreeSpace, piecesOf, type TreeSpace } from "../spaces/tree/treeSpace.js";
import type { Preconditioner } from "./fastDiagonalisation.js";
import { multigridPays } from "./multigrid.js";
import type { LinearSystem } from "./system.js";

/** Levels with at most this many unknowns are factorised. */
const COARSEST = 1000;
/** Smaller entries of a prolongation are rounding errors. */
const NEGLIGIBLE = 1e-9;

export function hasLevels(space: Space | undefined): space is TreeSpace {
  return space !== undefined && isTreeSpace(space) && !space.duals.overlapping;
}

/** Whether CG with this preconditioner should beat a factorisation. Gauss-Seidel smooths less well as the degree rises. */
export function multilevelPays(system: LinearSystem): boolean {
  const [space, { symmetric, size }] = [system.discretisation?.space, system];
  if (isLagrange(space)) return multigridPays(space, system);
  if (!symmetric || !hasLevels(space) || 4 * space.mesh.grid.firstRoot[space.blocks.length] > space.elements)
    return false;
  // Nor does it smooth the error of a fourth-order equation, or that in the coupled functions of C1 edges.
  const leaves = leavesOf(system.discretisation?.form.map(({ integrand }) => integrand) ?? [], TEST);
  if (space.type === "c1" || leaves.some(({ derivative }) => derivative.length > 1)) return false;
  const degree = highestDegree(space);
  return (
    size >=
    ([[], [0, 2000, 2000, 3000, 30_000], [0, 2000, 2000, 20_000]][space.geometry.parametricDimension - 1]?.[degree] ??
      Infinity)
  );
}

/** A mesh with at most half the elements, if there is one. */
function coarser({ type, neighbourhood }: Family, fine: Forest): Forest | undefined {
  let mesh = fine;
  const goal = fine.leaves.length / (type === "tspline" ? 3 : 2);
  while (mesh.leaves.length > goal && mesh.child.length > mesh.leaves.length) {
    mesh = mergedMesh(mesh, () => true);
    // THB-splines are a basis on any mesh, and the others on admissible ones.
    if (type !== "thb") mesh = regraded(mesh, neighbourhood);
  }
  return mesh === fine ? undefined : mesh;
}

function treeCoarsening(ws: Workspace, space: TreeSpace): Coarsening {
  const { family, components } = space;
  let [mesh, pieces]: [Forest, Pieces] = [space.mesh, space];
  return ({ rows }) => {
    const below = rows > COARSEST ? coarser(family, mesh) : undefined;
    if (!below) return undefined;
    const fine = pieces;
    [mesh, pieces] = [below, piecesOf(family, family.basisOn(below))];
    return componentwise(ws, dualMatrix(fine, pieces, NEGLIGIBLE), components);
  };
}

export function* multilevel(ws: Workspace, system: LinearSystem): Steps<Preconditioner> {
  const space = system.discretisation?.space;
  if (!hasLevels(space)) {
    throw new KnotspanError(
      "unsupported",
      `solver.preconditioner: "multilevel" needs THB-splines or T-splines, as "adapt" and "space.refine" give. Leave it out.`,
    );
  }
  return {
    apply: yield* vCycle(ws, yield* system.matrix(), system.free, system.symmetric, treeCoarsening(ws, space)),
    iterations: () => Infinity,
  };
}
