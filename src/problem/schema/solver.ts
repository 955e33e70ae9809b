import * as v from "valibot";
import { DIRICHLET_MODES, PRECONDITIONER_TYPES, PRIMAL_SETS, SCALINGS, SOLVER_TYPES } from "../../solvers/solver.js";
import { option, positive, whole } from "./values.js";

export const solverSchema = v.strictObject({
  type: option(v.picklist(SOLVER_TYPES), '"auto" by default.'),
  tolerance: option(
    v.pipe(positive, v.ltValue(1, "a number below 1")),
    "The relative residual to reach; 1e-10 by default. Iterations go on until the error is small too.",
  ),
  maxIterations: option(whole(1), "10000 by default."),
  preconditioner: option(v.picklist(PRECONDITIONER_TYPES), "By default, the best that the method has."),
  restart: option(
    whole(1, 10_000),
    "For GMRES: the iterations between restarts; 60 by default, and 20 in the multigrid for slabs.",
  ),
  primals: option(
    v.picklist(PRIMAL_SETS),
    "For IETI-DP and BDDC: the coarse unknowns. Each includes those before it; all by default.",
  ),
  scaling: option(
    v.picklist(SCALINGS),
    'For IETI-DP and BDDC: the weights of patches that meet; "stiffness" by default.',
  ),
  dirichlet: option(
    v.picklist(DIRICHLET_MODES),
    'For IETI-DP: how fixed coefficients are held; "eliminated" by default.',
  ),
  cornerCorrection: option(
    v.boolean("true or false"),
    "For `biharmonic` on simplices: whether the preconditioner knows re-entrant corners; true by default.",
  ),
  extensionSteps: option(
    whole(1),
    "For `biharmonic` on simplices with MINRES: the V-cycles in each harmonic extension, which is exact by default.",
  ),
});

/** The keys of `ComputeOptions`. */
export const computeEntries = { threads: v.optional(whole(1)), backend: v.optional(v.picklist(["wasm", "ts"])) };

export const newtonSchema = v.strictObject({
  tolerance: option(
    v.pipe(positive, v.ltValue(1, "a number below 1")),
    "The residual to reach, relative to the first; 1e-10 by default.",
  ),
  maxIterations: option(whole(1), "50 by default."),
});
