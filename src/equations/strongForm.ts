import { tabulate } from "../base/arrays.js";
import { linearTerms } from "../forms/terms.js";
import { add, div, type Expr, leaf, mul, neg, sum, ZERO } from "../formula/expression.js";
import { COORDINATE, type Frame, NORMAL, partial } from "../formula/frame.js";

/**
 * Integrates a v + b . grad(v) by parts: for each component, the residual a - div(b) and the flux b . n. It is undefined
 * if the integrand has higher derivatives of the test function.
 */
export function strongForm(
  integrand: Expr,
  components: number,
  frame: Frame,
): { residual: Expr[]; flux: Expr[] } | undefined {
  const terms = linearTerms(integrand);
  if (terms.some(({ test }) => test.derivative.length > 1)) return undefined;
  const collect = (part: (coefficient: Expr, k: number | undefined) => Expr[]) =>
    tabulate(components, (c) =>
      sum(
        terms.flatMap(({ test, coefficient }) => (test.component === c ? part(coefficient, test.derivative[0]) : [])),
      ),
    );
  const divergence = (entry: Expr, k: number) =>
    add(partial(entry, k, frame), frame.axisymmetric && k === 0 ? div(entry, leaf(COORDINATE, 0)) : ZERO);
  return {
    residual: collect((coefficient, k) => [k === undefined ? coefficient : neg(divergence(coefficient, k))]),
    flux: collect((coefficient, k) => (k === undefined ? [] : [mul(coefficient, leaf(NORMAL, k))])),
  };
}
