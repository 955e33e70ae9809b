import { KnotspanError } from "../base/errors.js";
import { excerpt } from "../base/wording.js";
import { type Expr, leavesOf, type Source } from "../formula/expression.js";
import { functionValue, TEST, TRIAL } from "../formula/frame.js";
import { parseFormula } from "../formula/parser.js";
import { entriesOf } from "../formula/value.js";
import type { Data } from "./data.js";
import { isLinearIn } from "./terms.js";

export type FormKind = "bilinear" | "linear" | "residual";

/** The summands of a formula, as they were written. */
function summands(text: string): string[] {
  const syntax = parseFormula(text);
  const isSum = syntax.type === "chain" && "+-".includes(syntax.operators[0]);
  return isSum ? syntax.args.map(({ start, end }) => text.slice(start, end)) : [text];
}

/** The integrand of a form that a user wrote in the trial function `u` and the test function `v`. */
export function weakForm(
  data: Data,
  text: string,
  place: string,
  kind: FormKind,
  components: { test: number; trial: number },
): Expr {
  const names = data.with({ u: functionValue(TRIAL, components.trial), v: functionValue(TEST, components.test) });
  const integrand = names.scalar(text, place);
  const demand = (holds: (expr: Expr) => boolean, fault: string) => {
    if (holds(integrand)) return;
    const term = summands(text).find((part) => !entriesOf(names.value(part, place)).every(holds)) ?? text;
    throw new KnotspanError("invalid-formula", `${place}: the term ${excerpt(term)} ${fault}`);
  };
  const linearIn = (source: Source) => (expr: Expr) => isLinearIn(expr, source);
  demand(
    linearIn(TEST),
    "is not linear in v. Each term must have v, or one derivative of v, as a factor exactly once.",
  );
  if (kind === "bilinear")
    demand(
      linearIn(TRIAL),
      "is not linear in u. Move terms without u to the linear form, or write a nonlinear problem as a residual.",
    );
  if (kind === "linear")
    demand((expr) => leavesOf([expr], TRIAL).length === 0, "depends on u. Move it to the bilinear form.");
  return integrand;
}
