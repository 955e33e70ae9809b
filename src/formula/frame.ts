// The physical space in which formulas live, and differentiation in it.
import { tabulate } from "../base/arrays.js";
import { differentiate } from "./derivative.js";
import {
  binary,
  constant,
  type Expr,
  fold,
  leaf,
  type Leaf,
  ONE,
  rebuild,
  select,
  type Source,
  ZERO,
} from "./expression.js";
import { entriesOf, mapValue, mismatch, type Value } from "./value.js";

export const COORDINATE: Source = { kind: "coordinate" };
/** The outward unit normal on a boundary, and elsewhere that of a surface or a planar curve. */
export const NORMAL: Source = { kind: "normal" };
export const CELL_SIZE: Source = { kind: "cellSize" };
/** Coordinates that run from 0 to 1 across each element. Only their gradients have a value. */
export const CELL_COORDINATE: Source = { kind: "cellCoordinate" };
/** The highest polynomial degree of the space. */
export const DEGREE: Source = { kind: "degree" };
export const TRIAL: Source = { kind: "trial" };
export const TEST: Source = { kind: "test" };

/** The number of the patch. It has a value on seams alone. */
export const PATCH: Source = { kind: "patch" };

/** Among the directions of a derivative, this one takes the value from the partner across a seam. */
export const ACROSS = -1;

export interface Frame {
  /** The number of coordinates, time included. */
  readonly dimension: number;
  /** Whether the last coordinate is the time, which `grad` leaves out. */
  readonly time: boolean;
  /** Whether the domain has fewer dimensions than there are coordinates. Derivatives are then tangential. */
  readonly embedded: boolean;
  readonly patches: number;
  /** Whether x is the radius and y the axis of a body of revolution, which `div` and `laplace` then allow for. */
  readonly axisymmetric?: boolean;
}

export function spatialDimension(frame: Frame): number {
  return frame.dimension - Number(frame.time);
}

export function coordinateNames(frame: Frame): string[] {
  return tabulate(frame.dimension, (k) => (frame.time && k === frame.dimension - 1 ? "t" : "xyzt"[k]));
}

/**
 * The highest derivative of something that is no formula. Its pull-back or its difference quotient grows exponentially with the
 * order, and faster for tangential derivatives.
 */
const highestOrder = ({ embedded }: Frame) => (embedded ? 6 : 8);

/** The derivatives along coordinate k. Tangential derivatives do not commute, so there their order is kept. */
function partials(exprs: readonly Expr[], k: number, frame: Frame): Expr[] {
  return differentiate(exprs, ({ source, component, derivative }) => {
    if (source === CELL_SIZE || source === DEGREE || source === PATCH) return ZERO;
    if (source === COORDINATE && !frame.embedded) return component === k ? ONE : ZERO;
    if (derivative.filter((direction) => direction !== ACROSS).length >= highestOrder(frame))
      mismatch(`derivatives go up to the order ${highestOrder(frame)} here. Nest fewer of them.`);
    return leaf(source, component, frame.embedded ? [...derivative, k] : [...derivative, k].sort());
  });
}

export function partial(expr: Expr, k: number, frame: Frame): Expr {
  return partials([expr], k, frame)[0];
}

/** Spatial derivatives as a new last index. */
export function gradient(value: Value, frame: Frame): Value {
  const columns = tabulate(spatialDimension(frame), (k) => partials(entriesOf(value), k, frame));
  let entry = 0;
  return mapValue(value, () => {
    const row = entry++;
    return columns.map((column) => column[row]);
  });
}

/** A source as a scalar, or as a vector if it has several components. */
export function functionValue(source: Source, components: number): Value {
  return components === 1 ? leaf(source) : tabulate(components, (c) => leaf(source, c));
}

export function normalVector(frame: Frame): Value {
  return tabulate(spatialDimension(frame), (k) => leaf(NORMAL, k));
}

/** The choice whose number `patch` has. */
export function selectPatch(choices: readonly Expr[], patch: Expr): Expr {
  return choices.reduce((rest, choice, k) => select(binary("equal", patch, constant(k)), choice, rest));
}

/** Whether a leaf is taken at a point itself (side 0) or at its partner (side 1), and the leaf without that mark. */
export function splitSide(marked: Leaf): { side: number; plain: Leaf } {
  const directions = marked.derivative.filter((k) => k !== ACROSS);
  return {
    side: (marked.derivative.length - directions.length) % 2,
    plain: leaf(marked.source, marked.component, directions),
  };
}

/** The value that an expression has at the partner across a seam. */
export function across(expr: Expr): Expr {
  return fold<Expr>([expr], (node, args) => {
    if (node.op === "leaf") return leaf(node.source, node.component, [ACROSS, ...node.derivative]);
    return node.op === "byPatch" ? selectPatch(args, leaf(PATCH, 0, [ACROSS])) : rebuild(node, args);
  })[0];
}
