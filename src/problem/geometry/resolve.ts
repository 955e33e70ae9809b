import { atPlace } from "../../base/errors.js";
import { geometryFromCurves } from "../../geometry/build/coons.js";
import { type Geometry, isGeometry, untrimmed } from "../../geometry/geometry.js";
import type { RhinoModule } from "../../io/formats/rhinoModule.js";
import { readNamed } from "../files.js";
import { geometrySchema, type GeometrySpec } from "../schema/geometry.js";
import type { Problem } from "../schema/problem.js";
import { validate } from "../schema/validate.js";
import type { ReadOptions } from "./geometryFile.js";
import { curveFile, inlineGeometry } from "./inline.js";

let loadRhino: ((name: string) => Promise<RhinoModule>) | undefined;

/** Sets how the module for Rhino files is loaded. Node loads it on demand, while a browser app passes it in. */
export function setRhinoLoader(loader: typeof loadRhino): void {
  loadRhino = loader;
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
