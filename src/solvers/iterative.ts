import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import { inverseOf } from "../linalg/direct/factor.js";
import { incompleteLu } from "../linalg/ilu.js";
import { bicgstab } from "../linalg/krylov/bicgstab.js";
import { conjugateGradients } from "../linalg/krylov/cg.js";
import { steepestDescent } from "../linalg/krylov/descent.js";
import { controlledKrylov } from "../linalg/krylov/errorControl.js";
import { gmres } from "../linalg/krylov/gmres.js";
import type { KrylovMethod } from "../linalg/krylov/iteration.js";
import { minres } from "../linalg/krylov/minres.js";
import { identityOperator, jacobi, withoutRows } from "../linalg/operator.js";
import { factorOf } from "./direct.js";
import { fastDiagonalisation, type Preconditioner } from "./fastDiagonalisation.js";
import { algebraicMultigrid, geometricMultigrid } from "./multigrid.js";
import { plainTensorBlocks } from "./ordering.js";
import {
  limitsOf,
  type PreconditionerType,
  type SolverFactory,
  type SolverOptions,
  type SolverReport,
} from "./solver.js";
import type { LinearSystem } from "./system.js";

const many = () => Infinity;

const PRECONDITIONERS: Record<PreconditionerType, (ws: Workspace, system: LinearSystem) => Steps<Preconditioner>> = {
  *"fast-diagonalisation"(ws, system) {
    return fastDiagonalisation(ws, system);
  },
  multilevel: (ws, system) => geometricMultigrid(ws, system, "multilevel"),
  multigrid: (ws, system) => geometricMultigrid(ws, system, "multigrid"),
  amg: algebraicMultigrid,
  *jacobi(ws, system) {
    return { apply: jacobi(ws, yield* system.matrix()), iterations: many };
  },
  *ilu(ws, system) {
    return { apply: incompleteLu(ws, yield* system.matrix(), system.free), iterations: many };
  },
  *factorisation(ws, system) {
    return { apply: inverseOf(ws, yield* factorOf(ws, system)).apply, iterations: many };
  },
  *none() {
    return { apply: identityOperator, iterations: many };
  },
};

function bestPreconditioner({ discretisation, symmetric }: LinearSystem): PreconditionerType {
  const cycle = discretisation?.space.coarser?.preconditioner;
  if (cycle === "multigrid" || (cycle && symmetric)) return cycle;
  if (discretisation && plainTensorBlocks(discretisation.space)) return "fast-diagonalisation";
  return symmetric ? "jacobi" : "ilu";
}

/** The preconditioner that the options name, or else the best one for the system. */
export function* preconditionerFor(
  ws: Workspace,
  system: LinearSystem,
  options: SolverOptions,
): Steps<Preconditioner & { name: PreconditionerType }> {
  const name = options.preconditioner ?? bestPreconditioner(system);
  return { name, ...(yield* PRECONDITIONERS[name](ws, system)) };
}

function krylovSolver(type: SolverReport["type"], method: KrylovMethod, needsSymmetry: boolean): SolverFactory {
  return function* (ws, system, options) {
    if (needsSymmetry && !system.symmetric) {
      throw new KnotspanError(
        "unsupported",
        `solver.type: "${type}" needs a symmetric matrix, and this one is not. Use "gmres" or "direct".`,
      );
    }
    const { tolerance, maxIterations } = limitsOf(options);
    const { restart } = options;
    const { name, apply, iterations } = yield* preconditionerFor(ws, system, options);
    // One more product gives the energy and the reactions.
    const operator = withoutRows(yield* system.operator(iterations(tolerance) + 1), system.fixed);
    const { fixed, assembled } = system;
    const preconditioner = withoutRows(apply, fixed);
    // The identity knows nothing of the sizes of the rows, so the diagonal stands in for it where the error is estimated.
    const inverse = name === "none" && assembled ? withoutRows(jacobi(ws, assembled), fixed) : preconditioner;
    const components = system.discretisation?.space.components;
    const solve = controlledKrylov(
      ws,
      method,
      { operator, inverse, fixed, components, matrixFree: !assembled },
      { tolerance, maxIterations, restart, preconditioner },
    );
    return function* (b, x) {
      return { type, preconditioner: name, ...(yield* solve(b, x)) };
    };
  };
}

export const cgSolver = krylovSolver("cg", conjugateGradients, true);
export const gradientSolver = krylovSolver("gradient", steepestDescent, true);
export const minresSolver = krylovSolver("minres", minres, true);
export const gmresSolver = krylovSolver("gmres", gmres, false);
export const bicgstabSolver = krylovSolver("bicgstab", bicgstab, false);

/** CG, or GMRES if the matrix is not symmetric, with the V-cycle that suits the space. */
export const multigridSolver: SolverFactory = (ws, system, options) => {
  const space = system.discretisation?.space;
  const { preconditioner = space?.coarser?.preconditioner ?? "amg" } = options;
  if (!["multigrid", "multilevel", "amg"].includes(preconditioner)) {
    throw new KnotspanError(
      "invalid-problem",
      `solver.preconditioner: "${preconditioner}" is no V-cycle. Leave it out, or use the solver "cg" or "gmres".`,
    );
  }
  return krylovSolver("multigrid", system.symmetric ? conjugateGradients : gmres, false)(ws, system, {
    ...options,
    preconditioner,
  });
};
