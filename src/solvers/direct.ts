import type { Steps } from "../base/steps.js";
import type { Workspace } from "../kernels/workspace.js";
import { analyse } from "../linalg/direct/analysis.js";
import { requireFactorMemory } from "../linalg/direct/cholesky.js";
import { factorise } from "../linalg/direct/factorise.js";
import { matrixOperator, residualOf, withoutRows } from "../linalg/operator.js";
import { norm } from "../linalg/vector.js";
import { dissectionFor, expectedFactor } from "./ordering.js";
import type { Solver } from "./solver.js";
import type { LinearSystem } from "./system.js";

/** The memory that a direct solve takes, roughly, where that can be told without a matrix. */
export function expectedDirectBytes(system: LinearSystem): number {
  const factor = system.discretisation && expectedFactor(system.discretisation.space);
  return 12 * system.entries + (system.symmetric ? 12 : 24) * (factor?.entries ?? 0);
}

export function* directSolver(ws: Workspace, system: LinearSystem): Steps<Solver> {
  const { free, fixed, symmetric } = system;
  requireFactorMemory(expectedDirectBytes(system), system.size);
  const matrix = yield* system.matrix();
  const analysis = analyse(matrix, dissectionFor(system.discretisation?.space, matrix, free));
  const { method, inverse } = yield* factorise(ws, matrix, { free, symmetric, analysis });
  const [operator, rest] = [withoutRows(matrixOperator(ws, matrix), fixed), ws.rawDoubles(system.size)];
  return function* (b, x) {
    inverse(b, x);
    residualOf(ws, operator, b, x, rest);
    return { type: "direct", factorisation: method, iterations: 0, residual: norm(ws, rest) / (norm(ws, b) || 1) };
  };
}
