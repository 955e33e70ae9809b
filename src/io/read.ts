import { once } from "../base/arrays.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Format, SourceFile } from "./format.js";
import { ADAPTIVE_FORMATS } from "./formats/adaptive.js";
import { geopdes } from "./formats/geopdes.js";
import { gismo } from "./formats/gismo.js";
import { checkSize, decodeText, fileError } from "./text.js";

/** The first that recognises a file reads it. */
const FORMATS: readonly Format[] = [...ADAPTIVE_FORMATS, geopdes, gismo];

export function sourceFile(contents: Uint8Array | string, name: string): SourceFile {
  checkSize(contents.length, name);
  const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  const text = once(() => decodeText(bytes));
  const start = decodeText(bytes.subarray(0, 1 << 17));
  const first = start.search(/^[^\S\n]*[^#\s]/m);
  return {
    name,
    bytes,
    head: first < 0 ? "" : start.slice(first, first + 8192),
    get text() {
      return text();
    },
  };
}

/** Reads a geometry from the contents of a file, whose format it recognises. `name` is for messages. */
export function parseGeometry(
  contents: Uint8Array | string,
  { name = "geometry" }: { readonly name?: string } = {},
): Geometry {
  const file = sourceFile(contents, name);
  const format = FORMATS.find(({ recognises }) => recognises(file));
  if (format) return format.read(file);
  const fault = file.head === "" ? "the file is empty" : "this is no geometry format that is known";
  throw fileError(name, undefined, `${fault}. These can be read: ${FORMATS.map(({ title }) => title).join(", ")}.`);
}
