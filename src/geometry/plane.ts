// Surfaces that lie in a plane, as planar domains.
import { tabulate } from "../base/arrays.js";
import { short } from "../base/wording.js";
import { distance, dotSmall } from "../linalg/small.js";
import type { Point } from "./box.js";
import { mapPatch } from "./build/transform.js";
import { cross, minus, unit } from "./build/vectors.js";
import { controlPoints, type Patch } from "./patch.js";

/** Points lie in a plane if they are within this share of their extent of it. */
const FLATNESS = 1e-9;

/** Two orthonormal vectors along a plane, whose products with a point are its new coordinates. */
interface Plane {
  readonly axes: readonly Point[];
  /** What the user should know, unless the plane is z = 0. */
  readonly warnings: readonly string[];
}

/** The plane in which points lie, if there is just one. `coordinates` has three for each point. */
export function planeOf(coordinates: Float64Array): Plane | undefined {
  const at = (i: number) => [coordinates[i], coordinates[i + 1], coordinates[i + 2]];
  const origin = at(0);
  const furthest = (gap: (point: Point) => number) => {
    let best = origin;
    let most = 0;
    for (let i = 0; i < coordinates.length; i += 3) {
      const point = at(i);
      const own = gap(point);
      if (own > most) {
        best = point;
        most = own;
      }
    }
    return { offset: minus(best, origin), most };
  };
  const first = furthest((point) => distance(point, origin));
  const second = furthest((point) => Math.hypot(...cross(first.offset, minus(point, origin))) / first.most);
  const tolerance = FLATNESS * first.most;
  if (!(second.most > tolerance)) return undefined;
  const normal = unit(cross(first.offset, second.offset));
  const level = dotSmall(normal, origin);
  if (furthest((point) => Math.abs(dotSmall(normal, point) - level)).most > tolerance) return undefined;

  const across = normal.findLastIndex((x) => Math.abs(x) >= Math.max(...normal.map(Math.abs)) - 1e-9);
  const kept = [0, 1, 2].filter((k) => k !== across);
  let axes = kept.map((axis) => tabulate(3, (k) => Number(k === axis)));
  if (furthest((point) => Math.abs(point[across] - origin[across])).most <= tolerance) {
    if (across === 2 && Math.abs(origin[2]) <= tolerance) return { axes, warnings: [] };
    const name = "xyz"[across];
    const [x, y] = kept.map((k) => "xyz"[k]);
    const place = `${name} = ${short(Math.abs(origin[across]) <= tolerance ? 0 : origin[across], 8)}`;
    return {
      axes,
      warnings: [
        `The surface lies in the plane ${place}. As a planar domain, its x and y are ${x} and ${y} of the file.`,
      ],
    };
  }
  // The axes are the images of the two kept ones, made orthonormal.
  axes = axes.map((axis, i) => {
    const removed =
      i === 0
        ? [normal]
        : [
            normal,
            unit(
              minus(
                axes[0],
                normal.map((x) => x * normal[kept[0]]),
              ),
            ),
          ];
    return unit(
      removed.reduce(
        (rest, along) =>
          minus(
            rest,
            along.map((x) => x * dotSmall(along, axis)),
          ),
        axis,
      ),
    );
  });
  const [x, y] = axes.map((axis) => `[${axis.map((entry) => short(entry, 8)).join(", ")}]`);
  return {
    axes,
    warnings: [`The surface lies in a tilted plane. As a planar domain, its x and y are measured along ${x} and ${y}.`],
  };
}

/** Surfaces in the coordinates of their common plane, or as they are if they have none. */
export function flattened(patches: readonly Patch[]): { patches: readonly Patch[]; warnings: readonly string[] } {
  const spatial =
    patches.length > 0 && patches.every((shape) => shape.bases.length === 2 && shape.physicalDimension === 3);
  const plane = spatial ? planeOf(new Float64Array(patches.flatMap(controlPoints).flat())) : undefined;
  if (!plane) return { patches, warnings: [] };
  return {
    patches: patches.map((shape) =>
      mapPatch(
        shape,
        plane.axes.map((axis) => [...axis, 0]),
      ),
    ),
    warnings: plane.warnings,
  };
}
