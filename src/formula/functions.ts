import {
  add,
  binary,
  constant,
  div,
  type Expr,
  leaf,
  mul,
  neg,
  pow,
  sub,
  sum,
  unary,
  type UnaryOp,
  ZERO,
} from "./expression.js";
import { across, COORDINATE, type Frame, gradient, normalVector, partial, spatialDimension } from "./frame.js";
import {
  adjugate,
  asScalar,
  asShape,
  asSquare,
  determinantOf,
  entriesOf,
  inner,
  isScalar,
  mapValue,
  mismatch,
  times,
  transposeValue,
  type Value,
  zipValues,
} from "./value.js";

interface FormulaFunction {
  /** The number of arguments; -2 for two or more. */
  readonly arity: number;
  apply(args: readonly Value[], frame: Frame): Value;
}

const of1 = (apply: (a: Value, frame: Frame) => Value): FormulaFunction => ({
  arity: 1,
  apply: ([a], frame) => apply(a, frame),
});
const of2 = (apply: (a: Value, b: Value) => Value): FormulaFunction => ({ arity: 2, apply: ([a, b]) => apply(a, b) });
const ELEMENTARY: UnaryOp[] = [
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "exp",
  "log",
  "sqrt",
  "abs",
  "sign",
  "floor",
];

/** The sum of the derivatives along the last index. */
function divergence(value: Value, frame: Frame): Value {
  if (!isScalar(value) && !isScalar(value[0])) return value.map((row) => divergence(row, frame));
  const entries = entriesOf(asShape(value, [spatialDimension(frame)]));
  const spreading = frame.axisymmetric ? div(entries[0], leaf(COORDINATE, 0)) : ZERO;
  return add(sum(entries.map((entry, k) => partial(entry, k, frame))), spreading);
}

/** The axial vector of the matrix `entry`: a scalar in the plane. */
function axial(dimension: number, entry: (i: number, j: number) => Expr): Value {
  const skew = (i: number, j: number) => sub(entry(i, j), entry(j, i));
  if (dimension !== 2 && dimension !== 3) mismatch("expected vectors of 2 or 3.");
  return dimension === 2 ? skew(0, 1) : [skew(1, 2), skew(2, 0), skew(0, 1)];
}

const extreme = (op: "min" | "max"): FormulaFunction => ({
  arity: -2,
  apply: (args) => args.map(asScalar).reduce((a, b) => binary(op, a, b)),
});

/** The functions that formulas can call. */
export const FUNCTIONS = new Map<string, FormulaFunction>(
  Object.entries({
    ...Object.fromEntries(ELEMENTARY.map((op) => [op, of1((a) => unary(op, asScalar(a)))])),
    ceil: of1((a) => neg(unary("floor", neg(asScalar(a))))),
    atan2: of2((a, b) => binary("atan2", asScalar(a), asScalar(b))),
    pow: of2((a, b) => pow(asScalar(a), asScalar(b))),
    min: extreme("min"),
    max: extreme("max"),
    dot: of2(inner),
    outer: of2((a, b) => mapValue(a, (entry) => times(entry, b))),
    cross: of2((a, b) => {
      const left = entriesOf(a);
      const right = entriesOf(asShape(b, [left.length]));
      return axial(left.length, (i, j) => mul(left[i], right[j]));
    }),
    norm: of1((a) => (entriesOf(a).length === 1 ? unary("abs", asScalar(a)) : unary("sqrt", asScalar(inner(a, a))))),
    transpose: of1(transposeValue),
    sym: of1((a) => times(constant(0.5), zipValues(asSquare(a), transposeValue(a), add))),
    tr: of1((a) => sum(asSquare(a).map((row, k) => row[k]))),
    det: of1((a) => determinantOf(asSquare(a))),
    inv: of1((a) => times(div(constant(1), determinantOf(asSquare(a))), adjugate(asSquare(a)))),
    grad: of1(gradient),
    div: of1(divergence),
    curl: of1((a, frame) => {
      if (isScalar(a) && spatialDimension(frame) === 2) return [partial(a, 1, frame), neg(partial(a, 0, frame))];
      const entries = entriesOf(asShape(a, [spatialDimension(frame)]));
      return axial(entries.length, (i, j) => partial(entries[j], i, frame));
    }),
    hess: of1((a, frame) => gradient(gradient(a, frame), frame)),
    laplace: of1((a, frame) => divergence(gradient(a, frame), frame)),
    dn: of1((a, frame) => mapValue(a, (entry) => inner(gradient(entry, frame), normalVector(frame)))),
    jump: of1((a) => mapValue(a, (entry) => sub(entry, across(entry)))),
    avg: of1((a) => mapValue(a, (entry) => mul(constant(0.5), add(entry, across(entry))))),
    dt: of1((a, frame) => {
      if (!frame.time) mismatch("there is no time in this problem.");
      return mapValue(a, (entry) => partial(entry, frame.dimension - 1, frame));
    }),
  }),
);
