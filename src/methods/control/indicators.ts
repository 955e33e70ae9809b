// Which cells of a control problem to refine.
import type { Steps } from "../../base/steps.js";
import { addResidualIndicators } from "../../equations/residualEstimator.js";
import type { Field } from "../../forms/field.js";
import { constant, type Expr, leaf, neg, sub, ZERO } from "../../formula/expression.js";
import type { Workspace } from "../../kernels/workspace.js";
import { checkChoice } from "../../problem/schema/keyRules.js";
import { formulaOf, type Level, type Optimum } from "./level.js";
import type { Model } from "./model.js";
import { reactionDerivative } from "./paired.js";

/** Whether adaptivity follows the residual, or else the misfit. Other estimators are refused. */
export function followsResidual({ setup: { problem }, state, paired }: Model): boolean {
  const { adapt } = problem;
  if (!adapt) return false;
  const estimator: string = adapt.estimator ?? (paired ? "residual" : "misfit");
  const known = state === "heat" ? ["misfit", "residual"] : ["misfit"];
  checkChoice("adapt.estimator", `the control of "${state}"`, estimator, known);

  return estimator === "residual";
}

/**
 * The squared residual indicators of the state equation, and those of the adjoint one over rho, as in the norm
 * |u|^2 + |p|^2 / rho. With the energy cost the control is Lap p / rho, which joins the flux of the state.
 */
export function* residualIndicators(
  ws: Workspace,
  { model, rho, space }: Level,
  { quantities }: Optimum,
  field: Field,
): Steps<Float64Array> {
  const { conditions, quadrature } = model.setup;
  const u = leaf(field);
  const { adjoint: p, control, cellControl = control } = quantities;
  const z = model.paired ? cellControl : ZERO;
  const names = {
    u,
    p,
    z,
    rho,
    f: model.source,
    target: model.target,
    R: model.reaction(u),
    dR: reactionDerivative(model, u),
  };
  const formula = (text: string, more: Record<string, Expr> = {}) => formulaOf(model, text, { ...names, ...more });
  const natural = conditions.natural.map(({ facets, form, load }) => {
    const one = constant(1);
    const driven = model.paired ? u : formula("u + p / rho");
    return {
      facets,
      flux: [sub(load(one), form(driven, one)), formula("held / sqrt(rho)", { held: neg(form(p, one)) })],
    };
  });
  const squares = new Float64Array(space.elements);
  const oscillations = new Float64Array(space.elements);
  const residuals = {
    order: 1,
    residual: [formula("dt(u) + R - z - f"), formula("(dR * p - dt(p) - u + target) / sqrt(rho)")],
    flux: [formula(model.paired ? "dn(u)" : "dn(u) + dn(p) / rho"), formula("dn(p) / sqrt(rho)")],
    essential: model.lateral.map(({ facets }) => ({ facets, values: [ZERO, ZERO] })),
    natural,
  };
  yield* addResidualIndicators(ws, field, residuals, quadrature, { squares, oscillations });
  return squares;
}
