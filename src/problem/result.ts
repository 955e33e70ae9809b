import type { Bounds } from "../adapt/bounds/enclosure.js";
import type { Extrema } from "../forms/extrema.js";
import type { Field, Numeric } from "../forms/field.js";
import type { NewtonReport } from "../linalg/newton.js";
import type { SolverReport } from "../solvers/solver.js";

/** The figures of an optimal control. The field of the result is the state, with the quantities `adjoint`, `control` and `target`. */
export interface ControlReport {
  /** The L2 distance of the state from the target. */
  readonly misfit: number;
  /** The norm of the control that `equation.cost` names, not squared. */
  readonly cost: number;
  /** (misfit^2 + rho cost^2) / 2, with a local rho under the integral, and with any `linearCost`. */
  readonly objective: number;
  /** The regularisation parameter, or its least mean on an element if it varies. */
  readonly rho: number;
  /** The L2 norm of the control as it was recovered; of a boundary control, on the boundary. */
  readonly l2: number;
  /** With bounds: the nodes or elements at which one is reached. */
  readonly active?: number;
  /** With active sets: the size of the set in each step. */
  readonly activeSets?: readonly number[];
  /** With `accuracy`, `budget` or `levels`: which of them ended the refinement, or `limit` for one of size. */
  readonly stopped?: "accuracy" | "budget" | "levels" | "limit";
}

/** What `solve` gives. As JSON it is the same without `field` and `modes`. */
export interface Result {
  readonly elements: number;
  /** The coefficients of the solution, all components, before and after boundary conditions. */
  readonly dofs: number;
  readonly freeDofs: number;
  /** a(u, u), without a factor of one half. */
  readonly energy: number;
  readonly norms: { readonly l2: number };
  /** With `exact`: the L2 norm, the seminorms of first and second derivatives, and the energy norm of the error. On a "dg" space also the norm that takes its jumps. */
  readonly errors?: {
    readonly l2: number;
    readonly h1?: number;
    readonly h2?: number;
    readonly energy?: number;
    readonly jump?: number;
  };
  /** On a "dg" space: the widest gap that is bridged. */
  readonly gap?: number;
  /** On a locally refined mesh, the number of its levels. */
  readonly levels?: number;
  /** With `adapt`: the value of the estimator, and the part of it that comes from data which the mesh does not resolve. */
  readonly estimate?: number;
  readonly oscillation?: number;
  /** With `accuracy`: the estimated relative error of `energy`, or the largest of the eigenvalues. The first steps have none. */
  readonly accuracy?: number;
  /** With `bounds`, or the estimator `majorant`. */
  readonly bounds?: Bounds;
  /** For a time step or a slab: the time at its end. */
  readonly time?: number;
  /** For `cahn-hilliard`: the integral of the solution. */
  readonly mass?: number;
  /** For `laplace-bem`: the integral of the normal derivative over each named part of the boundary. */
  readonly flux?: Readonly<Record<string, number>>;
  /** For `laplace-bem` with a compressed matrix: its entries over those of the dense triangle. */
  readonly compression?: number;
  /** For `control`. */
  readonly control?: ControlReport;
  readonly solver: SolverReport;
  /** For a nonlinear problem. */
  readonly newton?: NewtonReport;
  /** With `modes`: the eigenvalues in ascending order, and their shapes. The other keys describe the first. */
  readonly eigenvalues?: readonly number[];
  readonly modes?: readonly Field[];
  /** With `modes`: the square root of each eigenvalue over 2 pi, or 0 if it is negative. */
  readonly frequencies?: readonly number[];
  /** In a step of `heat`, a probe whose time has not come is undefined, which is null in JSON. */
  readonly probes?: readonly Numeric[];
  readonly integrals?: Readonly<Record<string, Numeric>>;
  /** Each integral over the measure of its domain or part. */
  readonly means?: Readonly<Record<string, Numeric>>;
  readonly extrema?: Readonly<Record<string, Extrema<Numeric>>>;
  /** The total flux or force on each Dirichlet condition, in their order. */
  readonly reactions?: readonly Numeric[];
  /** One result for each adaptive or time step. The other keys repeat the last. */
  readonly steps?: readonly Result[];
  readonly seconds: {
    readonly assemble: number;
    readonly solve: number;
    readonly total: number;
    /** With `adapt`: for marking, refining and building the space, and for the estimator. The top level adds up all steps. */
    readonly refine?: number;
    readonly estimate?: number;
    /** For `control`: for finding the control from the state. */
    readonly recover?: number;
  };
  /** What the user should know, as sentences. */
  readonly warnings: readonly string[];
  readonly field: Field;
  /** With a `communicator`: the solution on the patches or slabs of this process. */
  readonly piece?: Field;
}
