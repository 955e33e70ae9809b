import { atPlace } from "../base/errors.js";
import { type Expr, ONE } from "../formula/expression.js";
import { spatialDimension } from "../formula/frame.js";
import { asShape, isScalar, type Value } from "../formula/value.js";
import type { Coefficient, Data } from "../forms/coefficient.js";
import { type Equation, sourceOf } from "./equation.js";

export interface PoissonOptions {
  readonly diffusion?: Coefficient;
  readonly reaction?: Coefficient;
  readonly source?: Coefficient;
}

function diffusionOf(data: Data, given: Coefficient): Value {
  const [place, dimension] = ["equation.diffusion", spatialDimension(data.scope.frame)];
  const value = data.value(given, place);
  const checked = (entry: Expr) => data.guarded(entry, place, "a >= 0", "the diffusion must not be negative");
  if (isScalar(value)) return checked(value);
  const matrix = atPlace(place, () => asShape(value, [dimension, dimension])) as Expr[][];
  return matrix.map((row, i) => row.with(i, checked(row[i])));
}

/** -div(A grad u) + c u = f. */
export function poisson(options: PoissonOptions, data: Data): Equation {
  const coefficients = {
    A: diffusionOf(data, options.diffusion ?? 1),
    c: data.scalar(options.reaction ?? 0, "equation.reaction"),
  };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...coefficients, ...names }) as Expr;
  const strong = (u: Value) => formula("-div(A * grad(u)) + c * u", { u });
  const f = sourceOf(data, options.source, 1, strong);
  return {
    components: 1,
    order: 1,
    form: (u, v) => formula("dot(A * grad(u), grad(v)) + c * u * v", { u, v }),
    load: (v) => formula("f * v", { f, v }),
    residual: (u) => formula("strong - f", { strong: strong(u), f }),
    flux: (u) => formula("dot(A * grad(u), n)", { u }),
    quantities: (u) => ({ flux: formula("-A * grad(u)", { u }) }),
    freeMotions: [{ value: ONE, words: "at a value" }],
  };
}
