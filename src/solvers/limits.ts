import { DEFAULT_TOLERANCE, type SolverOptions } from "./solver.js";

/** Where an iteration stops. */
export function limitsOf({ tolerance = DEFAULT_TOLERANCE, maxIterations = 10_000 }: SolverOptions) {
  return { tolerance, maxIterations };
}
