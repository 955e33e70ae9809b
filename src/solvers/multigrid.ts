// V-cycles on simplices, and on any matrix.
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { type SimplexMesh, vertexCount } from "../geometry/simplex/mesh.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Coarsening, vCycle } from "../linalg/multigrid/cycle.js";
import { algebraicCoarsening } from "../linalg/multigrid/rugeStueben.js";
import { detachMatrix, type SparseMatrix } from "../linalg/sparse.js";
import { componentwise, product } from "../linalg/sparseAlgebra.js";
import { linearEmbedding, vertexProlongation } from "../spaces/lagrange/prolongation.js";
import { isLagrange, type LagrangeSpace } from "../spaces/lagrange/space.js";
import type { Preconditioner } from "./fastDiagonalisation.js";
import type { LinearSystem } from "./system.js";

/** Levels with at most this many unknowns are factorised. */
const COARSEST = 400;

/**
 * From a space to its linear functions, then through the meshes that it was refined from, and on algebraically.
 * Meshes are skipped until the size has halved, so a cycle costs a few products with the matrix on adaptive meshes too.
 */
export function geometricCoarsening(ws: Workspace, space: LagrangeSpace, coarsest = COARSEST): Coarsening {
  const { components, element } = space;
  const algebraic = algebraicCoarsening(components, Math.max(coarsest, COARSEST));
  let mesh: SimplexMesh = space.simplices;
  let linear = element.degree === 1 && !element.bubbles;
  return (matrix, free) => {
    if (matrix.rows <= coarsest) return undefined;
    if (!linear) {
      linear = true;
      return componentwise(ws, linearEmbedding(mesh, element), components);
    }
    let prolongation: SparseMatrix | undefined;
    for (const goal = vertexCount(mesh) / 2; mesh.origin && vertexCount(mesh) > goal + 1; mesh = mesh.origin.mesh) {
      const [finer, step] = [prolongation, vertexProlongation(mesh.origin)];
      prolongation = finer ? ws.scope((scratch) => detachMatrix(product(scratch, finer, step))) : step;
    }
    return prolongation ? componentwise(ws, prolongation, components) : algebraic(matrix, free);
  };
}

function* cycleWith(ws: Workspace, system: LinearSystem, coarsen: Coarsening): Steps<Preconditioner> {
  return {
    apply: yield* vCycle(ws, yield* system.matrix(), system.free, system.symmetric, coarsen),
    iterations: () => Infinity,
  };
}

export function geometricMultigrid(ws: Workspace, system: LinearSystem): Steps<Preconditioner> {
  const space = system.discretisation?.space;
  if (isLagrange(space)) return cycleWith(ws, system, geometricCoarsening(ws, space));
  throw new KnotspanError(
    "unsupported",
    `solver.preconditioner: "multigrid" needs the space "lagrange". Use "amg", or leave it out.`,
  );
}

export function algebraicMultigrid(ws: Workspace, system: LinearSystem): Steps<Preconditioner> {
  return cycleWith(ws, system, algebraicCoarsening(system.discretisation?.space.components ?? 1, COARSEST));
}

/** Whether a Krylov method with a V-cycle should beat a factorisation. Systems of equations take more iterations. */
export function multigridPays({ components, geometry }: LagrangeSpace, { size, symmetric }: LinearSystem): boolean {
  const least = symmetric && components === 1 ? [Infinity, 5000, 2000, 1000] : [Infinity, 500_000, 20_000, 5000];
  return size >= least[geometry.parametricDimension - 1];
}
