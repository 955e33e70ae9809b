import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import type { IterationReport } from "../linalg/krylov/iteration.js";
import type { LinearSystem } from "./system.js";

export const SOLVER_TYPES = [
  "auto",
  "direct",
  "cg",
  "gmres",
  "minres",
  "bicgstab",
  "gradient",
  "multigrid",
  "ieti",
  "bddc",
] as const;
export const PRECONDITIONER_TYPES = [
  "fast-diagonalisation",
  "multilevel",
  "multigrid",
  "amg",
  "jacobi",
  "ilu",
  "factorisation",
  "none",
] as const;
export const PRIMAL_SETS = ["vertices", "edges", "faces"] as const;
export const SCALINGS = ["multiplicity", "coefficient", "stiffness", "modified-stiffness"] as const;
export const DIRICHLET_MODES = ["eliminated", "floating"] as const;

export type SolverType = (typeof SOLVER_TYPES)[number];
export type PreconditionerType = (typeof PRECONDITIONER_TYPES)[number];

/** How to solve a linear system, as the `solver` of a problem. */
export interface SolverOptions {
  /** `auto` by default, which chooses from the sizes and the form. */
  readonly type?: SolverType;
  /** The residual to reach, relative to the right-hand side; 1e-10 by default. Iterations go on until the error is small too. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** By default, the best that the method has. */
  readonly preconditioner?: PreconditionerType;
  /** For GMRES: the iterations between restarts; 60 by default. */
  readonly restart?: number;
  /** For IETI-DP and BDDC: what is continuous throughout. Each includes those before it; all by default. */
  readonly primals?: (typeof PRIMAL_SETS)[number];
  /** For IETI-DP and BDDC: how the patches that share a coefficient are weighted; `stiffness` by default. */
  readonly scaling?: (typeof SCALINGS)[number];
  /** For IETI-DP: whether fixed coefficients are `eliminated` (the default) or held by multipliers. */
  readonly dirichlet?: (typeof DIRICHLET_MODES)[number];
  /** For the mixed biharmonic method: whether the preconditioner is corrected at re-entrant corners, as it is by default. */
  readonly cornerCorrection?: boolean;
  /** For its MINRES: the V-cycles in each harmonic extension, which is exact by default. */
  readonly extensionSteps?: number;
}

/** How a linear system was solved. */
export interface SolverReport extends IterationReport {
  readonly type: Exclude<SolverType, "auto">;
  readonly preconditioner?: PreconditionerType;
  /** For a direct solver: the kind of factorisation. */
  readonly factorisation?: "cholesky" | "ldlt" | "lu";
  /** For IETI-DP: the number of rows of the jump operator, redundant ones included. */
  readonly multipliers?: number;
  /** For IETI-DP and BDDC: the number of unknowns of the coarse problem. */
  readonly primals?: number;
}

/** Solves for the free unknowns, starting from x. Both vectors are zero at the fixed ones. */
export type Solver = (b: Float64Array, x: Float64Array) => Steps<SolverReport>;

/** Does the work that all right-hand sides share. The solver lives as long as the workspace. */
export type SolverFactory = (ws: Workspace, system: LinearSystem, options: SolverOptions) => Steps<Solver>;

export const DEFAULT_TOLERANCE = 1e-10;

/** Where an iteration stops. */
export function limitsOf({ tolerance = DEFAULT_TOLERANCE, maxIterations = 10_000 }: SolverOptions) {
  return { tolerance, maxIterations };
}
