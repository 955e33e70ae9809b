import type { Steps } from "../base/steps.js";
import type { Constraints } from "../forms/dirichlet.js";
import type { Field } from "../forms/field.js";
import type { Quadrature } from "../forms/quadrature.js";
import type { Expr } from "../formula/expression.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Discretisation } from "../solvers/system.js";
import type { Setup } from "./setup.js";
import type { Outcome } from "./stationary/solveOn.js";

/** Where a method departs from Galerkin's on one space. */
export interface Scheme {
  /** Solves into u, from u itself if `guessed`. It has the weak form, the load and the Dirichlet data on the space of u. */
  solve?(
    ws: Workspace,
    setup: Setup,
    discretisation: Discretisation,
    load: Float64Array,
    constraints: Constraints,
    u: Float64Array,
    guessed: boolean,
  ): Steps<Outcome>;
  /** Whether `solve` gives error indicators, which adaptivity then uses. */
  readonly estimates?: boolean;
  /** Whether continuous functions suffice, whatever the order of the equation. */
  readonly mixed?: boolean;
  /** The squared error of a scalar solution, in the method's own norm. */
  squaredError(ws: Workspace, setup: Setup, field: Field, exact: Expr, rule: Quadrature): Steps<number>;
}
