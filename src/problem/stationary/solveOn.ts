// A stationary problem on one space.
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { vectorOf } from "../../forms/assemble.js";
import type { Constraints } from "../../forms/dirichlet.js";
import { Field } from "../../forms/field.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, dot } from "../../linalg/vector.js";
import { type CoupledConstraints, coupledSolver } from "../../solvers/changeOfBasis.js";
import { checkRoom } from "../../solvers/linear.js";
import { offsetOf } from "../../solvers/offset.js";
import { type Discretisation, isSymmetricForm, LinearSystem } from "../../solvers/system.js";
import { hasSimplices } from "../../spaces/lagrange/space.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import type { Outcome, Solution } from "../solution.js";
import { checkSmoothness } from "../spaces/smoothness.js";
import { floatBody, type Floating } from "./freeBodies.js";
import { solveModes } from "./modes.js";
import { solveNonlinear } from "./nonlinear.js";
import { addPointLoads, pointLoadsOn } from "./pointLoads.js";
import { reactionsOf } from "./reactions.js";
import { simplexWarnings } from "./simplexWarnings.js";
import { constraintsFrom, supportsOn, valuesByDof } from "./supports.js";
import { looseBodies, notUnique } from "./uniqueness.js";
import { weakFormOn } from "./weakForm.js";

function withPins(constraints: Constraints, floating: readonly Floating[]): Constraints {
  const fixed = valuesByDof(constraints);
  for (const { pinned } of floating) for (const dof of pinned) fixed.set(dof, 0);
  return constraintsFrom(fixed);
}

function* solveLinearProblem(
  ws: Workspace,
  { problem }: Setup,
  discretisation: Discretisation,
  load: Float64Array,
  constraints: CoupledConstraints,
  u: Float64Array,
  floating: readonly Floating[],
): Steps<Outcome> {
  const fixed = floating.length > 0 ? withPins(constraints, floating) : constraints;
  const system = LinearSystem.of(ws, discretisation, fixed.dofs);
  const offset = constraints.basis || floating.length > 0 ? 0 : offsetOf(discretisation, fixed.values);
  const values = fixed.values.map((value) => value - offset);
  if (offset !== 0 && u.some(Boolean)) u.set(u.map((value) => value - offset));
  const solver = yield* (yield* coupledSolver(ws, system, constraints.basis, problem.solver ?? {}))(load, values, u);
  for (const body of floating) body.removeMotions(u);
  const solved = performance.now();
  const assembling = system.seconds;
  const residual = ws.rawDoubles(u.length);
  (yield* system.operator(1))(u, residual);
  if (offset !== 0) u.set(u.map((value) => value + offset));
  const energy = dot(ws, u, residual);
  axpy(ws, -1, load, residual);
  const warnings = floating.map(({ warning }) => warning);

  if (solver.residual > Math.max(1e-6, problem.solver?.tolerance ?? 0)) {
    warnings.push(
      `The system is so badly conditioned that rounding leaves a relative residual of ${short(solver.residual, 2)}. A coarser mesh may be more accurate.`,
    );
  }
  return { solver, energy, residual, offset, solved, assembling, warnings };
}

/** Solves on a space. Iterative methods start from `guess`. */
export function solveOn(outer: Workspace, setup: Setup, space: Space, guess?: Float64Array): Steps<Solution> {
  return outer.scopeSteps(function* (ws) {
    const start = performance.now();
    const { problem, equation, quadrature, scheme } = setup;
    if (space.nodal && equation.order > 1 && !scheme?.mixed) {
      throw new KnotspanError(
        "unsupported",
        `space: the equation has derivatives of order ${equation.order}, and functions on simplices have kinks. Use splines, or the equation "biharmonic", which has a mixed method.`,
      );
    }
    if (!scheme?.mixed) checkSmoothness(space, equation.order);
    const { form, load: loadForm } = weakFormOn(setup, space);
    const discretisation = { space, form, quadrature };
    const linear = !setup.nonlinear && problem.modes === undefined;
    if (!setup.nonlinear) checkRoom(LinearSystem.of(ws, discretisation, new Int32Array(0)), problem.solver ?? {});
    const pointLoads = yield* pointLoadsOn(ws, setup, space);
    const constraints = yield* supportsOn(ws, setup, space);
    const loose = linear ? yield* looseBodies(ws, setup, space, constraints.restraints) : [];
    if (loose.length > 0 && (scheme || !isSymmetricForm(form))) throw notUnique(space, loose[0]);
    const load = yield* vectorOf(ws, space, loadForm, quadrature);
    yield* addPointLoads(ws, space, pointLoads, load);
    const floating: Floating[] = [];
    for (const body of loose) floating.push(yield* floatBody(ws, setup, space, body, constraints, load, pointLoads));
    const prepared = performance.now();

    const u = guess ? ws.copy(guess) : ws.doubles(space.dofs);
    const solve = (): Steps<Outcome> => {
      const guessed = guess !== undefined;
      if (scheme?.solve) return scheme.solve(ws, setup, discretisation, load, constraints, u, guessed);
      if (linear) return solveLinearProblem(ws, setup, discretisation, load, constraints, u, floating);
      if (setup.nonlinear) return solveNonlinear(ws, setup, discretisation, load, constraints, u, guessed);
      return solveModes(ws, setup, discretisation, load.some(Boolean), constraints, u);
    };
    const {
      modes,
      residual,
      offset,
      assembling,
      solved,
      warnings = [],
      quantities = equation.quantities,
      ...outcome
    } = yield* solve();
    const fieldOf = (coefficients: Float64Array) => new Field(space, coefficients, setup.data, quantities);
    const shapes = modes?.shapes.map(fieldOf);
    const field = shapes?.[0] ?? fieldOf(u.slice());
    const forces =
      residual && (yield* reactionsOf(ws, setup, field, { residual, load, offset, supports: constraints }));
    return {
      ...outcome,
      field,
      freeDofs: space.dofs - constraints.dofs.length,
      reactions: forces?.reactions,
      eigenvalues: modes?.eigenvalues,
      modes: shapes,
      seconds: { assemble: (prepared - start) / 1000 + assembling, solve: (solved - prepared) / 1000 - assembling },
      warnings: [
        ...constraints.warnings,
        ...warnings,
        ...(forces?.warnings ?? []),
        ...(hasSimplices(space) ? yield* simplexWarnings(ws, setup, space) : []),
      ],
    };
  });
}
