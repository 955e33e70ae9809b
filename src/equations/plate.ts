// Fourth-order equations div div M(u) = f, where M is minus the bending moment.
import { refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import { type Expr, ONE } from "../formula/expression.js";
import type { Value } from "../formula/value.js";
import { centredCoordinates } from "./elasticity.js";
import { densityOf, type Equation, sourceOf } from "./equation.js";

interface PlateOptions {
  readonly rigidity?: Coefficient;
  readonly poissonRatio?: Coefficient;
  readonly density?: Coefficient;
  readonly source?: Coefficient;
}

/** Builds the equation. `law` is the formula of M, and `form` that of M(u) : hess(v). */
function fourthOrder(
  options: PlateOptions,
  data: Data,
  law: string,
  form: string,
  coefficients: Record<string, Value>,
): Equation {
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...coefficients, ...names }) as Expr;
  const withM = (text: string) => (u: Value) => formula(text, { M: formula(law, { u }) });
  const f = sourceOf(data, options.source, 1, withM("div(div(M))"));
  const tilts = data.scope.frame.embedded
    ? []
    : centredCoordinates(data.geometry).map((value, k) => ({ value, words: `against tilting along ${"xyzt"[k]}` }));
  return {
    components: 1,
    order: 2,
    form: (u, v) => formula(form, { u, v }),
    load: (v) => formula("f * v", { f, v }),
    residual: (u) => formula("strong - f", { strong: withM("div(div(M))")(u), f }),
    flux: withM("-dot(div(M), n)"),
    couple: withM("M * n"),
    density: densityOf(data, options.density),
    quantities: (u) => ({ moment: withM("-M")(u) }),
    freeMotions: [{ value: ONE, words: "against deflection" }, ...tilts],
  };
}

/** laplace(laplace(u)) = f. */
export function biharmonic(options: PlateOptions, data: Data): Equation {
  return fourthOrder(options, data, "laplace(u) * I", "laplace(u) * laplace(v)", {});
}

/** Kirchhoff's plate, or on an interval the beam of Euler and Bernoulli. */
export function plate(options: PlateOptions, data: Data): Equation {
  if (data.scope.frame.embedded || data.geometry.physicalDimension > 2)
    refuse("equation.type", "a plate needs a planar domain, or an interval for a beam.");
  if (options.poissonRatio === undefined && data.geometry.physicalDimension === 2)
    refuse("equation", `the key "poissonRatio" is missing.`);

  const D = data.checked(options.rigidity ?? 1, "equation.rigidity", "a > 0", "the rigidity must be positive");
  const nu = data.checked(
    options.poissonRatio ?? 0,
    "equation.poissonRatio",
    "a > -1 && a <= 0.5",
    "Poisson's ratio must be above -1 and at most 0.5",
  );
  const law = "D * ((1 - nu) * hess(u) + nu * laplace(u) * I)";
  return fourthOrder(options, data, law, `dot(${law}, hess(v))`, { D, nu });
}
