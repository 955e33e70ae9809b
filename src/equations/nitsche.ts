// Boundary values of a second-order equation, imposed weakly by the symmetric method of Nitsche (1971).
import { tabulate } from "../base/arrays.js";
import { binary, type Expr, leaf, unary, ZERO } from "../formula/expression.js";
import { CELL_COORDINATE, DEGREE } from "../formula/frame.js";
import type { Value } from "../formula/value.js";
import type { Data } from "../forms/coefficient.js";

/** On the boundary, with the normal derivative as `flux`: one over the element's height above it. */
export function inverseHeight({ geometry }: Data, flux: (u: Value) => Value): Expr {
  const rates = tabulate(geometry.parametricDimension, (k) => unary("abs", flux(leaf(CELL_COORDINATE, k)) as Expr));
  return rates.reduce((a, b) => binary("max", a, b));
}

/** The terms for u = value with a given penalty. Without `symmetric` they are those of the incomplete method. */
export function penaltyTerms(data: Data, flux: (u: Value) => Value, value: Expr, penalty: Value, symmetric: boolean) {
  const held = (u: Value, v: Value) =>
    data.scope.builtIn("u * (penalty * v - q)", { u, v, penalty, q: symmetric ? flux(v) : ZERO }) as Expr;
  return {
    form: (u: Value, v: Value) => data.scope.builtIn("held - q * v", { held: held(u, v), q: flux(u), v }) as Expr,
    load: (v: Value) => held(value, v),
  };
}

/** The terms for u = value. The penalty is `factor` (p + 1) / height, times the diffusion across the boundary. */
export function nitscheTerms(data: Data, flux: (u: Value) => Value, value: Expr, factor: number) {
  const penalty = data.scope.builtIn(`${factor} * (p + 1) * rate`, {
    p: leaf(DEGREE),
    rate: inverseHeight(data, flux),
  });
  return penaltyTerms(data, flux, value, penalty, true);
}
