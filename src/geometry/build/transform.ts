// Affine maps.
import { productOf, tabulate } from "../../base/arrays.js";
import type { Point } from "../box.js";
import { check, checkedAxis, checkedPoint } from "../checks.js";
import type { Geometry } from "../geometry.js";
import { optionsOf, type PatchGeometry, patchGeometry } from "../multipatch.js";
import { changedPatch, netSizes, type Patch, weightsOf } from "../patch.js";
import { cross, direction } from "./vectors.js";

/** The rows of a matrix, each followed by its entry of the offset. */
export type Affine = readonly Point[];

function linearMap(dimension: number, entry: (row: number, column: number) => number, offset: Point = []): Affine {
  return tabulate(dimension, (i) => [...tabulate(dimension, (j) => entry(i, j)), offset[i] ?? 0]);
}

export function scaling(factor: number, offset?: Point, dimension = 3): Affine {
  return linearMap(dimension, (i, j) => (i === j ? factor : 0), offset);
}

/** `inner`, and then `outer`. */
export function composed(outer: Affine, inner: Affine): Affine {
  return outer.map((row) =>
    inner[0].map((_, j) => inner.reduce((sum, from, k) => sum + row[k] * from[j], j === inner.length ? row[j] : 0)),
  );
}

/** The image of a patch. Coordinates that it lacks count as zero. */
export function mapPatch(shape: Patch, map: Affine): Patch {
  const count = productOf(netSizes(shape));
  const weights = weightsOf(shape);
  const net = new Float64Array(count * (map.length + Number(shape.rational)));
  for (const [j, row] of map.entries()) {
    for (let i = 0; i < count; i++) {
      let sum = row[row.length - 1] * (weights?.[i] ?? 1);
      for (let k = 0; k < shape.physicalDimension; k++) sum += row[k] * shape.net[k * count + i];
      net[j * count + i] = sum;
    }
  }
  if (weights) net.set(weights, map.length * count);
  return changedPatch(shape, { physicalDimension: map.length, net });
}

/** The steps of an affine map, which are taken in this order. All but the last keep `origin` in place. */
export interface Transformation {
  /** A square matrix, by rows. */
  readonly matrix?: readonly Point[];
  /** One factor, or one for each coordinate. */
  readonly scale?: number | Point;
  /** The normal of the mirror. */
  readonly mirror?: Point;
  /** In degrees, anticlockwise about `axis`. */
  readonly rotate?: number;
  /** The z axis by default. */
  readonly axis?: Point;
  readonly origin?: Point;
  readonly translate?: Point;
}

const STEPS = ["matrix", "scale", "mirror", "rotate", "axis", "origin", "translate"];

function affineOf(steps: Transformation, least: number): Affine {
  const unknown = Object.keys(steps).find((key) => !STEPS.includes(key));
  check(unknown === undefined, `${unknown}: unknown key. The keys are: ${STEPS.join(", ")}.`);
  const { matrix = [], scale = 1, mirror, rotate = 0, axis = [0, 0, 1], origin = [0], translate = [0] } = steps;
  const factors = typeof scale === "number" ? [scale] : scale;
  for (const [name, point] of Object.entries({ scale: factors, rotate: [rotate], origin, translate }))
    checkedPoint(point, name);
  check(factors.every(Boolean), "scale: a factor of 0 leaves no shape.");
  check(
    matrix.every((row) => checkedPoint(row, "matrix").length === matrix.length),
    "matrix: it must be square.",
  );
  const along = checkedAxis(axis, "axis");
  const normal = mirror ? checkedAxis(mirror, "mirror") : [];
  const rotationDimension = along[0] === 0 && along[1] === 0 ? 2 : 3;
  const turned = rotate === 0 ? 0 : rotationDimension;
  const n = Math.max(least, turned, ...[matrix, factors, mirror ?? [], origin, translate].map(({ length }) => length));
  const [cos, sin] = direction(rotate);
  const same = (i: number, j: number) => Number(i === j);
  // Rodrigues' formula.
  const rotation = (i: number, j: number) =>
    cos * same(i, j) +
    sin *
      cross(
        along,
        tabulate(3, (k) => same(k, j)),
      )[i] +
    (1 - cos) * along[i] * along[j];
  return [
    linearMap(
      n,
      same,
      origin.map((x) => -x),
    ),
    linearMap(n, (i, j) => matrix[i]?.[j] ?? same(i, j)),
    linearMap(n, (i, j) => same(i, j) * (typeof scale === "number" ? scale : (scale[i] ?? 1))),
    linearMap(n, (i, j) => same(i, j) - 2 * (normal[i] ?? 0) * (normal[j] ?? 0)),
    linearMap(n, (i, j) => (i < 3 && j < 3 ? rotation(i, j) : same(i, j)), origin),
    linearMap(n, same, translate),
  ].reduce((inner, outer) => composed(outer, inner));
}

/** A patch under an affine map. Vectors of more coordinates lift it into their space. */
export function transform(shape: Patch, steps: Transformation): Patch;
/** A geometry of patches under an affine map, with its names. */
export function transform(shape: Geometry, steps: Transformation): PatchGeometry;
export function transform(shape: Patch | Geometry, steps: Transformation): Patch | PatchGeometry {
  check("net" in shape || shape.kind === "patches", "expected a patch, or a geometry of patches.");
  const map = affineOf(steps, shape.physicalDimension);
  if ("net" in shape) return mapPatch(shape, map);
  const geometry = shape as PatchGeometry;
  return patchGeometry(
    geometry.patches.map((part) => mapPatch(part, map)),
    optionsOf(geometry),
  );
}
