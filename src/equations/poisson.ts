import { tabulate } from "../base/arrays.js";
import { atPlace, refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import { add, binary, type Expr, isZero, leaf, ONE, ZERO } from "../formula/expression.js";
import { CELL_COORDINATE, DEGREE, spatialDimension } from "../formula/frame.js";
import { asShape, entriesOf, isScalar, type Value } from "../formula/value.js";
import { densityOf, type Equation, sourceOf } from "./equation.js";

export interface PoissonOptions {
  readonly diffusion?: Coefficient;
  readonly velocity?: Coefficient;
  readonly reaction?: Coefficient;
  readonly density?: Coefficient;
  readonly source?: Coefficient;
  readonly stabilisation?: "none" | "supg";
}

function diffusionOf(data: Data, given: Coefficient): Value {
  const place = "equation.diffusion";
  const dimension = spatialDimension(data.scope.frame);
  const value = data.value(given, place);
  const checked = (entry: Expr) => data.guarded(entry, place, "a >= 0", "the diffusion must not be negative");
  if (isScalar(value)) return checked(value);
  const matrix = atPlace(place, () => asShape(value, [dimension, dimension])) as Expr[][];
  return matrix.map((row, i) => row.with(i, checked(row[i])));
}

/**
 * The weight of streamline upwinding (Brooks and Hughes 1982): h / (2 |b|) with the element's extent h along b, and
 * at most h^2 / (12 p^2 A) with its shortest extent, so that it fades where diffusion is resolved.
 */
function upwindWeight(data: Data, coefficients: { A: Value; b: Value }): Expr {
  const rates = tabulate(data.geometry.parametricDimension, (i) => {
    const names = { ...coefficients, s: leaf(CELL_COORDINATE, i), p: leaf(DEGREE) };
    return data.scope.builtIn("max(2 * abs(dot(b, grad(s))), 12 * p^2 * dot(A * grad(s), grad(s)))", names) as Expr;
  });
  return data.scope.builtIn("rate > 0 ? 1 / rate : 0", { rate: rates.reduce((a, b) => binary("max", a, b)) }) as Expr;
}

/** -div(A grad u) + b . grad u + c u = f, and with a `capacity` C with C u_t on the left. */
export function poisson(options: PoissonOptions, data: Data, capacity?: Expr): Equation {
  const coefficients = {
    A: diffusionOf(data, options.diffusion ?? 1),
    b: data.shaped(options.velocity ?? 0, "equation.velocity", [spatialDimension(data.scope.frame)]),
    c: data.scalar(options.reaction ?? 0, "equation.reaction"),
  };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...coefficients, C: capacity ?? ZERO, ...names }) as Expr;
  const rate = capacity ? "C * dt(u)" : "0";
  const strong = (u: Value) => formula(`${rate} - div(A * grad(u)) + dot(b, grad(u)) + c * u`, { u });
  const f = sourceOf(data, options.source, 1, strong);
  if (options.stabilisation === "supg" && options.velocity === undefined)
    refuse("equation.stabilisation", `"supg" needs a velocity.`);
  const tau =
    options.stabilisation === "supg" && !entriesOf(coefficients.b).every(isZero)
      ? upwindWeight(data, coefficients)
      : undefined;
  const upwinded = (term: () => Value, v: Value) =>
    tau ? formula("tau * term * dot(b, grad(v))", { tau, term: term(), v }) : ZERO;
  const plainForm = (u: Value, v: Value) =>
    formula(`${rate} * v + dot(A * grad(u), grad(v)) + dot(b, grad(u)) * v + c * u * v`, { u, v });
  return {
    components: 1,
    coefficients: { ...coefficients, f },
    plainForm,
    order: 1,
    form: (u, v) =>
      add(
        plainForm(u, v),
        upwinded(() => strong(u), v),
      ),
    load: (v) =>
      add(
        formula("f * v", { f, v }),
        upwinded(() => f, v),
      ),
    residual: (u) => formula("strong - f", { strong: strong(u), f }),
    flux: (u) => formula("dot(A * grad(u), n)", { u }),
    density: densityOf(data, options.density),
    quantities: (u) => ({ flux: formula("-A * grad(u)", { u }) }),
    freeMotions: [{ value: ONE, words: "at a value" }],
  };
}
