import { fail } from "../base/errors.js";
import { grouped } from "../base/wording.js";
import {
  add,
  binary,
  byPatch,
  constant,
  div,
  type Expr,
  fold,
  isZero,
  label,
  type Leaf,
  mul,
  neg,
  ONE,
  pow,
  select,
  sub,
  unary,
  ZERO,
} from "./expression.js";

function chainRule(f: Expr, derivatives: readonly Expr[]): Expr {
  const [a, b] = f.args;
  const [da, db] = derivatives;
  switch (f.op) {
    case "label":
      return label(da, { ...f.origin, derived: true });
    case "byPatch":
      return byPatch(derivatives);
    case "select":
      return select(a, derivatives[1], derivatives[2]);
    case "add":
      return add(da, db);
    case "sub":
      return sub(da, db);
    case "neg":
      return neg(da);
    case "mul":
      return add(mul(da, b), mul(a, db));
    case "div":
      return div(sub(da, mul(f, db)), b);
    case "pow":
      return add(mul(mul(b, pow(a, sub(b, ONE))), da), isZero(db) ? ZERO : mul(mul(f, unary("log", a)), db));
    case "sqrt":
      return div(mul(constant(0.5), da), f);
    case "abs":
      return mul(unary("sign", a), da);
    case "min":
      return select(binary("lessEqual", a, b), da, db);
    case "max":
      return select(binary("lessEqual", b, a), da, db);
    case "sin":
      return mul(unary("cos", a), da);
    case "cos":
      return neg(mul(unary("sin", a), da));
    case "tan":
      return mul(add(ONE, mul(f, f)), da);
    case "asin":
      return div(da, unary("sqrt", sub(ONE, mul(a, a))));
    case "acos":
      return neg(div(da, unary("sqrt", sub(ONE, mul(a, a)))));
    case "atan":
      return div(da, add(ONE, mul(a, a)));
    case "atan2":
      return div(sub(mul(b, da), mul(a, db)), add(mul(a, a), mul(b, b)));
    case "sinh":
      return mul(unary("cosh", a), da);
    case "cosh":
      return mul(unary("sinh", a), da);
    case "tanh":
      return mul(sub(ONE, mul(f, f)), da);
    case "exp":
      return mul(f, da);
    case "log":
      return div(da, a);
    // All other operations are piecewise constant.
    default:
      return ZERO;
  }
}

/** Each derivative is a few times as large as what it is taken of, so nested ones grow without bound. This ends them early. */
const MOST_OPERATIONS = 100_000;

/** The derivatives of expressions, given those of their leaves. */
export function differentiate(roots: readonly Expr[], ofLeaf: (leaf: Leaf) => Expr): Expr[] {
  let operations = 0;
  return fold<Expr>(roots, (expr, derivatives) => {
    if (expr.op === "leaf") return ofLeaf(expr);
    if (derivatives.every(isZero)) return ZERO;
    if (++operations > MOST_OPERATIONS)
      fail(
        "invalid-formula",
        `the derivatives of a formula grow beyond ${grouped(MOST_OPERATIONS)} operations. Nest fewer derivatives, or write them out.`,
      );
    return chainRule(expr, derivatives);
  });
}

/** The partial derivative with respect to one leaf, all others being fixed. */
export function partialBy(expr: Expr, variable: Leaf): Expr {
  return differentiate([expr], (other) => (other.hash === variable.hash ? ONE : ZERO))[0];
}
