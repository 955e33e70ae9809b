import { KnotspanError } from "../base/errors.js";
import type { Point } from "./box.js";
import { padded, unit } from "./build/vectors.js";

/** Throws unless a condition on the dimensions of a built-in shape holds. */
export function demand(condition: boolean, message: string): asserts condition {
  if (!condition) throw new KnotspanError("invalid-geometry", message);
}

/** Throws unless a condition on an argument holds. */
export function check(condition: boolean, message: string): asserts condition {
  if (!condition) throw new KnotspanError("invalid-argument", message);
}

export function checkedPoint(point: Point, name: string, most = 4): Point {
  check(
    Array.isArray(point) && point.length >= 1 && point.length <= most && point.every(Number.isFinite),
    `${name}: expected 1 to ${most} finite coordinates, but got ${JSON.stringify(point)}.`,
  );
  return point;
}

/** The unit vector in space along a given one. */
export function checkedAxis(vector: Point, name: string): number[] {
  check(checkedPoint(vector, name, 3).some(Boolean), `${name}: the zero vector has no direction.`);
  return unit(padded(vector, 3));
}
