// Coefficients in space and time as sums of products of a function of space and one of time.
import { remembered } from "../../base/arrays.js";
import { type CallbackSource, callbackValue } from "../../forms/callback.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { constant, div, type Expr, fold, isGuard, leaf, mul, neg, ONE, substitute } from "../../formula/expression.js";
import { ACROSS, CELL_SIZE, COORDINATE } from "../../formula/frame.js";

export type Product = readonly [ofSpace: Expr, ofTime: Expr];

/** The most products in a separation. More would cost more than a matrix on the whole slab. */
const MOST = 8;

/** The products, if the structure of the expression shows any. Coordinate `time` is the time. */
export function separated(expr: Expr, time: number): readonly Product[] | undefined {
  type Found = { space: boolean; time: boolean; products?: readonly Product[] };
  return fold<Found>([expr], (node, args) => {
    const source = node.op === "leaf" ? node.source : undefined;
    const isTime = node.op === "leaf" && source === COORDINATE && node.component === time;
    const opaque =
      source === CELL_SIZE ||
      source?.kind === "callback" ||
      (source?.kind === "field" && (source as FieldSource).space.geometry.kind === "space-time");
    const uses = {
      space: (source !== undefined && !isTime) || node.op === "byPatch" || args.some((arg) => arg.space),
      time: isTime || opaque || args.some((arg) => arg.time),
    };
    if (!uses.time || !uses.space) return { ...uses, products: [uses.time ? [ONE, node] : [node, ONE]] };
    const [a, b] = args.map(({ products }) => products);
    const negated = (list: readonly Product[]) => list.map(([x, t]): Product => [neg(x), t]);
    let products: readonly Product[] | undefined;
    if (node.op === "label") products = a;
    if (isGuard(node)) products = b;
    if (node.op === "neg" && a) products = negated(a);
    if ((node.op === "add" || node.op === "sub") && a && b) products = [...a, ...(node.op === "add" ? b : negated(b))];
    if (node.op === "mul" && a && b)
      products = a.flatMap(([x, t]) => b.map(([y, s]): Product => [mul(x, y), mul(t, s)]));
    if (node.op === "div" && a && b?.length === 1)
      products = a.map(([x, t]): Product => [div(x, b[0][0]), div(t, b[0][1])]);
    return { ...uses, products: products && products.length <= MOST ? products : undefined };
  })[0].products;
}

/** An expression in space alone: its value at the time `at`. */
export function atTime(expr: Expr, time: number, at: number): Expr {
  const fixed = new Map<unknown, CallbackSource>();
  return substitute([expr], (node) => {
    const { source, component, derivative } = node;
    if (source === COORDINATE && component === time)
      return constant(derivative.every((k) => k === ACROSS) ? at : Number(`${derivative}` === `${time}`));
    if (source.kind !== "callback") return derivative.includes(time) ? constant(0) : node;
    const entry: CallbackSource["entry"] = (point, c) => callbackValue(leaf(source, c), [...point.slice(0, time), at]);
    return leaf(
      remembered(fixed, source, () => ({ ...(source as CallbackSource), entry })),
      component,
      derivative,
    );
  })[0];
}
