// Which solver finds the state, and how far it iterates.
import { refuse } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { checkChoice } from "../../problem/schema/keyRules.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { plainTensorBlocks } from "../../solvers/ordering.js";
import { groupsOf } from "../../solvers/simplexOrdering.js";
import { limitsOf, type SolverReport } from "../../solvers/solver.js";
import { LinearSystem } from "../../solvers/system.js";
import { hasSimplices } from "../../spaces/lagrange/space.js";
import type { Level } from "./level.js";
import { massOf } from "./recovery.js";
import { bramblePasciak, solveBlocks } from "./solvers/blocks.js";
import { type Effort, massCg } from "./solvers/massCg.js";
import type { Reduced } from "./solvers/tracking.js";
import type { Variant } from "./variants.js";

/** Improves y, but for the unknowns that are held. */
export type StateSolver = (y: Float64Array, held: Int32Array) => Steps<SolverReport>;

/**
 * How far to iterate. On the finer levels of nested iteration the start is nearly as accurate as the mesh allows, so a small
 * reduction is enough, unless rho is fixed.
 */
export function effortOn({ model, space, coarse, stiff }: Level): Effort {
  const { spec, state, rho, setup, stateBounds, controlBounds } = model;
  const full = limitsOf(setup.problem.solver ?? {});
  if (coarse && spec.nestedSteps) return { ...full, steps: spec.nestedSteps };
  if (!coarse || setup.problem.adapt || stiff || rho?.op === "const" || stateBounds || controlBounds) return full;
  if (state !== "poisson")
    return { ...full, reduction: 0.5 * coarse.growth ** (-0.5 / space.geometry.parametricDimension) };
  // One or two steps suit rough targets, but leave a smooth one with up to twice its misfit.
  return { ...full, reduction: model.cost === "l2" ? 0.002 : 0.02 };
}

export function stateSolver(
  outer: Workspace,
  level: Level,
  variant: Variant,
  reduced: Reduced,
  lumped: Float64Array,
): StateSolver {
  const { model, space, stiff } = level;
  const { solver: options = {} } = model.setup.problem;
  const { system, nestedSteps } = model.spec;
  const { hessian, coupling, form, inner } = variant;
  const { type = "auto", preconditioner } = options;
  const effort = effortOn(level);
  const weight = coupling?.weight;
  const iterates = type === "auto" || type === "cg";
  if (system === "block" && !weight)
    refuse(
      "equation.system",
      `"block" is for "heat" and "wave" with the cost "energy", and for the mixed form of "l2". Leave it out.`,
    );
  if (system === "schur" && !iterates) refuse("equation.system", `"schur" is for the solver "cg". Leave it out.`);
  if (nestedSteps && (!iterates || system === "block" || (form && preconditioner)))
    refuse(
      "equation.nestedSteps",
      `these are steps of "cg" on the state alone, with its own preconditioner. Leave it out.`,
    );
  const adaptive = type === "auto" && !nestedSteps && !system;

  // If the system is a single matrix, every solver of the library applies.
  if (form && (!iterates || preconditioner || (adaptive && (stiff || (!space.nodal && !effort.reduction))))) {
    const discretisation = { space, form, quadrature: model.setup.quadrature };
    return (y, held) =>
      outer.scopeSteps(function* (ws) {
        const solver = yield* constrainedSolver(
          ws,
          new LinearSystem(ws, y.length, true, held, discretisation, hessian),
          options,
        );
        return yield* solver(
          variant.load,
          Float64Array.from(held, (dof) => y[dof]),
          y,
        );
      });
  }
  const types = weight ? ["auto", "cg", "gmres", "direct"] : ["auto", "cg", "direct"];
  checkChoice("solver.type", "this control problem", type, types);
  const own = type === "gmres" ? "ilu" : inner.preconditioner;
  if (type !== "direct")
    checkChoice("solver.preconditioner", `this control problem with "${type}"`, preconditioner, [own]);

  if (coupling && (!iterates || (adaptive && stiff && model.cost === "l2"))) {
    const chosen =
      type === "gmres" ? ({ ...options, preconditioner: "ilu" } as const) : ({ ...options, type: "direct" } as const);
    const groups = type !== "gmres" && hasSimplices(space) ? groupsOf(outer, space, 2 * space.size) : undefined;
    return function* (y, held) {
      return (yield* solveBlocks(outer, variant, [coupling], y, held, { solver: chosen, groups })).solver;
    };
  }
  if (coupling && weight && system === "block") {
    return function* (y, held) {
      const report = yield* bramblePasciak(outer, variant, { ...coupling, weight }, y, held, lumped, inner, effort);
      return { type: "cg", preconditioner: inner.preconditioner, ...report };
    };
  }
  const operator = reduced.operator(effort.reduction && model.state !== "poisson" ? 1e-2 : undefined);
  const name = plainTensorBlocks(space) && "fast-diagonalisation";
  return (y, held) =>
    outer.scopeSteps(function* (ws) {
      const { dependent } = reduced;
      const all = dependent.length > 0 ? Int32Array.from([...held, ...dependent]) : held;
      const mass = dependent.length > 0 ? { lumped } : yield* massOf(ws, level, lumped, held);
      const report = yield* massCg(ws, operator, reduced.load, y, all, mass, effort);
      reduced.complete(y);
      return { type: "cg", preconditioner: mass.inverse ? name : "jacobi", ...report };
    });
}
