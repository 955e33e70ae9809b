// The heat equation on simplices in space and time with equal trial and test functions: plain, or upwinded in time.
import { unsupported } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { capacityOf } from "../../equations/heat.js";
import { integralsOf } from "../../forms/assemble.js";
import type { Field } from "../../forms/field.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { type Expr, leaf, mul, sub } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { END } from "../../geometry/cylinder.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Scheme, Setup } from "../../problem/setup.js";
import { solveNonlinear } from "../../problem/stationary/nonlinear.js";
import { weakFormOn } from "../../problem/stationary/weakForm.js";
import type { UpwindEquation } from "./upwind.js";

/** The integral of `inside`, and half the squared error at the end, times the capacity. */
export function* errorWithEnd(
  ws: Workspace,
  { equation }: Setup,
  field: Field,
  exact: Expr,
  inside: Expr,
  rule: Quadrature,
): Steps<number> {
  const { space } = field;
  const error = sub(leaf(field), exact);
  const [volume] = yield* integralsOf(ws, space, [inside], undefined, rule);
  const [end] = yield* integralsOf(
    ws,
    space,
    [mul(capacityOf(equation), mul(error, error))],
    space.boundary([END]),
    rule,
  );
  return volume + end / 2;
}

/** Freezes the diffusivity and solves, until the relative change is small. It starts from the Dirichlet data alone. */
const picard: Scheme["solve"] = (ws, setup, discretisation, load, constraints, u) => {
  const { problem, conditions } = setup;
  const equation = setup.equation as UpwindEquation;
  if (conditions.natural.some(({ nonlinear }) => nonlinear))
    unsupported("equation.linearisation", `a boundary term with a "residual" needs "newton".`);
  const frozenAt = (w: FieldSource) => {
    const form = () => equation.frozen(leaf(w), leaf(TRIAL), leaf(TEST));
    return weakFormOn({ ...setup, equation: { ...equation, form } }, discretisation.space).form;
  };
  const { tolerance = 1e-6, maxIterations = 100 } = problem.newton ?? {};
  const method = { solver: problem.solver, newton: { tolerance, maxIterations }, frozenAt };
  return solveNonlinear(ws, setup, discretisation, load, constraints, u, true, method);
};

/** Errors are measured in the norm that the form is coercive in. Without a `linearisation` the equation is linear. */
export function upwindScheme(linearisation?: "picard" | "newton"): Scheme {
  return {
    solve: linearisation && (linearisation === "picard" ? picard : solveNonlinear),
    squaredError: (ws, setup, field, exact, rule) =>
      errorWithEnd(ws, setup, field, exact, (setup.equation as UpwindEquation).distance(leaf(field), exact), rule),
  };
}
