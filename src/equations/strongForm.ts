import { tabulate } from "../base/arrays.js";
import { type Expr, leaf, mul, neg, sum } from "../formula/expression.js";
import { type Frame, NORMAL, partial } from "../formula/frame.js";
import { linearTerms } from "../forms/terms.js";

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
  return {
    residual: collect((coefficient, k) => [k === undefined ? coefficient : neg(partial(coefficient, k, frame))]),
    flux: collect((coefficient, k) => (k === undefined ? [] : [mul(coefficient, leaf(NORMAL, k))])),
  };
}
