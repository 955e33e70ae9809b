// V-cycles on the coarser spaces that a space offers, and on any matrix.
import { unsupported } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { leavesOf } from "../formula/expression.js";
import { TEST } from "../formula/frame.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Coarsening, vCycle } from "../linalg/multigrid/cycle.js";
import { algebraicCoarsening } from "../linalg/multigrid/rugeStueben.js";
import { componentwise } from "../linalg/sparseAlgebra.js";
import type { CoarserSpaces } from "../spaces/capabilities.js";
import { highestDegree } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import type { Preconditioner } from "./fastDiagonalisation.js";
import type { LinearSystem } from "./system.js";

/** Levels with at most this many unknowns are factorised. */
const COARSEST = { multigrid: 400, multilevel: 1000 };

/** Goes through the coarser spaces. Below the first mesh, "multigrid" goes on algebraically. */
export function geometricCoarsening(
  ws: Workspace,
  { coarser, components }: Space,
  coarsest = COARSEST.multigrid,
): Coarsening {
  const prolongations = coarser?.prolongations(ws);
  const algebraic = algebraicCoarsening(components, Math.max(coarsest, COARSEST.multigrid));
  return (matrix, free) => {
    if (matrix.rows <= coarsest) return undefined;
    const prolongation = prolongations?.next().value;
    if (prolongation) return componentwise(ws, prolongation, components);
    return coarser?.preconditioner === "multilevel" ? undefined : algebraic(matrix, free);
  };
}

function* cycleWith(ws: Workspace, system: LinearSystem, coarsen: Coarsening): Steps<Preconditioner> {
  return {
    apply: yield* vCycle(ws, yield* system.matrix(), system.free, system.symmetric, coarsen),
    iterations: () => Infinity,
  };
}

const NEEDS = {
  multigrid: `needs the space "lagrange". Use "amg", or leave it out.`,
  multilevel: `needs THB-splines or T-splines, as "adapt" and "space.refine" give. Leave it out.`,
};

export function geometricMultigrid(
  ws: Workspace,
  system: LinearSystem,
  name: CoarserSpaces["preconditioner"],
): Steps<Preconditioner> {
  const space = system.discretisation?.space;
  if (space?.coarser?.preconditioner !== name) unsupported("solver.preconditioner", `"${name}" ${NEEDS[name]}`);
  return cycleWith(ws, system, geometricCoarsening(ws, space, COARSEST[name]));
}

export function algebraicMultigrid(ws: Workspace, system: LinearSystem): Steps<Preconditioner> {
  return cycleWith(ws, system, algebraicCoarsening(system.discretisation?.space.components ?? 1, COARSEST.multigrid));
}

/** By the dimension from 1: the fewest unknowns at which "multigrid" beats a factorisation. Systems take more iterations. */
const MULTIGRID_FROM = { scalar: [Infinity, 5000, 2000, 1000], system: [Infinity, 500_000, 20_000, 5000] };
/**
 * The fewest unknowns at which "multilevel" beats a factorisation, by dimension and then by degree. Gauss-Seidel smooths less
 * well as the degree rises.
 */
const MULTILEVEL_FROM = [[], [0, 2000, 2000, 3000, 30_000], [0, 2000, 2000, 20_000]];

/** Whether a Krylov method with a geometric V-cycle should beat a factorisation. */
export function multigridPays({ discretisation, symmetric, size }: LinearSystem): boolean {
  const coarser = discretisation?.space.coarser;
  if (!coarser?.efficient || !discretisation) return false;
  const { space, form } = discretisation;
  const dimension = space.geometry.parametricDimension;
  if (coarser.preconditioner === "multigrid")
    return size >= MULTIGRID_FROM[symmetric && space.components === 1 ? "scalar" : "system"][dimension - 1];
  const integrands = form.map(({ integrand }) => integrand);
  const isFourthOrder = leavesOf(integrands, TEST).some(({ derivative }) => derivative.length > 1);
  if (!symmetric || isFourthOrder) return false;
  return size >= (MULTILEVEL_FROM[dimension - 1]?.[highestDegree(space)] ?? Infinity);
}
