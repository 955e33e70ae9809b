// Interval arithmetic: ranges that hold all values of an expression over a box, up to rounding.
import { OPERATIONS } from "../kernels/opcodes.js";
import { type Expr, fold, isGuard, type Leaf } from "./expression.js";

type Interval = readonly [low: number, high: number];

const ALL: Interval = [-Infinity, Infinity];
const RISING = ["sqrt", "floor", "sign", "exp", "log", "asin", "atan", "sinh", "tanh"];

const around = (...values: number[]): Interval =>
  values.some(Number.isNaN) ? ALL : [Math.min(...values), Math.max(...values)];
const absolute = ([low, high]: Interval): Interval => [Math.max(0, low, -high), Math.max(-low, high)];
const corners = (a: Interval, b: Interval, join: (x: number, y: number) => number) =>
  around(...a.flatMap((x) => b.map((y) => join(x, y))));

function cosine([low, high]: Interval): Interval {
  const reaches = (angle: number) =>
    Math.ceil((low - angle) / (2 * Math.PI)) <= Math.floor((high - angle) / (2 * Math.PI));
  const ends = around(Math.cos(low), Math.cos(high));
  return [reaches(Math.PI) ? -1 : ends[0], reaches(0) ? 1 : ends[1]];
}

function power(base: Interval, exponent: Interval): Interval {
  const whole = exponent[0] === exponent[1] && Number.isInteger(exponent[0]);
  const range = whole && exponent[0] % 2 === 0 ? absolute(base) : base;
  return range[0] >= 0 || (whole && (exponent[0] > 0 || range[1] < 0)) ? corners(range, exponent, Math.pow) : ALL;
}

function rangeOfNode(expr: Expr, args: readonly Interval[]): Interval {
  const [a, b, c] = args;
  switch (expr.op) {
    case "add":
    case "sub":
    case "min":
    case "max":
    case "less":
    case "lessEqual":
      return corners(a, b, (x, y) => OPERATIONS[expr.op as "add"](x, y, 0, 0));
    case "mul":
      return expr.args[0].hash === expr.args[1].hash ? power(a, [2, 2]) : corners(a, b, (x, y) => x * y);
    case "div":
      return b[0] > 0 || b[1] < 0 ? corners(a, b, (x, y) => x / y) : ALL;
    case "pow":
      return power(a, b);
    case "neg":
      return [-a[1], -a[0]];
    case "abs":
      return absolute(a);
    case "cosh":
      return around(...absolute(a).map(Math.cosh));
    case "cos":
      return cosine(a);
    case "sin":
      return cosine([a[0] - Math.PI / 2, a[1] - Math.PI / 2]);
    case "acos":
      return around(...a.map(Math.acos));
    case "atan2":
      return [-Math.PI, Math.PI];
    case "equal":
    case "notEqual": {
      const isDecided = a[1] < b[0] || b[1] < a[0] || (a[0] === a[1] && b[0] === b[1]);
      return isDecided ? around(OPERATIONS[expr.op](a[0], b[0], 0, 0)) : [0, 1];
    }
    case "select":
      if (a[0] > 0 || a[1] < 0) return b;
      return a[0] === 0 && a[1] === 0 ? c : around(...b, ...c);
    default:
      return RISING.includes(expr.op) ? around(...a.map((x) => OPERATIONS[expr.op as "exp"](x, 0, 0, 0))) : ALL;
  }
}

/** The range on one patch, given those of the leaves. A value that is guarded by a rule is taken as it is. */
export function rangeOf(root: Expr, ofLeaf: (leaf: Leaf) => Interval, patch: number): Interval {
  return fold<Interval>([root], (expr, args) => {
    if (expr.op === "const") return [expr.value, expr.value];
    if (expr.op === "leaf") return ofLeaf(expr);
    if (expr.op === "label" || expr.op === "byPatch") return args[expr.op === "label" ? 0 : patch];
    return isGuard(expr) ? args[1] : rangeOfNode(expr, args);
  })[0];
}
