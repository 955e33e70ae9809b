// Boundary values of a second-order equation, imposed weakly by the symmetric method of Nitsche (1971).
import { tabulate } from "../base/arrays.js";
import { componentShape, type Data } from "../forms/data.js";
import { add, binary, type Expr, leaf, sub, substitute, unary, ZERO } from "../formula/expression.js";
import { CELL_COORDINATE, DEGREE, functionValue, NORMAL, TRIAL } from "../formula/frame.js";
import { asShape, entriesOf, inner, shapeOf, times, type Value } from "../formula/value.js";
import type { Equation } from "./equation.js";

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

/** What a condition holds of a function, and the value that it must have. */
export interface Hold {
  /** The part of a function that is held. The rest stays free. */
  held(w: Value): Value;
  readonly value: Value;
}

/** Holds the components that have a value. */
export function holdComponents(values: readonly (Expr | undefined)[]): Hold {
  const heldOf = (entries: readonly (Expr | undefined)[]) =>
    asShape(
      values.map((value, c) => (value && entries[c]) ?? ZERO),
      componentShape(values.length),
    );
  return { held: (w) => heldOf(entriesOf(w)), value: heldOf(values) };
}

/** Holds the normal component of a vector at zero. */
export function holdNormal({ scope }: Data): Hold {
  const held = (w: Value) => asShape(scope.builtIn("dot(w, n) * n", { w }), shapeOf(w));
  return { held, value: ZERO };
}

/** The terms of a condition with a given penalty, a number or a matrix. Without `symmetric` they are those of the incomplete method. */
export function penaltyTerms(equation: Equation, { held, value }: Hold, penalty: Value, symmetric: boolean) {
  const flux = equation.flux as Flux;
  const shape = componentShape(equation.components);
  const against = (w: Value, v: Value) =>
    sub(inner(w, times(penalty, held(v))) as Expr, symmetric ? (inner(w, flux(v)) as Expr) : ZERO);
  const work = (traction: Value, v: Value) => inner(asShape(traction, shape), held(v)) as Expr;
  return {
    form: (u: Value, v: Value) => sub(against(held(u), v), work(flux(u), v)),
    load: (v: Value) => add(against(asShape(value, shape), v), work(equation.restFlux ?? ZERO, v)),
  };
}

/** The terms of a condition. The penalty is `factor` (p + 1) / height, times the acoustic tensor. */
export function nitscheTerms(data: Data, equation: Equation, hold: Hold, factor = 10) {
  const penalty = data.scope.builtIn(`${factor} * (p + 1) * rate * Q`, {
    p: leaf(DEGREE),
    rate: inverseHeight(data),
    Q: acousticTensor(equation.flux as Flux, equation.components),
  });
  return penaltyTerms(equation, hold, penalty, true);
}
