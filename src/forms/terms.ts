// Forms as sums of terms: coefficient * D^a u_i * D^b v_j.
import { randomNumbers, remembered } from "../base/arrays.js";
import { partialBy } from "../formula/derivative.js";
import {
  add,
  type Expr,
  fold,
  isZero,
  type Leaf,
  leaf,
  leavesOf,
  mul,
  type Source,
  ZERO,
} from "../formula/expression.js";
import { TEST, TRIAL } from "../formula/frame.js";
import { OPERATIONS } from "../kernels/opcodes.js";
import { localSource, type Pullback } from "./pullback.js";

export interface Term {
  readonly coefficient: Expr;
  readonly test: Leaf;
  /** Absent in a linear form. */
  readonly trial?: Leaf;
}

/** Whether an expression is homogeneous of degree 1 in a source, as far as its structure shows. */
export function isLinearIn(expr: Expr, source: Source): boolean {
  // The degree of each node: NaN if it has none, and undefined for a zero, which has any.
  const [degree] = fold<number | undefined>([expr], (node, degrees) => {
    const [a = 0, b = 0] = degrees;
    const common = (list: (number | undefined)[]) =>
      list.reduce((x, y) => {
        if (x === undefined) return y;
        return y === undefined || x === y ? x : NaN;
      });
    if (node.op === "leaf") return Number(node.source === source);
    if (node.op === "const") return isZero(node) ? undefined : 0;
    if (["add", "sub", "neg", "label", "byPatch"].includes(node.op)) return common(degrees);
    if (node.op === "select") return a === 0 ? common(degrees.slice(1)) : NaN;
    if (node.op === "mul") return a + b;
    if (node.op === "div") return b === 0 ? a : NaN;
    return degrees.every((value) => value === 0 || value === undefined) ? 0 : NaN;
  });
  return degree === undefined || degree === 1;
}

const order = ({ component, derivative }: Leaf) => `${component + 100} ${derivative.length} ${derivative.join("")}`;

/** The coefficient of each derivative of a source in an expression that is linear in it. */
function coefficientsOf(expr: Expr, source: Source): [Leaf, Expr][] {
  const leaves = leavesOf([expr], source).sort((a, b) => (order(a) < order(b) ? -1 : 1));
  return leaves
    .map((variable): [Leaf, Expr] => [variable, partialBy(expr, variable)])
    .filter(([, coefficient]) => !isZero(coefficient));
}

export function linearTerms(integrand: Expr): Term[] {
  return coefficientsOf(integrand, TEST).map(([test, coefficient]) => ({ test, coefficient }));
}

export function bilinearTerms(integrand: Expr): Term[] {
  return linearTerms(integrand).flatMap(({ test, coefficient: rest }) =>
    coefficientsOf(rest, TRIAL).map(([trial, coefficient]) => ({ test, trial, coefficient })),
  );
}

const keyOf = (test: Leaf, trial?: Leaf) => `${order(test)}|${trial ? order(trial) : ""}`;

/**
 * Whether a bilinear form is symmetric. Mirrored coefficients are compared as rational functions, at random values of
 * all that is not arithmetic, so a form that is symmetric only in places is never taken to be.
 */
export function isSymmetric(terms: readonly Term[]): boolean {
  const random = randomNumbers(1);
  const opaque = new Map<string, number>();
  const values = fold<number>(
    terms.map(({ coefficient }) => coefficient),
    (node, args) => {
      if (node.op === "const") return node.value;
      if (node.op === "label") return args[0];
      const arithmetic =
        node.op === "add" || node.op === "sub" || node.op === "mul" || node.op === "div" || node.op === "neg";
      if (arithmetic) return OPERATIONS[node.op](args[0], args[1], 0, 0);
      return remembered(
        opaque,
        node.op === "leaf" ? `${node.hash}` : `${node.op} ${args.map((arg) => arg.toPrecision(14))}`,
        () => 1 + random(),
      );
    },
  );
  const byKey = new Map(terms.map(({ test, trial }, k) => [keyOf(test, trial), values[k]]));
  return terms.every(
    ({ test, trial = test }, k) =>
      Math.abs(values[k] - (byKey.get(keyOf(trial, test)) ?? 0)) <= 1e-14 * Math.abs(values[k]),
  );
}

/** A physical derivative of the test or the trial function, as a sum of reference derivatives with their factors. */
export function inReferenceDerivatives(physical: Leaf, pullback: Pullback): [Leaf, Expr][] {
  return coefficientsOf(pullback.lower([physical])[0], localSource(physical.source));
}

/** The terms in the reference domain, each times `weight`. Mirrored terms of a symmetric form share a coefficient. */
export function pullBackTerms(terms: readonly Term[], pullback: Pullback, weight: Expr, symmetric: boolean): Term[] {
  const expansions = new Map<number, [Leaf, Expr][]>();
  const expand = (physical: Leaf) =>
    remembered(expansions, physical.hash, () => inReferenceDerivatives(physical, pullback));
  /** Replaces the test or the trial function of each term by its expansion, and collects like terms. */
  const replace = (list: readonly Term[], role: "test" | "trial"): Term[] => {
    const sums = new Map<string, Term>();
    for (const term of list) {
      const physical = term[role];
      if (!physical) return [...list];
      for (const [local, factor] of expand(physical)) {
        const next = { ...term, [role]: local };
        const key = keyOf(next.test, next.trial);
        sums.set(key, { ...next, coefficient: add(sums.get(key)?.coefficient ?? ZERO, mul(factor, term.coefficient)) });
      }
    }
    return [...sums.values()];
  };
  const coefficients = pullback.lower(terms.map(({ coefficient }) => coefficient));
  const weighted = terms.map((term, k) => ({ ...term, coefficient: mul(coefficients[k], weight) }));
  const local = replace(replace(weighted, "trial"), "test").filter(({ coefficient }) => !isZero(coefficient));
  if (!symmetric) return local;
  const shared = new Map<string, Expr>();
  return local.map((term) => {
    const { test, trial = test } = term;
    return {
      ...term,
      coefficient: remembered(shared, [keyOf(test, trial), keyOf(trial, test)].sort()[0], () => term.coefficient),
    };
  });
}

/** The terms that give expressions back as they are, expression c as component c. */
export function valueTerms(exprs: readonly Expr[]): Term[] {
  return exprs.map((coefficient, c) => ({ coefficient, test: leaf(TEST, c) }));
}
