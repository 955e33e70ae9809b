// For any w that vanishes on the Dirichlet sides: error >= residual(w) / |w|. The best w in a space solves the problem's
// symmetric part with the residual as its load.
import { sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { vectorOf } from "../../forms/assemble.js";
import { constraintsOf } from "../../forms/dirichlet.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { type Expr, leaf, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { LinearSystem } from "../../solvers/system.js";
import type { Space } from "../../spaces/space.js";
import { type DiffusionProblem, elementSums, energyForm, formula, overDomainAndSides } from "./diffusion.js";

const residualForm = (problem: DiffusionProblem, space: Space, field: FieldSource, w: Expr) =>
  overDomainAndSides(
    problem,
    space,
    "(f - dot(b, grad(u)) - c * u) * w - dot(A * grad(u), grad(w))",
    "(g - alpha * u) * w",
    { u: leaf(field), w },
  );

export function bestTestFunction(
  outer: Workspace,
  problem: DiffusionProblem,
  field: FieldSource,
  space: Space,
  quadrature: Quadrature,
): Steps<FieldSource> {
  return outer.scopeSteps(function* (ws) {
    const { dofs, values } = yield* constraintsOf(
      ws,
      space,
      problem.dirichlet.map(({ facets }) => ({ facets, values: [ZERO] })),
    );
    const load = yield* vectorOf(ws, space, residualForm(problem, space, field, leaf(TEST)), quadrature);
    const system = LinearSystem.of(
      ws,
      { space, form: energyForm(problem, space, leaf(TRIAL), leaf(TEST)), quadrature: {} },
      dofs,
    );
    // A loose tolerance is enough: any w gives a valid bound, and a relative error e in w only costs e^2.
    const solver = yield* constrainedSolver(ws, system, { tolerance: 1e-5 });
    const w = ws.doubles(space.dofs);
    yield* solver(load, values, w);
    return { kind: "field", space, coefficients: w.slice() };
  });
}

/** The minorant for one test function. A velocity adds |b w|_(A^-1) to the norm of w. */
export function* minorantOf(
  ws: Workspace,
  problem: DiffusionProblem,
  field: FieldSource,
  test: FieldSource,
  quadrature: Quadrature,
): Steps<{ value: number }> {
  const { space } = field;
  const w = leaf(test);
  const totals: number[] = [];
  for (const form of [
    residualForm(problem, space, field, w),
    energyForm(problem, space, w, w),
    [{ integrand: formula(problem, "dot(Ai * b, b) * w^2", { w }) }],
  ]) {
    totals.push(sumOf(yield* elementSums(ws, space, form, quadrature)));
  }
  return { value: Math.max(0, totals[0]) / (Math.sqrt(totals[1]) + Math.sqrt(totals[2])) || 0 };
}
