import type { Geometry } from "../geometry/geometry.js";
import { readGeopdes } from "./formats/geopdes.js";
import { readGismo } from "./formats/gismo.js";
import { decodeText, fileError } from "./text.js";

/** Reads a geometry from the contents of a file, whose format it recognises. `name` is for messages. */
export function parseGeometry(
  contents: Uint8Array | string,
  { name = "geometry" }: { readonly name?: string } = {},
): Geometry {
  const text = decodeText(typeof contents === "string" ? new TextEncoder().encode(contents) : contents);
  const [start] = /^[ \t]*[^#\s].*/m.exec(text) ?? [""];
  if (/^\s*</.test(start)) return readGismo(text, name);
  if (/^[\s\d]+$/.test(start)) return readGeopdes(text, name);
  throw fileError(
    name,
    undefined,
    `${text.trim() === "" ? "the file is empty" : "this is no geometry format that is known"}. G+Smo XML and GeoPDEs files can be read.`,
  );
}
