import { dotSmall } from "../../linalg/small.js";
import type { Point } from "../box.js";
import { check, checkedPoint } from "../checks.js";
import { type Patch, patch } from "../patch.js";
import { unitArc } from "../shapes/round.js";
import { mapPatch } from "./transform.js";
import { cross, minus, padded, times, unit } from "./vectors.js";

/** The straight curve from the first point to the last, by way of any others. */
export function line(...points: readonly Point[]): Patch {
  check(points.length >= 2, `a line needs at least 2 points, but got ${points.length}.`);
  return polyline(points);
}

export function polyline(points: readonly Point[]): Patch {
  const dimension = points.reduce((most, point, i) => Math.max(most, checkedPoint(point, `point ${i}`).length), 1);
  const knots = [0, ...points.map((_, i) => i / (points.length - 1)), 1];
  return patch({ degree: 1, knots, points: points.map((point) => padded(point, dimension)) });
}

/** The curve centre + x cos(t) + y sin(t), for t from `start` through `angle` degrees. */
export function ellipticArc(centre: Point, x: Point, y: Point, start: number, angle: number): Patch {
  check(
    Number.isFinite(start) && Math.abs(angle) > 1e-9 && Math.abs(angle) <= 360,
    `an arc needs a finite start, and an angle of at most 360 degrees that is not 0, but got ${start} and ${angle}.`,
  );
  return mapPatch(
    patch(unitArc(start, angle)),
    centre.map((offset, k) => [x[k], y[k], offset]),
  );
}

/** A circular arc in a plane z = constant, or the one through three points. */
export type ArcOptions =
  | {
      /** The origin by default. */
      readonly centre?: Point;
      /** 1 by default. */
      readonly radius?: number;
      /** In degrees from the x axis; 0 by default. */
      readonly start?: number;
      /** In degrees, anticlockwise; 360 by default. */
      readonly angle?: number;
    }
  | { readonly from: Point; readonly through: Point; readonly to: Point };

/** An exact arc of a circle. */
export function arc(options: ArcOptions = {}): Patch {
  const keys = "through" in options ? ["from", "through", "to"] : ["centre", "radius", "start", "angle"];
  const unknown = Object.keys(options).find((key) => !keys.includes(key));
  check(unknown === undefined, `${unknown}: unknown key. The keys are: ${keys.join(", ")}.`);
  if (!("through" in options)) {
    const { centre = [0, 0], radius = 1, start = 0, angle = 360 } = options;
    check(radius > 0 && radius < Infinity, `radius: expected a positive number, but got ${radius}.`);
    const n = Math.max(2, checkedPoint(centre, "centre").length);
    return ellipticArc(padded(centre, n), padded([radius], n), padded([0, radius], n), start, angle);
  }
  const given = (["from", "through", "to"] as const).map((key) => checkedPoint(options[key], key, 3));
  const [from, through, to] = given.map((point) => padded(point, 3));
  const a = minus(through, from);
  const b = minus(to, from);
  const normal = cross(a, b);
  check(
    Math.hypot(...normal) > 1e-12 * Math.hypot(...a) * Math.hypot(...b),
    "the three points of an arc lie on a line. Use line().",
  );
  // From the circumcentre to the first point.
  const x = times(
    cross(normal, minus(times(b, dotSmall(a, a)), times(a, dotSmall(b, b)))),
    0.5 / dotSmall(normal, normal),
  );
  const centre = minus(from, x);
  const y = cross(unit(normal), x);
  const end = minus(to, centre);
  const angle = ((Math.atan2(dotSmall(end, y), dotSmall(end, x)) * 180) / Math.PI + 360) % 360;
  return ellipticArc(centre.slice(0, Math.max(...given.map(({ length }) => length))), x, y, 0, angle);
}
