import { atPlace, KnotspanError } from "../../base/errors.js";
import { geometryFromCurves } from "../../geometry/build/coons.js";
import { type Geometry, isGeometry } from "../../geometry/geometry.js";
import { type PatchGeometry, patchGeometry } from "../../geometry/multipatch.js";
import { patch, type PatchData } from "../../geometry/patch.js";
import { box, lshape } from "../../geometry/shapes/box.js";
import { polygon } from "../../geometry/shapes/polygon.js";
import { annulus, ball, disk, sphere } from "../../geometry/shapes/round.js";
import { untrimmed } from "../../geometry/trimmed.js";
import type { RhinoModule } from "../../io/formats/rhino.js";
import { readNamed } from "../files.js";
import { type GeometrySpec, geometrySchema, shapeSchema } from "../schema/geometry.js";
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

let loadRhino: ((name: string) => Promise<RhinoModule>) | undefined;

/** Node loads the module for Rhino files when it meets one, where a browser app passes it in. */
export function setRhinoLoader(loader: typeof loadRhino): void {
  loadRhino = loader;
}

/** What a reader of geometry files may need. */
export interface ReadOptions {
  /** For Rhino files: the loaded rhino3dm module. In Node, `loadGeometry` loads it by itself. */
  readonly rhino?: RhinoModule;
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

function curveFile(spec: object): string | undefined {
  return "curves" in spec && typeof spec.curves === "string" ? spec.curves : undefined;
}

async function geometryOf(spec: GeometrySpec, options: ReadOptions = {}): Promise<Geometry> {
  if (isGeometry(spec)) return spec;
  if (typeof spec === "string" || spec instanceof URL || spec instanceof Blob) {
    const { name, contents } = await readNamed(spec, "geometry");
    const { isRhinoFile, parseGeometry } = await import("./geometryFile.js");
    const library = options.rhino ?? (isRhinoFile(contents, name) ? await loadRhino?.(name) : undefined);
    return parseGeometry(contents, { name, rhino: library });
  }
  const path = curveFile(spec);
  const curves = path === undefined ? undefined : await geometryOf(path, options);
  return atPlace(path ?? "geometry", () => (curves ? geometryFromCurves(curves) : inlineGeometry(spec)));
}

/** The domain that a checked `geometry` key describes. A model with trimmed faces is refused. */
export async function resolveGeometry(spec: GeometrySpec): Promise<Geometry> {
  const geometry = await geometryOf(spec);
  return atPlace(typeof spec === "string" ? spec : "geometry", () => untrimmed(geometry));
}

/** The geometry that a problem's `geometry` key would give: from a path, a URL, a `File` or a description. */
export async function loadGeometry(source: Problem["geometry"], options: ReadOptions = {}): Promise<Geometry> {
  return geometryOf(validate(geometrySchema, source, "geometry"), options);
}
