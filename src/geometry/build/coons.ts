import { sumOf, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { pointText, short } from "../../base/wording.js";
import { distance } from "../../linalg/small.js";
import { boxAround, diameterOf } from "../box.js";
import { check, demand } from "../checks.js";
import type { Geometry } from "../geometry.js";
import { type PatchGeometry, patchGeometry } from "../multipatch.js";
import { controlPoints, type Patch, patch } from "../patch.js";
import { flattened } from "../plane.js";
import { reversed, withUnitEnds } from "./pieces.js";
import { compatible } from "./sweeps.js";
import { padded } from "./vectors.js";

/** Ends of curves meet if they are within this share of the size of the loop. */
const GAP = 1e-5;

/** The curves in the order and the direction of a walk around them that starts along the first, and their indices. */
function loopOf(curves: readonly Patch[]): { curve: Patch; index: number }[] {
  const surfaces = curves.some(({ bases }) => bases.length > 1);
  check(
    curves.length === 4 && !surfaces,
    `expected 4 curves, but got ${curves.length}${surfaces ? " patches that are not all curves" : ""}.`,
  );
  const endOf = (curve: Patch, at: number) => padded(controlPoints(curve).at(at) as number[], 4);
  const size = diameterOf(boxAround(curves.flatMap(controlPoints).map((point) => padded(point, 4))));
  const loop = [{ curve: curves[0], index: 0 }];
  let open = curves.flatMap((curve, index) =>
    index > 0
      ? [
          { curve, index },
          { curve: reversed(curve), index },
        ]
      : [],
  );
  for (let k = 0; k < 4; k++) {
    const end = endOf(loop[k].curve, -1);
    const gap = ({ curve }: { curve: Patch }) => distance(end, endOf(curve, 0));
    const next = k === 3 ? loop[0] : open.reduce((a, b) => (gap(b) < gap(a) ? b : a));
    demand(
      gap(next) <= GAP * size,
      `the curves make no closed loop: curve ${loop[k].index} ends at ${pointText(end.slice(0, loop[k].curve.physicalDimension))}, ` +
        `which is ${short(gap(next))} from the nearest free end. Make the ends meet.`,
    );
    if (k < 3) loop.push(next);
    open = open.filter(({ index }) => index !== next.index);
  }
  return loop;
}

/**
 * The Coons patch in four curves, given in any order and direction. The first is its side v0. Control points are blended
 * at the Greville abscissae, and weights multiplied, so that the sides are exact and all weights positive.
 */
export function coons(curves: readonly Patch[]): Patch {
  const [south, east, north, west] = loopOf(curves).map(({ curve }, k) =>
    withUnitEnds(k < 2 ? curve : reversed(curve)),
  );
  const dimension = Math.max(2, ...curves.map(({ physicalDimension }) => physicalDimension));
  const [bottom, top] = compatible([south, north], dimension);
  const [left, right] = compatible([west, east], dimension);
  const [us, vs] = [bottom, left].map(({ degree: [degree], knots: [knots], points }) =>
    points.map((_, i) => sumOf(knots.slice(i + 1, i + degree + 1)) / degree),
  );
  const mix = (a: number, b: number, share: number) => (1 - share) * a + share * b;
  const beyondChord = ({ points }: typeof left, j: number, k: number) =>
    points[j][k] - mix(points[0][k], points[vs.length - 1][k], vs[j]);
  return patch({
    degree: [...bottom.degree, ...left.degree],
    knots: [...bottom.knots, ...left.knots],
    points: vs.flatMap((v, j) =>
      us.map((u, i) =>
        tabulate(
          dimension,
          (k) =>
            mix(bottom.points[i][k], top.points[i][k], v) + mix(beyondChord(left, j, k), beyondChord(right, j, k), u),
        ),
      ),
    ),
    weights: vs.flatMap((v, j) =>
      us.map((u, i) => mix(bottom.weights[i], top.weights[i], v) * mix(left.weights[j], right.weights[j], u)),
    ),
  });
}

/** The domain inside four curves, such as those of a CAD file. Its boundaries are named `curve0` to `curve3`, as given. */
export function geometryFromCurves(source: Geometry | readonly Patch[]): PatchGeometry {
  if ("kind" in source && source.kind !== "patches")
    throw new KnotspanError("invalid-argument", "expected 4 curves, but this geometry has none.");
  const [curves, unit] = "kind" in source ? [source.patches, source.unit] : [source];
  const { patches, warnings } = flattened([coons(curves)]);
  const names = loopOf(curves).map(
    ({ index }, k) => [`curve${index}`, [{ patch: 0, side: ["v0", "u1", "v1", "u0"][k] }]] as const,
  );
  return patchGeometry(patches, { boundaries: Object.fromEntries(names.sort()), warnings, unit });
}
