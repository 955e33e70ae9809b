import { KnotspanError } from "../../../base/errors.js";
import type { Steps } from "../../../base/steps.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { conjugateGradients } from "../../../linalg/krylov/cg.js";
import { steepestDescent } from "../../../linalg/krylov/descent.js";
import { controlledKrylov } from "../../../linalg/krylov/errorControl.js";
import { minres } from "../../../linalg/krylov/minres.js";
import { identityOperator, matrixOperator, residualOf } from "../../../linalg/operator.js";
import { placeBlocks } from "../../../linalg/sparseAlgebra.js";
import { axpy, gather, scale } from "../../../linalg/vector.js";
import { directSolver } from "../../../solvers/direct.js";
import { limitsOf, type Solver, type SolverOptions } from "../../../solvers/solver.js";
import { LinearSystem } from "../../../solvers/system.js";
import type { MixedSystem } from "./system.js";

/** Iterates on the boundary values of u, from which two Poisson solves give all else. */
function* schurSolver(
  ws: Workspace,
  system: MixedSystem,
  type: "cg" | "gradient",
  options: SolverOptions,
): Steps<Solver> {
  const { preconditioner: name = "multilevel", cornerCorrection = true } = options;
  const { size, clamped } = system;
  const inverse = yield* system.exactInverse();
  const operator = yield* system.schurComplement();
  const preconditioner = name === "none" ? identityOperator : yield* system.boundaryPreconditioner(cornerCorrection);
  const { extend, restrict } = system.extension(inverse);
  const mass = matrixOperator(ws, system.mass);
  const load = ws.rawDoubles(clamped.length);
  const values = ws.rawDoubles(clamped.length);
  const rest = ws.rawDoubles(size);
  const method = type === "cg" ? conjugateGradients : steepestDescent;
  const solve = controlledKrylov(ws, method, { operator }, { ...limitsOf(options), preconditioner });
  return function* (b, x) {
    const g = b.subarray(0, size);
    const u = x.subarray(0, size);
    const y = x.subarray(size);
    gather(ws, clamped, u, values);
    inverse(b.subarray(size), u);
    scale(ws, -1, u);
    residualOf(ws, mass, g, u, rest);
    restrict(rest, load);
    const report = yield* solve(load, values);
    extend(values, rest);
    axpy(ws, 1, rest, u);
    residualOf(ws, mass, g, u, rest);
    inverse(rest, y);
    scale(ws, -1, y);
    return { type, preconditioner: name, ...report };
  };
}

function* blockSolver(ws: Workspace, system: MixedSystem, options: SolverOptions): Steps<Solver> {
  const { preconditioner: name = "multilevel", cornerCorrection = true } = options;
  const operator = system.blockOperator();
  const preconditioner =
    name === "none" ? identityOperator : yield* system.blockPreconditioner(cornerCorrection, options.extensionSteps);
  const blocks = { operator, fixed: system.fixedInBlocks(), components: 2 };
  const solve = controlledKrylov(ws, minres, blocks, { ...limitsOf(options), preconditioner });
  return function* (b, x) {
    return { type: "minres", preconditioner: name, ...(yield* solve(b, x)) };
  };
}

/** A solver for [M -K; -K 0] [u; y] = b. */
export function mixedSolver(ws: Workspace, system: MixedSystem, options: SolverOptions): Steps<Solver> {
  const { type = "auto", preconditioner = "multilevel" } = options;
  if (type === "direct") {
    const { size, mass, stiffness } = system;
    const negated = { ...stiffness, values: stiffness.values.map((entry) => -entry) };
    const matrix = placeBlocks(ws, 2 * size, 2 * size, [
      { matrix: mass, row: 0, column: 0 },
      { matrix: negated, row: 0, column: size },
      { matrix: negated, row: size, column: 0 },
    ]);
    return directSolver(ws, LinearSystem.ofMatrix(ws, matrix, true, system.fixedInBlocks()), options);
  }
  if (preconditioner !== "multilevel" && preconditioner !== "none")
    throw new KnotspanError(
      "unsupported",
      `solver.preconditioner: the mixed method has "multilevel" and "none", not "${preconditioner}".`,
    );
  if (type === "minres") return blockSolver(ws, system, options);
  if (type === "auto" || type === "cg" || type === "gradient")
    return schurSolver(ws, system, type === "auto" ? "cg" : type, options);
  throw new KnotspanError(
    "unsupported",
    `solver.type: the mixed method is solved with "cg", "gradient", "minres" or "direct", not with "${type}".`,
  );
}
