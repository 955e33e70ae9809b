// C u_t - div(A s(grad u) grad u) + b . grad u + c u = f with s(a) = (epsilon + |a|)^(p - 2), tested with v + delta v_t
// (Toulopoulos 2021).
import { tabulate } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import { type Equation, sourceOf } from "../../equations/equation.js";
import { heat, type HeatEquation, type HeatOptions } from "../../equations/heat.js";
import type { Coefficient } from "../../forms/coefficient.js";
import type { Data } from "../../forms/data.js";
import { PARAMETER } from "../../forms/pullback.js";
import { constant, type Expr, leaf, neg, ONE, sum, unary, ZERO } from "../../formula/expression.js";
import type { Value } from "../../formula/value.js";
import type { SpaceTimeGeometry } from "../../geometry/cylinder.js";
import { speedOf } from "../../problem/timeUnits.js";

interface UpwindOptions extends HeatOptions {
  readonly stabilisation?: string;
  readonly exponent?: number;
  readonly epsilon?: number;
  readonly theta?: Coefficient;
  readonly weight?: Coefficient;
}

export interface UpwindEquation extends HeatEquation {
  /** The bilinear form with the diffusivity of w. */
  frozen(w: Value, u: Value, v: Value): Expr;
  /** The integrand of delta C |e_t|^2 + |F(grad u) - F(grad w)|^2, with F(a) = sqrt(s(a)) a. */
  distance(u: Value, w: Value): Expr;
}

/** The longest chord of a simplex along the time: 2 over the sum of the absolute rates of its barycentric coordinates. */
function timeStep(data: Data): Expr {
  const { parametricDimension, physicalDimension } = data.geometry;
  const rates = tabulate(parametricDimension, (i) => leaf(PARAMETER, i, [physicalDimension - 1]));
  return data.scope.builtIn("2 / total", {
    total: sum([...rates, neg(sum(rates))].map((rate) => unary("abs", rate))),
  }) as Expr;
}

/**
 * By default theta h^2 / A, and at most theta h, in the units in which the domain, the interval of time and the capacity are 1.
 * With linear elements the scheme is consistent only up to delta.
 */
function weightOf({ stabilisation, theta, weight }: UpwindOptions, data: Data, A: Value, C: Expr): Expr {
  if (stabilisation !== "upwind") return ZERO;
  if (theta !== undefined && weight !== undefined)
    refuse("equation.theta", `it has no effect beside "weight". Leave one out.`);
  const h = timeStep(data);
  const place = weight === undefined ? "equation.theta" : "equation.weight";
  const given = data.with({ h }).checked(weight ?? theta ?? 0.2, place, "a >= 0", "it must not be negative");
  if (weight !== undefined) return given;
  const speed = constant(speedOf(data.geometry as SpaceTimeGeometry));
  const names = { given, h, A, C, speed };
  return data.scope.builtIn("given * h^2 / max(h, tr(A * I) / tr(I) / (C * speed^2))", names) as Expr;
}

export function upwindHeat(options: UpwindOptions, data: Data): UpwindEquation {
  const linear = heat(options, data);
  const { A, b, c } = linear.coefficients as NonNullable<Equation["coefficients"]>;
  const { exponent = 2, epsilon = 1 } = options;
  const C = linear.capacity;
  const known = { A, b, c, C, delta: weightOf(options, data, A, C), p: constant(exponent), epsilon: constant(epsilon) };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...known, ...names }) as Expr;
  // The conditional avoids the derivative of the square root at zero.
  const s = (w: Value) =>
    exponent === 2
      ? ONE
      : formula("(epsilon + (square > 0 ? sqrt(square) : 0))^(p - 2)", {
          square: formula("dot(grad(w), grad(w))", { w }),
        });
  const flow = (w: Value, u: Value) => formula("s * A * grad(u)", { s: s(w), u });
  const transport = (u: Value) => formula("C * dt(u) + dot(b, grad(u)) + c * u", { u });
  const strong = (w: Value, u: Value) =>
    formula("transport - div(flow)", { transport: transport(u), flow: flow(w, u) });
  const f = sourceOf(data, options.source, 1, (u) => strong(u, u));
  const frozen = (w: Value, u: Value, v: Value) =>
    formula("transport * v + dot(flow, grad(v)) + delta * strong * dt(v)", {
      transport: transport(u),
      flow: flow(w, u),
      strong: strong(w, u),
      v,
    });
  return {
    components: 1,
    order: 1,
    capacity: C,
    start: linear.start,
    coefficients: linear.coefficients,
    nonlinear: exponent !== 2,
    frozen,
    form: (u, v) => frozen(u, u, v),
    load: (v) => formula("f * (v + delta * dt(v))", { f, v }),
    residual: (u) => formula("strong - f", { strong: strong(u, u), f }),
    flux: (u) => formula("dot(flow, n)", { flow: flow(u, u) }),
    distance: (u, w) =>
      formula("delta * C * dt(u - w)^2 + dot(A * gap, gap)", {
        u,
        w,
        gap: formula("sqrt(s) * grad(u) - sqrt(r) * grad(w)", { u, w, s: s(u), r: s(w) }),
      }),
    quantities: (u) => ({ flux: formula("-flow", { flow: flow(u, u) }) }),
    freeMotions: [],
  };
}
