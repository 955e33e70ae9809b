import { atPlace, KnotspanError } from "../base/errors.js";
import { type Geometry, isGeometry } from "../geometry/geometry.js";
import { type PatchGeometry, patchGeometry } from "../geometry/multipatch.js";
import { box, lshape } from "../geometry/shapes/box.js";
import { polygon } from "../geometry/shapes/polygon.js";
import { annulus, ball, disk, sphere } from "../geometry/shapes/round.js";
import { untrimmed } from "../geometry/trimmed.js";
import { parseGeometry } from "../io/read.js";
import { type GeometrySpec, geometrySchema, type Shape, shapeSchema } from "./schema/geometry.js";
import { validate } from "./validate.js";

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

let readFile = async (path: string | URL): Promise<Uint8Array> => {
  const response = await fetch(path).catch((cause: unknown) => {
    throw new KnotspanError("invalid-file", `${path}: the file cannot be fetched. Check the address.`, { cause });
  });
  if (!response.ok)
    throw new KnotspanError("invalid-file", `${path}: the server answers ${response.status}. Check the address.`);
  return new Uint8Array(await response.arrayBuffer());
};

/** Node reads paths from the disk, where a browser fetches them. */
export function setFileReader(reader: typeof readFile): void {
  readFile = reader;
}

/** The domain that a checked `geometry` key describes. A model with trimmed faces is refused. */
export async function resolveGeometry(spec: GeometrySpec): Promise<Geometry> {
  const geometry = await geometryOf(spec);
  return atPlace("geometry", () => untrimmed(geometry));
}

async function geometryOf(spec: GeometrySpec): Promise<Geometry> {
  if (isGeometry(spec)) return spec;
  if (typeof spec === "string" || spec instanceof URL) return parseGeometry(await readFile(spec), { name: `${spec}` });
  if (spec instanceof Blob)
    return parseGeometry(new Uint8Array(await spec.arrayBuffer()), { name: (spec as Partial<File>).name });
  return atPlace("geometry", () =>
    "shape" in spec ? shape(spec) : patchGeometry(spec.patches, { boundaries: spec.boundaries }),
  );
}

/** The geometry that a problem's `geometry` key would give: from a path, a URL, a `File`, a shape or patches. */
export async function loadGeometry(source: GeometrySpec): Promise<Geometry> {
  return geometryOf(validate(geometrySchema, source, "geometry"));
}
