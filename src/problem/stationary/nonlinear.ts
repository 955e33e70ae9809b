// A nonlinear problem on one space.
import type { Steps } from "../../base/steps.js";
import { vectorOf } from "../../forms/assemble.js";
import type { Data } from "../../forms/data.js";
import { impose } from "../../forms/dirichlet.js";
import { type Expr, ZERO } from "../../formula/expression.js";
import { functionValue, TEST, TRIAL } from "../../formula/frame.js";
import type { Value } from "../../formula/value.js";
import { diameterOf } from "../../geometry/box.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dot } from "../../linalg/vector.js";
import { type CoupledConstraints, coupledSolver, fromBasis } from "../../solvers/changeOfBasis.js";
import { type NonlinearMethod, solveByNewton } from "../../solvers/nonlinear.js";
import { type Discretisation, LinearSystem, matrixFreeOperator } from "../../solvers/system.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import type { Outcome } from "../solution.js";

/** The L2 projection of the user's guess, or without one a smooth extension of the Dirichlet data. */
export function firstGuess(
  outer: Workspace,
  data: Data,
  space: Space,
  initial: Value | undefined,
  { dofs, values, basis }: CoupledConstraints,
  x: Float64Array,
): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    if (!initial && values.every((value) => value === 0)) return;
    const names = {
      u: functionValue(TRIAL, space.components),
      v: functionValue(TEST, space.components),
      g: initial ?? ZERO,
    };
    // The small mass term holds the components that have no Dirichlet data.
    const text = initial
      ? "dot(u, v)"
      : `dot(grad(u), grad(v)) + ${1e-6 / diameterOf(space.geometry.boundingBox) ** 2} * dot(u, v)`;
    const [form, load] = [text, initial ? "dot(g, v)" : "0"].map((part) => [
      { integrand: data.scope.builtIn(part, names) as Expr },
    ]);
    const solver = yield* coupledSolver(ws, LinearSystem.of(ws, { space, form, quadrature: {} }, dofs), basis, {});
    yield* solver(yield* vectorOf(ws, space, load), values, x);
  });
}

/** Solves into u by Newton's method or as `method` says, from u itself if `guessed`. */
export function* solveNonlinear(
  ws: Workspace,
  setup: Setup,
  discretisation: Discretisation,
  load: Float64Array,
  constraints: CoupledConstraints,
  u: Float64Array,
  guessed: boolean,
  method: NonlinearMethod = setup.problem,
): Steps<Outcome> {
  if (!guessed) yield* firstGuess(ws, setup.data, discretisation.space, setup.equation.initial, constraints, u);
  impose(constraints, u);
  fromBasis(constraints.basis, u);
  const { tangent, seconds, ...outcome } = yield* solveByNewton(
    ws,
    discretisation,
    load,
    constraints.dofs,
    u,
    method,
    constraints.basis,
  );
  const product = ws.rawDoubles(u.length);
  const solved = performance.now();
  matrixFreeOperator(ws, tangent)(u, product);
  return { ...outcome, energy: dot(ws, u, product), assembling: seconds, solved };
}
