import { largestSize } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { grouped } from "../base/wording.js";
import { impose } from "../forms/dirichlet.js";
import { requireMemory, type Workspace } from "../kernels/workspace.js";
import { requireFactorMemory } from "../linalg/direct/cholesky.js";
import { residualOf } from "../linalg/operator.js";
import { norm, scale } from "../linalg/vector.js";
import { autoSolver } from "./auto.js";
import { directSolver, expectedDirectBytes } from "./direct.js";
import { bddcSolver, ietiSolver } from "./ieti/solvers.js";
import { bicgstabSolver, cgSolver, gmresSolver, gradientSolver, minresSolver, multigridSolver } from "./iterative.js";
import type { Solver, SolverFactory, SolverOptions, SolverReport, SolverType } from "./solver.js";
import type { LinearSystem } from "./system.js";

const SOLVERS: Record<SolverType, SolverFactory> = {
  auto: autoSolver,
  direct: directSolver,
  cg: cgSolver,
  gmres: gmresSolver,
  minres: minresSolver,
  bicgstab: bicgstabSolver,
  gradient: gradientSolver,
  multigrid: multigridSolver,
  ieti: ietiSolver,
  bddc: bddcSolver,
};

/** Refuses at once a solver whose matrix or factor cannot fit, before any time goes into the right-hand side. */
export function checkRoom(system: LinearSystem, { type, preconditioner }: SolverOptions): void {
  if (type === "direct") requireFactorMemory(expectedDirectBytes(system), system.size);
  if (preconditioner && preconditioner !== "fast-diagonalisation" && preconditioner !== "none") {
    requireMemory(
      12 * system.entries,
      `the matrix of ${grouped(system.size)} unknowns`,
      "Leave out solver.preconditioner, or use fewer elements.",
    );
  }
}

/** Solves A x = load with x given at the fixed unknowns. `x` holds a first guess, and then the solution. */
export type ConstrainedSolver = (load: Float64Array, values: Float64Array, x: Float64Array) => Steps<SolverReport>;

export function* constrainedSolver(
  ws: Workspace,
  system: LinearSystem,
  options: SolverOptions,
): Steps<ConstrainedSolver> {
  return withConstraints(ws, system, yield* SOLVERS[options.type ?? "auto"](ws, system, options));
}

export function withConstraints(
  ws: Workspace,
  system: Pick<LinearSystem, "fixed" | "operator">,
  solver: Solver,
): ConstrainedSolver {
  const { fixed } = system;
  return (load, values, x) =>
    ws.scopeSteps(function* (scratch) {
      const b = scratch.copy(load);
      if (values.some((value) => value !== 0)) {
        const lift = scratch.doubles(b.length);
        impose({ dofs: fixed, values }, lift);
        residualOf(ws, yield* system.operator(1), load, lift, b);
      }
      for (const dof of fixed) b[dof] = x[dof] = 0;
      // A right-hand side of size 1 keeps the squares in the solvers from overflowing, whatever the units.
      const size = 2 ** Math.round(Math.log2(largestSize(b) || 1));
      for (const vector of [b, x]) scale(ws, 1 / size, vector);
      const report = yield* solver(b, x);
      if (!Number.isFinite(norm(ws, x) * size)) {
        throw new KnotspanError(
          "singular",
          "The solution is not finite. The matrix is singular, or its entries are too large or too small: change the units.",
        );
      }
      scale(ws, size, x);
      impose({ dofs: fixed, values }, x);
      return report;
    });
}
