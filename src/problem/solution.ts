import type { Indicators } from "../equations/residualEstimator.js";
import type { Field, Numeric, Quantities } from "../forms/field.js";
import type { NewtonReport } from "../linalg/newton.js";
import type { SolverReport } from "../solvers/solver.js";

/** A discrete solution, all in ordinary arrays. */
export interface Solution {
  readonly field: Field;
  readonly freeDofs: number;
  readonly energy: number;
  /** The total flux or force on each support. Absent for modes. */
  readonly reactions?: readonly Numeric[];
  readonly solver: SolverReport;
  readonly newton?: NewtonReport;
  readonly eigenvalues?: readonly number[];
  readonly modes?: readonly Field[];
  /** The error indicators, if the scheme estimates its own error. */
  readonly indicators?: Indicators;
  readonly seconds: { readonly assemble: number; readonly solve: number };
  readonly warnings: readonly string[];
}

/** What solving a linear, a nonlinear or an eigenvalue problem gives besides the coefficients. */
export interface Outcome extends Pick<Solution, "energy" | "solver" | "newton" | "indicators"> {
  /** A u - f, which is zero except where supports act. Absent for modes. */
  readonly residual?: Float64Array;
  /** A constant that was taken off the solution while it and its residual were computed. */
  readonly offset?: number;
  /** Derived quantities, to be used instead of the equation's own. */
  readonly quantities?: Quantities;
  readonly modes?: { readonly eigenvalues: readonly number[]; readonly shapes: readonly Float64Array[] };
  /** The seconds that went into assembly, and the time at which the coefficients were known. */
  readonly assembling: number;
  readonly solved: number;
  readonly warnings?: readonly string[];
}
