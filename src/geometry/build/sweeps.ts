// Patches from patches of one direction less. The new direction comes last.
import { tabulate } from "../../base/arrays.js";
import { dotSmall } from "../../linalg/small.js";
import { basisRange, type Breakpoint, breakpointsOf, openBasis } from "../basis.js";
import type { Point } from "../box.js";
import { check, checkedAxis, checkedPoint } from "../checks.js";
import { inBases, type Patch, patch, patchData } from "../patch.js";
import { arc } from "./curves.js";
import { transform } from "./transform.js";
import { cross, minus, padded, times } from "./vectors.js";

/** The data of two patches in common bases on [0, 1], with the same number of coordinates, and with weights. */
export function compatible(pair: readonly Patch[], least = 1) {
  const degrees = pair[0].bases.map((_, k) => Math.max(...pair.map(({ bases }) => bases[k].degree)));
  const own = pair.map(({ bases }) =>
    bases.map((basis) => {
      const [low, high] = basisRange(basis);
      return { ...basis, knots: basis.knots.map((knot) => (knot - low) / (high - low)) };
    }),
  );
  const common = degrees.map((degree, k) => {
    // Knots that differ by rounding alone would leave a sliver of an element.
    own[1][k].knots = own[1][k].knots.map((x) => own[0][k].knots.find((knot) => Math.abs(knot - x) < 1e-13) ?? x);
    const merged = new Map<number, Breakpoint>();
    for (const bases of own) {
      for (const { at, multiplicity } of breakpointsOf(bases[k]))
        merged.set(at, {
          at,
          multiplicity: Math.max(multiplicity + degree - bases[k].degree, merged.get(at)?.multiplicity ?? 0),
        });
    }
    return openBasis(
      degree,
      [...merged.values()].sort((a, b) => a.at - b.at),
    );
  });
  const dimension = Math.max(least, ...pair.map(({ physicalDimension }) => physicalDimension));
  return pair.map((shape, i) => {
    const { points, weights = points.map(() => 1), ...rest } = patchData(inBases({ ...shape, bases: own[i] }, common));
    return { ...rest, points: points.map((point) => padded(point, dimension)), weights };
  });
}

/** The patch of straight lines between two curves, or between two surfaces. */
export function ruled(first: Patch, second: Patch): Patch {
  check(first.bases.length === second.bases.length, "expected two curves, or two surfaces.");
  const [a, b] = compatible([first, second], first.bases.length + 1);
  return patch({
    degree: [...a.degree, 1],
    knots: [...a.knots, [0, 0, 1, 1]],
    points: [...a.points, ...b.points],
    weights: [...a.weights, ...b.weights],
  });
}

/** The patch that a curve or a surface sweeps along a vector. */
export function extrude(shape: Patch, vector: Point): Patch {
  check(checkedPoint(vector, "vector").some(Boolean), "vector: the zero vector sweeps nothing.");
  return ruled(shape, transform(shape, { translate: vector }));
}

/** The axis and the angle of `revolve`. */
export interface RevolveOptions {
  /** The direction of the axis; z by default. */
  readonly axis?: Point;
  /** A point on the axis; the origin by default. */
  readonly origin?: Point;
  /** In degrees; 360 by default. */
  readonly angle?: number;
}

/** The exact patch that a curve or a surface sweeps when it turns about an axis. */
export function revolve(shape: Patch, { axis = [0, 0, 1], origin = [0], angle = 360 }: RevolveOptions = {}): Patch {
  check(
    shape.bases.length <= 2 && shape.physicalDimension <= 3,
    "expected a curve or a surface in at most 3 dimensions.",
  );
  const along = checkedAxis(axis, "axis");
  const base = padded(checkedPoint(origin, "origin", 3), 3);
  const profile = patchData(shape);
  const circle = patchData(arc({ angle }));
  const frames = profile.points.map((point) => {
    const offset = minus(padded(point, 3), base);
    const radial = minus(offset, times(along, dotSmall(offset, along)));
    return [minus(padded(point, 3), radial), radial, cross(along, radial)];
  });
  return patch({
    degree: [...profile.degree, 2],
    knots: [...profile.knots, ...circle.knots],
    points: circle.points.flatMap(([cos, sin]) =>
      frames.map(([centre, x, y]) => tabulate(3, (k) => centre[k] + cos * x[k] + sin * y[k])),
    ),
    weights: circle.points.flatMap((_, j) =>
      frames.map((_frame, i) => (circle.weights?.[j] ?? 1) * (profile.weights?.[i] ?? 1)),
    ),
  });
}
