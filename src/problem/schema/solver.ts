import * as v from "valibot";
import { PRECONDITIONER_TYPES, SOLVER_TYPES } from "../../solvers/solver.js";
import { option, positive, whole } from "./values.js";

export const solverSchema = v.strictObject({
  type: option(v.picklist(SOLVER_TYPES), '"auto" by default.'),
  tolerance: option(
    v.pipe(positive, v.ltValue(1, "a number below 1")),
    "The relative residual to reach; 1e-10 by default.",
  ),
  maxIterations: option(whole(1), "10000 by default."),
  preconditioner: option(v.picklist(PRECONDITIONER_TYPES), "By default, the best that the method has."),
  restart: option(whole(1, 10_000), "For GMRES: the iterations between restarts; 60 by default."),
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
