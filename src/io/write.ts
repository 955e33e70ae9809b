import { KnotspanError } from "../base/errors.js";
import { type Geometry, isGeometry, untrimmed } from "../geometry/geometry.js";
import { geopdesText } from "./writers/geopdes.js";
import { gismoText } from "./writers/gismo.js";
import { igesText } from "./writers/iges.js";
import { geometryData, jsonText } from "./writers/json.js";
import { objText, piecesOf, stlText } from "./writers/sampled.js";

export const WRITTEN_FORMATS = ["json", "gismo", "geopdes", "iges", "obj", "stl"] as const;

/** The format in which a geometry is written. */
export interface WriteOptions {
  /** `obj` and `stl` are sampled, and hold the boundary of a solid. The others are exact. */
  readonly format: (typeof WRITTEN_FORMATS)[number];
  /** For `obj` and `stl`: pieces per knot span in each direction. By default enough to look curved. */
  readonly parts?: number;
}

/** A geometry as the text of a file. */
export function formatGeometry(source: Geometry, options: WriteOptions): string {
  const { format, parts }: Partial<WriteOptions> = options ?? {};
  if (!isGeometry(source) || !WRITTEN_FORMATS.includes(format))
    throw new KnotspanError(
      "invalid-argument",
      `expected a geometry, and a format among ${WRITTEN_FORMATS.join(", ")}.`,
    );
  const geometry = untrimmed(source);
  const refuse = (what: string, cure: string) =>
    new KnotspanError("unsupported", `the format ${format} holds no ${what}. ${cure}`);
  const sampled = format === "obj" || format === "stl";
  if (parts !== undefined && !(sampled && geometry.kind === "patches"))
    throw new KnotspanError("invalid-argument", "parts: only patches that go to obj or stl are sampled. Leave it out.");
  if (format === "json") return `${jsonText(geometryData(geometry))}\n`;
  if (geometry.physicalDimension > 3 && format !== "gismo") throw refuse("fourth dimension", "Use json.");
  if (format === "stl" && geometry.parametricDimension === 1) throw refuse("curves", "Use obj.");
  if (sampled) return (format === "obj" ? objText : stlText)(piecesOf(geometry, parts));
  if (geometry.kind === "mesh") throw refuse("meshes", "Use json, obj or stl.");
  if (format === "iges" && geometry.parametricDimension > 2)
    throw refuse("spline volumes", "Write the faces, by --boundary or boundaryOf(), or use json, gismo or geopdes.");
  return { gismo: gismoText, geopdes: geopdesText, iges: igesText }[format](geometry);
}
