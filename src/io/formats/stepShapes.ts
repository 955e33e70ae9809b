// The curves, surfaces and faces of STEP, ISO 10303-42.
import { sumOf, tabulate } from "../../base/arrays.js";
import { basisRange, HIGHEST_DEGREE } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { ellipticArc, polyline } from "../../geometry/build/curves.js";
import { restricted } from "../../geometry/build/pieces.js";
import type { Affine } from "../../geometry/build/transform.js";
import { cross, minus, padded, times, unit } from "../../geometry/build/vectors.js";
import { closestPoint } from "../../geometry/inversion.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { dotSmall } from "../../linalg/small.js";
import { type CadItem, followsSides } from "../cad.js";
import type { Instance, StepValue } from "./stepRecords.js";

/** The units and the tolerance of a representation. */
export interface Context {
  /** In millimetres, if it is stated. */
  readonly length?: number;
  /** In degrees. */
  readonly angle: number;
  readonly tolerance: number;
}

const DEEPEST = 20;
const SPLINE = /(B_SPLINE|BEZIER|(QUASI_)?UNIFORM)_(CURVE|SURFACE)(_WITH_KNOTS)?/;

function pointOf(item: Instance): number[] {
  const type = item.type(/CARTESIAN_POINT|DIRECTION/) || item.fail("expected a point or a direction.");
  const coordinates = item.numbers(item.own(type, 1)[0]);
  if (coordinates.length > 3)
    item.fail("a point has over 3 coordinates. Write numbers with a decimal point, not a decimal comma.");
  return padded(coordinates, 3);
}

/** The origin and the axes of an `AXIS2_PLACEMENT`. */
function frameOf(item: Instance): { origin: Point; axes: Point[] } {
  const type = item.type(/AXIS2_PLACEMENT_[23]D/) || item.fail("expected an AXIS2_PLACEMENT_3D.");
  const [origin, ...rest] = item
    .own(type, 1)
    .map((value) => (value === undefined ? undefined : pointOf(item.get(value))));
  const z = unit((type.endsWith("3D") && rest[0]) || [0, 0, 1]);
  const reference = rest.at(-1) ?? (Math.abs(z[0]) > 1 - 1e-12 ? [0, 1, 0] : [1, 0, 0]);
  const x = unit(minus(reference, times(z, dotSmall(reference, z))));
  if (!origin || !x.every(Number.isFinite)) item.fail("the placement has no origin, or its axes span no frame.");
  return { origin, axes: [x, cross(z, x), z] };
}

/** The map from the coordinates of a placement to those around it, and its inverse. */
export function placementOf(item: Instance): { outward: Affine; inward: Affine } {
  const { origin, axes } = frameOf(item);
  return {
    outward: origin.map((offset, k) => [...axes.map((axis) => axis[k]), offset]),
    inward: axes.map((axis) => [...axis, -dotSmall(axis, origin)]),
  };
}

function knotsOf(
  item: Instance,
  type: string,
  degree: number,
  size: number,
  [counts, values]: readonly StepValue[],
): number[] {
  if (!(degree >= 1 && degree <= HIGHEST_DEGREE)) item.fail(`the degree must be from 1 to ${HIGHEST_DEGREE}.`);
  const length = size + degree + 1;
  if (type.startsWith("UNIFORM")) return tabulate(length, (i) => i - degree);
  if (type.startsWith("QUASI")) return tabulate(length, (i) => Math.max(0, Math.min(size, i) - degree));
  if (type.startsWith("BEZIER"))
    return tabulate(length, (i) => Math.max(0, Math.floor((Math.min(length - 2, i) - 1) / degree)));
  const multiplicities = item.numbers(counts);
  const knots = item.numbers(values);
  if (
    knots.length !== multiplicities.length ||
    multiplicities.some((count) => count < 0) ||
    sumOf(multiplicities) !== length
  )
    item.fail(
      `${size} control points of degree ${degree} need ${length} knots, but the multiplicities do not give that.`,
    );
  return knots.flatMap((knot, i) => tabulate(multiplicities[i], () => knot));
}

/** Any B-spline curve or surface. STEP lists the control points of a surface with v fastest. */
function splineOf(item: Instance): Patch {
  const [dimension, noun] = item.type(SPLINE).includes("CURVE") ? [1, "CURVE"] : [2, "SURFACE"];
  const type = item.type(/.*_WITH_KNOTS|(BEZIER|(QUASI_)?UNIFORM)_\w+/) || item.fail("the spline has no knots.");
  const common = item.own(`B_SPLINE_${noun}`, 1);
  const degree = item.numbers(common.slice(0, dimension));
  const gridOf = (value: StepValue) =>
    dimension === 1 ? item.list(value).map((entry) => [entry]) : item.list(value).map((row) => item.list(row));
  const flat = (rows: (readonly StepValue[])[]) =>
    rows.length > 0 && rows.every((row) => row.length === rows[0].length)
      ? rows[0].flatMap((_, j) => rows.map((row) => row[j]))
      : item.fail("the rows of its control points or weights differ in length.");
  const grid = gridOf(common[dimension]);
  const points = flat(grid).map((value) => pointOf(item.get(value)));
  const given = item.own(type, 4 + 2 * dimension);
  const knots = degree.map((own, k) =>
    knotsOf(item, type, own, k ? grid[0].length : grid.length, [given[k], given[dimension + k]]),
  );
  const rational = item.parts.get(`RATIONAL_B_SPLINE_${noun}`);
  const weights = rational && item.numbers(flat(gridOf(rational[0])));
  return item.located(() => patch({ degree, knots, points, weights }));
}

/** The ends of a piece of a curve, as points or parameters, in the direction of the curve. */
type Ends = readonly (Point | number)[];

/** A curve or its piece between two ends, as one patch or several. Undefined stands for a kind that is not read. */
export function curvesOf(item: Instance, context: Context, ends?: Ends, depth = 0): (Patch | undefined)[] {
  if (depth > DEEPEST) item.fail("the curve is defined by itself.");
  const inner = (value: StepValue, between?: Ends) => curvesOf(item.get(value), context, between, depth + 1);
  const [type] = item.parts.keys();
  if (item.type(/(SURFACE|SEAM|INTERSECTION)_CURVE/)) return inner(item.own("SURFACE_CURVE", 1)[0], ends);
  const own = item.parts.size === 1 ? item.own(type, 1) : [];
  if (type === "TRIMMED_CURVE") {
    const trims = [own[1], own[2]].map((list) => {
      const point = item.list(list).find((value) => typeof value === "object");
      return point ? pointOf(item.get(point)) : item.number(item.list(list)[0]);
    });
    const forward = own[3] !== ".F.";
    return inner(own[0], forward ? (ends ?? trims) : (ends ?? trims).toReversed());
  }
  if (type === "COMPOSITE_CURVE" && depth < 3)
    return item.getAll(own[0]).flatMap((segment) => inner(segment.own("COMPOSITE_CURVE_SEGMENT", 0)[2]));
  if (type === "LINE" && ends) {
    const origin = pointOf(item.get(own[0]));
    const vector = item.get(own[1]);
    const [along, length] = vector.own("VECTOR", 1);
    const step = times(unit(pointOf(vector.get(along))), vector.number(length));
    return [
      item.located(() =>
        polyline(ends.map((end) => (typeof end === "number" ? minus(origin, times(step, -end)) : end))),
      ),
    ];
  }
  if (type === "CIRCLE" || type === "ELLIPSE") {
    const { origin, axes } = frameOf(item.get(own[0]));
    const [x, y] = [1, type === "CIRCLE" ? 1 : 2].map((at, k) => times(axes[k], item.number(own[at])));
    const [start, end] = (ends ?? [0, 0]).map((at) => {
      if (typeof at === "number") return at * context.angle;
      const [cos, sin] = [x, y].map((axis) => dotSmall(minus(at, origin), axis) / dotSmall(axis, axis));
      return (Math.atan2(sin, cos) * 180) / Math.PI;
    });
    const angle = (((end - start) % 360) + 360) % 360;
    return [item.located(() => ellipticArc(origin, x, y, start, angle < 1e-6 ? 360 : angle))];
  }
  const corners = type === "POLYLINE" ? item.getAll(own[0]).map(pointOf) : [];
  const spline = () => (item.type(SPLINE).includes("CURVE") ? splineOf(item) : undefined);
  const curve = corners.length > 1 ? polyline(corners) : spline();
  if (!curve || !ends) return [curve];
  const [low, high] = basisRange(curve.bases[0]);
  const [from, to] = ends.map((end) =>
    typeof end === "number" ? end / Math.max(1, corners.length - 1) : closestPoint(curve, end).parameter[0],
  );
  // On a closed curve the piece may run over the seam.
  const pieces = (
    to - from > 1e-8 * (high - low)
      ? [[from, to]]
      : [
          [from, high],
          [low, to],
        ]
  ).filter(([a, b]) => b - a > 1e-8 * (high - low));
  return pieces.length === 0 ? [curve] : item.located(() => pieces.map(([a, b]) => restricted(curve, 0, a, b)));
}

/** The patch of a surface, or undefined for a kind that is not read. */
function surfaceOf(item: Instance, depth = 0): Patch | undefined {
  if (item.type(SPLINE).includes("SURFACE")) return splineOf(item);
  if (!item.parts.has("RECTANGULAR_TRIMMED_SURFACE") || depth > DEEPEST) return undefined;
  const [base, ...rest] = item.own("RECTANGULAR_TRIMMED_SURFACE", 1);
  const whole = surfaceOf(item.get(base), depth + 1);
  const limits = item.numbers(rest.slice(0, 4));
  // A part that runs over the seam of a closed surface is no single patch.
  if (!whole || [0, 1].some((k) => limits[2 * k] < limits[2 * k + 1] !== (rest[4 + k] !== ".F."))) return undefined;
  const cut = (shape: Patch, k: number) =>
    restricted(shape, k, Math.min(limits[2 * k], limits[2 * k + 1]), Math.max(limits[2 * k], limits[2 * k + 1]));
  return item.located(() => cut(cut(whole, 0), 1));
}

export function edgeOf(edge: Instance, context: Context): (Patch | undefined)[] {
  if (!edge.parts.has("EDGE_CURVE")) return [undefined];
  const [start, end, curve, sameSense] = edge.own("EDGE_CURVE", 1);
  const ends = [start, end].map((value) => pointOf(edge.get(value).get(edge.get(value).own("VERTEX_POINT", 1)[0])));
  return curvesOf(edge.get(curve), context, sameSense === ".F." ? ends.toReversed() : ends);
}

function loopOf(bound: Instance, context: Context): (Patch | undefined)[] {
  const loop = bound.get(bound.own("FACE_BOUND", 1)[0]);
  if (loop.parts.has("VERTEX_LOOP")) return [];
  if (!loop.parts.has("EDGE_LOOP")) return [undefined];
  return loop
    .getAll(loop.own("PATH", 1)[0])
    .flatMap((oriented) => edgeOf(oriented.get(oriented.own("ORIENTED_EDGE", 3)[0]), context));
}

/** A face, or a surface that stands for one. */
export function faceOf(item: Instance, context: Context): CadItem {
  const type = item.type(/ADVANCED_FACE|FACE_SURFACE|CURVE_BOUNDED_SURFACE/);
  if (type === "") return { kind: "face", shape: surfaceOf(item) };
  const [first, second, third] = item.own(type, 1);
  const bounded = type.startsWith("CURVE");
  const shape = surfaceOf(item.get(bounded ? first : second));
  if (!shape) return { kind: "face" };
  const edges = bounded
    ? item
        .getAll(second)
        .flatMap((loop) =>
          third === ".T."
            ? [undefined]
            : loop
                .getAll(loop.own("COMPOSITE_CURVE", 1)[0])
                .flatMap((segment) => curvesOf(segment.get(segment.own("COMPOSITE_CURVE_SEGMENT", 0)[2]), context)),
        )
    : item.getAll(first).flatMap((bound) => loopOf(bound, context));
  return { kind: "face", shape, trimmed: !followsSides(shape, edges, context.tolerance) };
}
