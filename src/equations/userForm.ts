// A weak form that the user writes.
import { largest, tabulate } from "../base/arrays.js";
import { refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import { linearTerms } from "../forms/terms.js";
import { type FormKind, weakForm } from "../forms/weakForm.js";
import { add, type Expr, isZero, leavesOf, ONE, substitute, ZERO } from "../formula/expression.js";
import { CELL_SIZE, functionValue, partial, TEST, TRIAL } from "../formula/frame.js";
import { asShape, entriesOf, type Value } from "../formula/value.js";
import type { Equation } from "./equation.js";

type FormTexts = { readonly [kind in FormKind]?: string };

interface UserFormOptions extends FormTexts {
  readonly components?: number;
  readonly mass?: string;
  readonly initial?: Coefficient;
}

/** An integrand as a function of the values that take the place of its trial and test functions. */
function asFunction(integrand: Expr, data: Data): (u: Value, v: Value) => Expr {
  return (u, v) =>
    substitute([integrand], (node) => {
      if (node.source !== TRIAL && node.source !== TEST) return node;
      return node.derivative.reduce(
        (expr, k) => partial(expr, k, data.scope.frame),
        entriesOf(node.source === TRIAL ? u : v)[node.component],
      );
    })[0];
}

/** The two sides of form(u, v) = load(v), from any of the three kinds of text. */
export function formTerms(
  texts: FormTexts,
  data: Data,
  place: string,
  components: number,
): Pick<Equation, "form" | "load" | "nonlinear"> {
  const [bilinear, linear, residual] = (["bilinear", "linear", "residual"] as const).map((kind) =>
    texts[kind] === undefined
      ? ZERO
      : weakForm(data, texts[kind], `${place}.${kind}`, kind, { test: components, trial: components }),
  );
  const load = asFunction(linear, data);
  return {
    form: asFunction(add(bilinear, residual), data),
    load: (v) => load(v, v),
    nonlinear: texts.residual !== undefined,
  };
}

/** The highest derivative outside the terms that carry the cell size, which are stabilisation and may be broken. */
function orderOf(integrands: readonly Expr[]): number {
  const plain = substitute(integrands, (node) => (node.source === CELL_SIZE ? ZERO : node));
  const orders = (list: readonly Expr[]) =>
    leavesOf(list).flatMap(({ source, derivative }) =>
      source === TRIAL || source === TEST ? [derivative.length] : [],
    );
  return Math.max(0, largest(orders(plain)), Math.min(1, largest(orders(integrands))));
}

export function userForm(options: UserFormOptions, data: Data): Equation {
  const { components = 1, bilinear, residual, initial, mass } = options;
  if ((bilinear === undefined) === (residual === undefined))
    refuse("equation", `give either "bilinear", usually with "linear", or "residual".`);
  const terms = formTerms(options, data, "equation", components);
  const u = functionValue(TRIAL, components);
  const v = functionValue(TEST, components);
  if (linearTerms(terms.form(u, v)).length === 0)
    refuse(`equation.${bilinear === undefined ? "residual" : "bilinear"}`, "the form is zero.");
  const constants = tabulate(components, (c) => ({
    value: asShape(
      tabulate(components, (k) => (k === c ? ONE : ZERO)),
      componentShape(components),
    ),
    words: components === 1 ? "at a value" : `in component ${c}`,
  }));
  return {
    ...terms,
    components,
    order: orderOf([terms.form(u, v), terms.load(v)]),
    initial: initial === undefined ? undefined : data.shaped(initial, "equation.initial", componentShape(components)),
    mass:
      mass === undefined
        ? undefined
        : asFunction(weakForm(data, mass, "equation.mass", "bilinear", { test: components, trial: components }), data),
    freeMotions: terms.nonlinear ? [] : constants.filter(({ value }) => isZero(terms.form(value, v))),
  };
}
