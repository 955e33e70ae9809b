import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { type Indicators, addResidualIndicators, type Residuals } from "../equations/residualEstimator.js";
import { strongForm } from "../equations/strongForm.js";
import { constant, type Expr, mul, neg, ONE, sub, ZERO } from "../formula/expression.js";
import { functionValue, TEST } from "../formula/frame.js";
import { entriesOf, inner, times } from "../formula/value.js";
import type { FieldSource } from "../forms/job.js";
import type { Workspace } from "../kernels/workspace.js";
import { boundsOf } from "./bounds.js";
import type { AdaptSpec } from "./schema/adapt.js";
import type { Setup } from "./setup.js";
import type { Solution } from "./stationary.js";

/** It refuses a problem that it cannot estimate at once, before any time is spent on solving. */
type Estimator = (setup: Setup) => (ws: Workspace, solution: Solution) => Steps<Indicators>;

/** The strong form at a solution or a mode. Where an equation or a condition states none, it comes from the weak one. */
function residualsOf(
  { equation, conditions, data, problem }: Setup,
  field: FieldSource,
  eigenvalue?: number,
): Residuals {
  const { components, order } = equation;
  const [u, v] = [field, TEST].map((source) => functionValue(source, components));
  const byParts = (integrand: Expr) => {
    const strong = order > 1 ? undefined : strongForm(integrand, components, data.scope.frame);
    if (strong) return strong;
    throw new KnotspanError(
      "unsupported",
      `adapt: the residual estimator is for equations of at most second order, and this "${problem.equation.type}" has higher derivatives of v. Refine with space.refine instead.`,
    );
  };
  const inside = () => {
    if (eigenvalue !== undefined) {
      const mass = equation.mass?.(u, v) ?? (inner(times(equation.density ?? ONE, u), v) as Expr);
      return byParts(sub(equation.form(u, v), mul(constant(eigenvalue), mass)));
    }
    if (order !== 1 || !equation.residual || !equation.flux) return byParts(sub(equation.form(u, v), equation.load(v)));
    return { residual: entriesOf(equation.residual(u)), flux: entriesOf(equation.flux(u)) };
  };
  const natural = conditions.natural.map(({ facets, form, load }) => ({
    facets,
    flux: byParts(sub(form(u, v), eigenvalue === undefined ? load(v) : ZERO)).residual.map(neg),
  }));
  return { ...inside(), order, natural, essential: conditions.essential };
}

const residual: Estimator = (setup) => {
  residualsOf(setup, { kind: "field" } as FieldSource);
  // The indicators of modes add up.
  return function* (ws, { field, modes = [field], eigenvalues }) {
    const [squares, oscillations] = [0, 1].map(() => new Float64Array(field.space.elements));
    for (const [k, mode] of modes.entries())
      yield* addResidualIndicators(ws, mode, residualsOf(setup, mode, eigenvalues?.[k]), setup.quadrature, {
        squares,
        oscillations,
      });
    return { squares, oscillations };
  };
};

export const ESTIMATORS: Record<NonNullable<AdaptSpec["estimator"]>, Estimator> = {
  residual,
  majorant:
    (setup) =>
    (ws, { field }) =>
      boundsOf(ws, setup, field),
};
