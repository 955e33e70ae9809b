// Geometry that a problem describes in itself, without a file.
import { atPlace, KnotspanError } from "../../base/errors.js";
import { geometryFromCurves } from "../../geometry/build/coons.js";
import { type Geometry, isGeometry } from "../../geometry/geometry.js";
import { type PatchGeometry, patchGeometry } from "../../geometry/multipatch.js";
import { patch, type PatchData } from "../../geometry/patch.js";
import { box, lshape } from "../../geometry/shapes/box.js";
import { polygon } from "../../geometry/shapes/polygon.js";
import { annulus, ball, disk, sphere } from "../../geometry/shapes/round.js";
import { type GeometrySpec, shapeSchema } from "../schema/geometry.js";
import type { Problem } from "../schema/problem.js";
import { validate } from "../schema/validate.js";
import { inlineMesh } from "./mesh.js";

/** A built-in shape, such as `{ shape: "disk", radius: 2 }`. */
export type Shape = Extract<Problem["geometry"], { shape: string }>;

const SHAPES: { [S in Shape as S["shape"]]: (measures: S) => PatchGeometry } = {
  box,
  annulus,
  disk,
  ball,
  sphere,
  lshape,
  polygon,
};

/** A built-in shape, described as in a problem file. */
export function shape(description: Shape): PatchGeometry {
  const checked = validate(shapeSchema, description);
  return (SHAPES[checked.shape] as (measures: Shape) => PatchGeometry)(checked);
}

/** The geometry that a description holds in itself. */
export function inlineGeometry(spec: GeometrySpec): Geometry {
  if (typeof spec === "string" || spec instanceof URL || spec instanceof Blob || isGeometry(spec) || curveFile(spec))
    throw new KnotspanError("invalid-file", "this names another file. Open that one.");
  if ("shape" in spec) return shape(spec);
  if ("vertices" in spec) return inlineMesh(spec);
  if ("curves" in spec) {
    const curves = spec.curves as readonly PatchData[];
    return geometryFromCurves(curves.map((data, k) => atPlace(`curves[${k}]`, () => patch(data))));
  }
  const { patches, boundaries, subdomains, unit, apart = [], joined = [] } = spec;
  return patchGeometry(patches, {
    boundaries,
    subdomains,
    unit,
    declared: { interfaces: joined, boundary: apart, binding: true },
  });
}

export function curveFile(spec: object): string | undefined {
  return "curves" in spec && typeof spec.curves === "string" ? spec.curves : undefined;
}
