import { tabulate } from "../base/arrays.js";
import { refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import { constant, div, type Expr, leaf, neg, ONE, sub, ZERO } from "../formula/expression.js";
import { COORDINATE } from "../formula/frame.js";
import { asShape, type Value } from "../formula/value.js";
import { diameterOf } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import { densityOf, type Equation, type FreeMotion, sourceOf } from "./equation.js";

export interface ElasticityOptions {
  readonly young?: Coefficient;
  readonly poissonRatio?: Coefficient;
  readonly lambda?: Coefficient;
  readonly mu?: Coefficient;
  readonly plane?: "strain" | "stress";
  readonly density?: Coefficient;
  readonly source?: Coefficient;
}

/** The coordinates from the middle of the domain, in units of its size. */
export function centredCoordinates({ boundingBox }: Geometry): Expr[] {
  return boundingBox.min.map((low, k) =>
    div(sub(leaf(COORDINATE, k), constant((low + boundingBox.max[k]) / 2)), constant(diameterOf(boundingBox))),
  );
}

function rigidMotions(geometry: Geometry): FreeMotion[] {
  const x = centredCoordinates(geometry);
  const shifts = x.map((_, k) => ({ value: x.map((_x, i) => (i === k ? ONE : ZERO)), words: `in ${"xyz"[k]}` }));
  const turns = tabulate(x.length, (j) =>
    tabulate(j, (i) => ({
      value: x.map((_, k) => {
        if (k === i) return neg(x[j]);
        return k === j ? x[i] : ZERO;
      }),
      words: x.length === 2 ? "against rotation" : `against rotation about ${"xyz"[3 - i - j]}`,
    })),
  );
  return [...shifts, ...turns.flat()].map(({ value, words }) => ({
    value: asShape(value, componentShape(x.length)),
    words,
  }));
}

/** The coefficients of stress = lambda tr(strain) I + 2 mu strain, within the plane or along the bar. */
function lameParameters(
  { young, poissonRatio, lambda, mu, plane }: ElasticityOptions,
  data: Data,
): { lambda: Value; mu: Value } {
  const dimension = data.geometry.physicalDimension;
  const formula = data.scope.builtIn.bind(data.scope);
  const checked = (given: Coefficient, key: string, condition: string, rule: string) =>
    data.guarded(data.scalar(given, `equation.${key}`), `equation.${key}`, condition, rule);
  if (
    young !== undefined &&
    (poissonRatio !== undefined || dimension === 1) &&
    lambda === undefined &&
    mu === undefined
  ) {
    const E = checked(young, "young", "a > 0", "Young's modulus must be positive");
    const limit = plane === "stress" ? ["a <= 0.5", "at most 0.5"] : ["a < 0.5", "below 0.5"];
    const nu = checked(
      poissonRatio ?? 0,
      "poissonRatio",
      `a > -1 && ${limit[0]}`,
      `Poisson's ratio must be above -1 and ${limit[1]}`,
    );
    if (dimension === 1) return { lambda: E, mu: ZERO };
    const first = plane === "stress" ? "E * nu / (1 - nu^2)" : "E * nu / ((1 + nu) * (1 - 2 * nu))";
    return { lambda: formula(first, { E, nu }), mu: formula("E / (2 * (1 + nu))", { E, nu }) };
  }
  if (lambda === undefined || mu === undefined || young !== undefined || poissonRatio !== undefined) {
    return refuse("equation", `give the material either as "young" and "poissonRatio", or as "lambda" and "mu".`);
  }
  const names = {
    lambda: data.scalar(lambda, "equation.lambda"),
    mu: checked(mu, "mu", "a > 0", "mu must be positive"),
  };
  const bulk = data.guarded(
    formula("3 * lambda + 2 * mu", names) as Expr,
    "equation.lambda",
    "a > 0",
    "3 lambda + 2 mu must be positive",
  );
  if (dimension === 1) return { lambda: formula("mu * bulk / (lambda + mu)", { ...names, bulk }), mu: ZERO };
  const first = plane === "stress" ? "2 * lambda * mu / (lambda + 2 * mu)" : "lambda";
  return { lambda: formula(`bulk > 0 ? ${first} : bulk`, { ...names, bulk }), mu: names.mu };
}

/** -div stress(u) = f, for an isotropic material. */
export function elasticity(options: ElasticityOptions, data: Data): Equation {
  const { parametricDimension, physicalDimension: dimension } = data.geometry;
  if (parametricDimension !== dimension || dimension > 3)
    refuse("equation.type", "elasticity needs a bar, a planar domain or a solid, not a curved line or surface.");
  if (options.plane && dimension !== 2) refuse("equation.plane", "this applies to planar domains only. Leave it out.");
  const material = lameParameters(options, data);
  const formula = (text: string, names: Record<string, Value>) => data.scope.builtIn(text, { ...material, ...names });
  const strainOf = (u: Value) => formula("sym(grad(u))", { u: asShape(u, [dimension]) });
  const stressOf = (u: Value) => formula("lambda * tr(e) * I + 2 * mu * e", { e: strainOf(u) });
  const shaped = (value: Value) => asShape(value, componentShape(dimension));
  const strong = (u: Value) => shaped(formula("-div(s)", { s: stressOf(u) }));
  const f = sourceOf(data, options.source, dimension, strong);
  return {
    components: dimension,
    order: 1,
    form: (u, v) => formula("dot(s, e)", { s: stressOf(u), e: strainOf(v) }) as Expr,
    load: (v) => formula("dot(f, v)", { f, v }) as Expr,
    residual: (u) => formula("strong - f", { strong: strong(u), f }),
    flux: (u) => shaped(formula("s * n", { s: stressOf(u) })),
    density: densityOf(data, options.density),
    quantities(u) {
      const strain = strainOf(u);
      const stress = stressOf(u);
      const across = dimension === 2 && options.plane !== "stress" ? formula("lambda * tr(e)", { e: strain }) : ZERO;
      const vonMises = formula("sqrt(1.5 * (dot(s - p * I, s - p * I) + (across - p)^2 * (d < 3) + p^2 * (d < 2)))", {
        s: stress,
        p: formula("(tr(s) + across) / 3", { s: stress, across }),
        across,
        d: constant(dimension),
      });
      return { stress, strain, vonMises };
    },
    freeMotions: rigidMotions(data.geometry),
  };
}
