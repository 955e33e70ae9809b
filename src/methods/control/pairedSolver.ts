// Which solver takes the linear systems of a state and its adjoint.

import { hasCode } from "../../base/errors.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { bilinearJobs, matrixOf, matrixOfJobs } from "../../forms/assemble.js";
import { constraintsOf } from "../../forms/dirichlet.js";
import type { Integral } from "../../forms/job.js";
import type { Workspace } from "../../kernels/workspace.js";
import { withoutZeros } from "../../linalg/sparseAlgebra.js";
import { checkChoice } from "../../problem/schema/keyRules.js";
import { directSolver } from "../../solvers/direct.js";
import type { SolverReport } from "../../solvers/solver.js";
import { LinearSystem, type Pattern } from "../../solvers/system.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";
import { withComponents } from "../../spaces/space.js";
import { formulaOf, type Level } from "./level.js";
import { pairLevels, type PairLevels, pairSolver } from "./solvers/pairs.js";

/** By dimension (2, 3, 4): the number of unknowns up to which a factorisation is faster than multigrid. */
const DIRECT_UNKNOWNS = [500_000, 4000, 2000];

/** Solves Jacobian systems: by a factorisation, or by GMRES, which `auto` leaves for a factorisation if it fails. */
export function jacobianSolver(
  outer: Workspace,
  { model, space: given }: Level,
  form: Integral[],
  fixed: Int32Array,
  nonlinear: boolean,
) {
  const space = given as LagrangeSpace;
  const { problem, quadrature } = model.setup;
  const { type = "auto", preconditioner, maxIterations } = problem.solver ?? {};
  const name = `"heat" with the cost "l2"`;
  checkChoice("solver.type", name, type, ["auto", "direct", "gmres", "multigrid"]);
  checkChoice("solver.preconditioner", name, preconditioner, ["amg", "ilu"]);
  const open = type === "auto" && !preconditioner && !maxIterations;
  const options = { ...(nonlinear && { tolerance: 1e-7 }), ...(open && { maxIterations: 240 }), ...problem.solver };
  const pair: LagrangeSpace = withComponents(space, 2);
  const pattern: Pattern = {};
  const jobs = bilinearJobs(outer, pair, pair, form, quadrature);
  let direct = type === "direct" || (open && 2 * space.size <= DIRECT_UNKNOWNS[space.simplices.dimension - 2]);
  let levels: PairLevels | undefined;
  function* levelsOf(ws: Workspace): Steps<PairLevels> {
    const laplacian = yield* matrixOf(ws, space, space, [{ integrand: formulaOf(model, "dot(grad(u), grad(v))") }]);
    const { dofs } = yield* constraintsOf(ws, space, model.lateral);
    return pairLevels(ws, withoutZeros(ws, laplacian), space.simplices.vertices.subarray(-space.size), dofs);
  }
  return (b: Float64Array, x: Float64Array) =>
    outer.scopeSteps(function* (ws): Steps<{ solver: SolverReport; seconds: number }> {
      const matrix = yield* matrixOfJobs(ws, pair, pair, jobs);
      const system = new LinearSystem(ws, pair.dofs, false, fixed, { space: pair, form, quadrature }, matrix, pattern);
      const start = performance.now();
      const timed = (solver: SolverReport) => ({ solver, seconds: secondsSince(start) });
      try {
        const known = direct ? undefined : (levels ??= yield* ws.scopeSteps(levelsOf));
        if (known)
          return timed(
            yield* ws.scopeSteps(function* (room) {
              return yield* (yield* pairSolver(room, system, known, options))(b, x);
            }),
          );
      } catch (error) {
        if (!open || !hasCode(error, "not-converged", "singular")) throw error;
        direct = true;
      }
      return timed(yield* (yield* directSolver(ws, system, options))(b, x));
    });
}
