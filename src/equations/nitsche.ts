// Boundary values of a second-order equation, imposed weakly by the symmetric method of Nitsche (1971).
import { tabulate } from "../base/arrays.js";
import { componentShape, type Data } from "../forms/data.js";
import { binary, type Expr, leaf, substitute, unary, ZERO } from "../formula/expression.js";
import { CELL_COORDINATE, DEGREE, functionValue, NORMAL, TRIAL } from "../formula/frame.js";
import { asShape, entriesOf, inner, times, type Value } from "../formula/value.js";

/** The flux or traction of a function through the normal n. */
export type Flux = (u: Value) => Value;

/** On the boundary, with the normal derivative as `flux`: one over the element's height above it. */
export function inverseHeight({ geometry, scope }: Data, flux: Flux = (u) => scope.builtIn("dn(u)", { u })): Expr {
  const directions = geometry.parametricDimension - Number(scope.frame.time);
  const rates = tabulate(directions, (k) => unary("abs", flux(leaf(CELL_COORDINATE, k)) as Expr));
  return rates.reduce((a, b) => binary("max", a, b));
}

/**
 * The acoustic tensor Q: a function with the gradient w n^T has the flux Q w. That is n . A n for diffusion, and
 * mu I + (lambda + mu) n n^T for elasticity. As (flux . w)^2 is at most w . Q w times the energy, it is the scale of a penalty.
 */
export function acousticTensor(flux: Flux, components: number): Value {
  const fluxes = entriesOf(flux(functionValue(TRIAL, components)));
  const columns = tabulate(components, (j) =>
    substitute(fluxes, (node) => {
      if (node.source !== TRIAL) return node;
      return node.component === j ? leaf(NORMAL, node.derivative[0]) : ZERO;
    }),
  );
  return components === 1 ? columns[0][0] : columns.map((_, i) => columns.map((column) => column[i]));
}

/**
 * The terms for u = values with a given penalty, which is a number or a matrix. A component without a value stays free.
 * Without `symmetric` they are those of the incomplete method.
 */
export function penaltyTerms(
  data: Data,
  flux: Flux,
  values: readonly (Expr | undefined)[],
  penalty: Value,
  symmetric: boolean,
) {
  const heldOf = (entries: readonly (Expr | undefined)[]) =>
    asShape(
      values.map((value, c) => (value && entries[c]) ?? ZERO),
      componentShape(values.length),
    );
  const held = (w: Value) => heldOf(entriesOf(w));
  const against = (w: Value, v: Value) =>
    data.scope.builtIn("stiff - adjoint", {
      stiff: inner(w, times(penalty, held(v))),
      adjoint: symmetric ? inner(w, flux(v)) : ZERO,
    }) as Expr;
  return {
    form: (u: Value, v: Value) =>
      data.scope.builtIn("a - b", { a: against(held(u), v), b: inner(flux(u), held(v)) }) as Expr,
    load: (v: Value) => against(heldOf(values), v),
    held,
  };
}

/** The terms for u = values. The penalty is `factor` (p + 1) / height, times the acoustic tensor. */
export function nitscheTerms(data: Data, flux: Flux, values: readonly (Expr | undefined)[], factor: number) {
  const penalty = data.scope.builtIn(`${factor} * (p + 1) * rate * Q`, {
    p: leaf(DEGREE),
    rate: inverseHeight(data),
    Q: acousticTensor(flux, values.length),
  });
  const { form, load } = penaltyTerms(data, flux, values, penalty, true);
  return { form, load };
}
