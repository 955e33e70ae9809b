import { tabulate } from "../../base/arrays.js";
import type { Point } from "../box.js";

export const minus = (a: Point, b: Point): number[] => a.map((x, k) => x - b[k]);
export const times = (a: Point, factor: number): number[] => a.map((x) => factor * x);
export const unit = (a: Point): number[] => times(a, 1 / Math.hypot(...a));
/** With zeros added, or the last coordinates cut off. */
export const padded = (a: Point, dimension: number): number[] => tabulate(dimension, (k) => a[k] ?? 0);

export function cross([a, b, c]: Point, [x, y, z]: Point): number[] {
  return [b * z - c * y, c * x - a * z, a * y - b * x];
}

/** The cosine and sine of an angle in degrees, exact at right angles. */
export function direction(degrees: number): number[] {
  const pair = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return degrees % 90 === 0 ? pair.map((x) => Math.round(x) + 0) : pair;
}
