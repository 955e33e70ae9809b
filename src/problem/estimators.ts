import { KnotspanError, refuse } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { addBubbleEnergies, bubbleSpace } from "../equations/bubbleEstimator.js";
import { type Equation, massForm, wholeFlux } from "../equations/equation.js";
import { holdNormal } from "../equations/nitsche.js";
import { addResidualIndicators, type Indicators, type Residuals } from "../equations/residualEstimator.js";
import { strongForm } from "../equations/strongForm.js";
import { matrixOf, vectorOf } from "../forms/assemble.js";
import type { FieldSource } from "../forms/fieldSource.js";
import { constant, type Expr, mul, neg, sub, ZERO } from "../formula/expression.js";
import { functionValue, TEST } from "../formula/frame.js";
import { entriesOf, type Value } from "../formula/value.js";
import type { Workspace } from "../kernels/workspace.js";
import { linearised } from "../solvers/nonlinear.js";
import { boundsOf } from "./bounds.js";
import { addDataMisfits, stiffnessOf } from "./energyScales.js";
import type { AdaptSpec } from "./schema/adapt.js";
import type { Setup } from "./setup.js";
import type { Solution } from "./solution.js";
import { addPointLoads, pointLoadsOn } from "./stationary/pointLoads.js";
import { withTimeAsLength } from "./timeUnits.js";

/** Prepares an estimator for a problem. One that it cannot estimate is refused here, before any time is spent on solving. */
type Estimator = (setup: Setup) => (ws: Workspace, solution: Solution) => Steps<Indicators>;

/** The integrand of a(u, v) less the load, or for a mode less its inertia. */
function weakResidual(equation: Equation, u: Value, v: Value, eigenvalue?: number): Expr {
  if (eigenvalue === undefined) return sub(equation.form(u, v), equation.load(v));

  return sub(equation.form(u, v), mul(constant(eigenvalue), massForm(equation, u, v)));
}

/** The strong form at a solution or a mode. Where an equation or a condition states none, it comes from the weak one. */
function residualsOf(
  { equation, conditions, data, problem }: Setup,
  field: FieldSource,
  eigenvalue?: number,
): Residuals {
  const { components, order } = equation;
  const u = functionValue(field, components);
  const v = functionValue(TEST, components);
  const byParts = (integrand: Expr) => {
    const strong = order > 1 ? undefined : strongForm(integrand, components, data.scope.frame);
    if (strong) return strong;
    throw new KnotspanError(
      "unsupported",
      `adapt: the residual estimator is for equations of at most second order, and this "${problem.equation.type}" has higher derivatives of v. Use the estimator "bubble".`,
    );
  };
  const inside = () => {
    if (eigenvalue !== undefined || order !== 1 || !equation.residual || !equation.flux)
      return byParts(weakResidual(equation, u, v, eigenvalue));
    return { residual: entriesOf(equation.residual(u)), flux: entriesOf(wholeFlux(equation, u) as Value) };
  };
  const strong = inside();
  const essential = [
    ...conditions.essential,
    ...conditions.natural.flatMap(({ imposes }) => imposes ?? []),
    ...conditions.tied.map(({ facets, opposite }) => ({ facets: [...facets, ...opposite], values: entriesOf(u) })),
  ];
  // A wall with slip takes any normal traction.
  const walls = conditions.natural
    .filter(({ slips }) => slips)
    .map(({ facets }) => ({ facets, flux: entriesOf(holdNormal(data).held(strong.flux)) }));
  const natural = conditions.natural
    .filter(({ imposes }) => !imposes)
    .map(({ facets, form, load }) => ({
      facets,
      flux: byParts(sub(form(u, v), eigenvalue === undefined ? load(v) : ZERO)).residual.map(neg),
    }));
  return withTimeAsLength(data, { ...strong, order, natural: [...natural, ...walls], essential });
}

const residual: Estimator = (setup) => {
  residualsOf(setup, { kind: "field" } as FieldSource);
  // The indicators of modes add up.
  return function* (ws, { field, modes = [field], eigenvalues }) {
    const squares = new Float64Array(field.space.elements);
    const oscillations = new Float64Array(field.space.elements);
    const stiffness = setup.problem.accuracy === undefined ? undefined : yield* stiffnessOf(ws, setup, field);
    for (const [k, mode] of modes.entries()) {
      const residuals = residualsOf(setup, mode, eigenvalues?.[k]);
      yield* addResidualIndicators(ws, mode, residuals, setup.quadrature, { squares, oscillations }, stiffness);
    }
    if (stiffness && !eigenvalues) yield* addDataMisfits(ws, setup, field, stiffness, squares);
    return { squares, oscillations };
  };
};

const bubble: Estimator = (setup) => {
  const { equation, quadrature, problem } = setup;
  if (equation.order !== 2)
    refuse(
      "adapt.estimator",
      `"bubble" is for equations of fourth order, and this "${problem.equation.type}" is not. Use "residual".`,
    );
  if ((problem.adapt?.refinement ?? "local") !== "local")
    refuse("adapt.refinement", `equations of fourth order are refined element by element. Leave it out.`);
  return (outer, { field, modes = [field], eigenvalues }) =>
    outer.scopeSteps(function* (ws) {
      const space = bubbleSpace(field.space);
      const squares = new Float64Array(field.space.elements);
      const u = functionValue(field, equation.components);
      const v = functionValue(TEST, equation.components);
      const matrix = yield* matrixOf(
        ws,
        space,
        space,
        linearised([{ integrand: equation.form(u, v) }], field),
        quadrature,
      );
      for (const [k, mode] of modes.entries()) {
        const integrand = neg(weakResidual(equation, functionValue(mode, equation.components), v, eigenvalues?.[k]));
        const rest = yield* vectorOf(ws, space, [{ integrand }], quadrature);
        if (!eigenvalues) yield* addPointLoads(ws, space, yield* pointLoadsOn(ws, setup, field.space), rest);
        addBubbleEnergies(space, matrix, rest, squares);
      }
      return { squares };
    });
};

function onlyForInterfaces(): never {
  return refuse("adapt.estimator", `this is for the equation "cahn-hilliard". Leave it out.`);
}

const ESTIMATORS: Record<NonNullable<AdaptSpec["estimator"]>, Estimator> = {
  residual,
  majorant:
    (setup) =>
    (ws, { field }) =>
      boundsOf(ws, setup, field),
  bubble,
  field: onlyForInterfaces,
  gradient: onlyForInterfaces,
  misfit: () => refuse("adapt.estimator", `"misfit" is for the equation "control". Leave it out.`),
};

/** The estimator that a problem names, or else the one that suits its equation. */
export const estimatorFor: Estimator = (setup) => {
  const { adapt = {} } = setup.problem;

  return ESTIMATORS[adapt.estimator ?? (setup.equation.order === 2 ? "bubble" : "residual")](setup);
};
