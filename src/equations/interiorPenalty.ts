// The interior penalty terms of a second-order equation on broken spaces, from its flux. Each of two facing sides is integrated.
import type { Data } from "../forms/data.js";
import { constant, type Expr, leaf, substitute, ZERO } from "../formula/expression.js";
import { NORMAL } from "../formula/frame.js";
import { mapValue, type Value } from "../formula/value.js";
import type { Equation } from "./equation.js";
import { acousticTensor, type Flux, holdComponents, inverseHeight, penaltyTerms } from "./nitsche.js";

export interface PenaltyScheme {
  readonly penalty: number;
  readonly symmetric: boolean;
}

/** Replaces the partner's normal in a value by the normal of this side. */
const withOwnNormal = (value: Value) =>
  mapValue(
    value,
    (entry) => substitute([entry], (node) => (node.source === NORMAL ? leaf(NORMAL, node.component) : node))[0],
  );

/**
 * In the symmetric method each side takes its own flux alone, so that a patch with its sides is a semi-definite form by
 * itself. Across a gap the two sides still add up to a symmetric one.
 */
export function interiorPenalty(data: Data, equation: Equation, { penalty, symmetric }: PenaltyScheme) {
  const { components, coefficients, form } = equation;
  const flux = equation.flux as Flux;
  const inflow = coefficients ? data.scope.builtIn("max(0, -dot(b, n))", { b: coefficients.b }) : ZERO;
  const own = {
    eta: constant(penalty),
    Q: acousticTensor(flux, components),
    rate: inverseHeight(data),
    inflow,
  };
  const shared = { ...own, scale: data.scope.builtIn("avg(Q) * (avg(rate) + abs(jump(rate)) / 2)", own) };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...shared, ...names }) as Expr;
  return {
    rate: own.rate,
    onSeam: (u: Value, v: Value) =>
      symmetric
        ? formula(
            "(eta * dot(scale * jump(u), jump(v)) - dot(p, jump(v)) - dot(q, jump(u))) / 2 + dot(inflow * jump(u), v)",
            { u, v, p: flux(u), q: flux(v) },
          )
        : formula("dot((eta * scale + inflow) * jump(u) - p, v)", {
            u,
            v,
            p: withOwnNormal(formula("avg(p)", { p: flux(u) })),
          }),
    onDirichlet(values: readonly (Expr | undefined)[]) {
      const hold = holdComponents(values);
      const terms = penaltyTerms(equation, hold, formula("eta * rate * Q + inflow", {}), symmetric);
      return { ...terms, square: (e: Value) => formula("rate * dot(Q * e, e)", { e: hold.held(e) }) };
    },
    /** The load on a seam from the part of the flux that does not depend on u. */
    seamLoad(v: Value) {
      const p = equation.restFlux;
      if (!p) return ZERO;
      if (symmetric) return formula("dot(p, jump(v)) / 2", { p, v });
      return formula("dot(p, v)", { p: withOwnNormal(formula("avg(p)", { p })), v });
    },
    /** The symmetric part of the highest order, which the norms take inside. */
    principal: (u: Value, v: Value) =>
      coefficients ? formula("dot(A * grad(u), grad(v))", { A: coefficients.A, u, v }) : form(u, v),
    /** The integrands of the squared norms on seams. */
    ofJump: (e: Value) => formula("dot(scale * jump(e), jump(e)) / 2", { e }),
    ofTraces: (e: Value) => formula("dot(scale * e, e)", { e }),
  };
}
