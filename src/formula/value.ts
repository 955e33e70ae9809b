// Vectors and matrices of expressions.
import { tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { type Expr, mul, neg, ONE, sum, ZERO } from "./expression.js";

/** A scalar, or a list of values of one shape. */
export type Value = Expr | readonly Value[];

export function isScalar(value: Value): value is Expr {
  return !Array.isArray(value);
}

export function shapeOf(value: Value): number[] {
  return isScalar(value) ? [] : [value.length, ...shapeOf(value[0])];
}

/** `a scalar`, `a vector of 2` or `a 2 x 2 matrix`. */
export function shapeText(shape: readonly number[]): string {
  if (shape.length < 2) return shape.length === 0 ? "a scalar" : `a vector of ${shape[0]}`;
  return `a ${shape.join(" x ")} ${shape.length === 2 ? "matrix" : "tensor"}`;
}

export function mismatch(message: string): never {
  throw new KnotspanError("invalid-formula", message);
}

export function entriesOf(value: Value): Expr[] {
  return isScalar(value) ? [value] : value.flatMap(entriesOf);
}

export function mapValue(value: Value, change: (entry: Expr) => Value): Value {
  return isScalar(value) ? change(value) : value.map((part) => mapValue(part, change));
}

/** The value in the given shape. One with a single entry fits any such shape, and a zero any shape at all. */
export function asShape(value: Value, shape: readonly number[]): Value {
  if (shapeOf(value).join() === shape.join()) return value;
  const entries = entriesOf(value);
  const fits = entries.length === 1 && (shape.every((length) => length === 1) || entries[0].hash === ZERO.hash);
  if (!fits) mismatch(`expected ${shapeText(shape)}, but got ${shapeText(shapeOf(value))}.`);
  return shape.reduceRight<Value>((inner, length) => tabulate(length, () => inner), entries[0]);
}

export function asScalar(value: Value): Expr {
  return asShape(value, []) as Expr;
}

export function asSquare(value: Value): readonly (readonly Expr[])[] {
  const shape = shapeOf(value);
  if (shape.length !== 2 || shape[0] !== shape[1]) mismatch(`expected a square matrix, but got ${shapeText(shape)}.`);
  return value as Expr[][];
}

/** Joins two values of one shape entry by entry. */
export function zipValues(a: Value, b: Value, join: (a: Expr, b: Expr) => Expr): Value {
  const left = entriesOf(a);
  const right = entriesOf(b);
  if (shapeOf(a).join() !== shapeOf(b).join() && left.length + right.length > 2) {
    if (isScalar(a) && a.hash === ZERO.hash) return mapValue(b, (entry) => join(a, entry));
    if (isScalar(b) && b.hash === ZERO.hash) return mapValue(a, (entry) => join(entry, b));
    mismatch(`${shapeText(shapeOf(a))} and ${shapeText(shapeOf(b))} do not match.`);
  }
  let next = 0;
  return mapValue(a, (entry) => join(entry, right[next++]));
}

/** The sum over the last index of a and the first of b. */
function contract(a: Value, b: Value): Value {
  const left = shapeOf(a);
  const right = shapeOf(b);
  if (isScalar(a) || isScalar(b) || left.at(-1) !== right[0]) {
    mismatch(`${shapeText(left)} cannot be multiplied with ${shapeText(right)}.`);
  }
  if (left.length > 1) return a.map((row) => contract(row, b));
  const rows = b.map(entriesOf);
  let next = 0;
  return mapValue(b[0], () => {
    const column = next++;
    return sum(rows.map((row, k) => mul(a[k] as Expr, row[column])));
  });
}

/** `a * b`: scaling, or the product of a matrix with a matrix or a vector. */
export function times(a: Value, b: Value): Value {
  if (isScalar(a)) return mapValue(b, (entry) => mul(a, entry));
  if (isScalar(b)) return mapValue(a, (entry) => mul(entry, b));
  if (isScalar(a[0]) && isScalar(b[0]) && a.length + b.length > 2)
    mismatch("two vectors cannot be multiplied with *. Use dot(a, b) or outer(a, b).");
  return contract(a, b);
}

/** The sum of the products of all entries, for equal ranks; otherwise a product like that of a matrix and a vector. */
export function inner(a: Value, b: Value): Value {
  const single = entriesOf(a).length + entriesOf(b).length === 2;
  return single || shapeOf(a).length === shapeOf(b).length ? sum(entriesOf(zipValues(a, b, mul))) : contract(a, b);
}

export function transposeValue(value: Value): Expr[][] {
  if (shapeOf(value).length !== 2) mismatch(`expected a matrix, but got ${shapeText(shapeOf(value))}.`);
  const rows = value as Expr[][];
  return rows[0].map((_, j) => rows.map((row) => row[j]));
}

export function identity(size: number): Expr[][] {
  return tabulate(size, (i) => tabulate(size, (j) => (i === j ? ONE : ZERO)));
}

function cofactor(matrix: readonly (readonly Expr[])[], i: number, j: number): Expr {
  const minor = determinantOf(matrix.toSpliced(i, 1).map((row) => row.toSpliced(j, 1)));
  return (i + j) % 2 ? neg(minor) : minor;
}

export function determinantOf(matrix: readonly (readonly Expr[])[]): Expr {
  if (matrix.length > 6) mismatch("determinants and inverses are limited to matrices of 6 rows.");
  return matrix.length === 0 ? ONE : sum(matrix[0].map((entry, j) => mul(entry, cofactor(matrix, 0, j))));
}

/** The inverse times the determinant. */
export function adjugate(matrix: readonly (readonly Expr[])[]): Expr[][] {
  return matrix.map((_, i) => matrix.map((_row, j) => cofactor(matrix, j, i)));
}
