import { once } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Format, SourceFile } from "./format.js";
import { ADAPTIVE_FORMATS } from "./formats/adaptive.js";
import { geopdes } from "./formats/geopdes.js";
import { gismo } from "./formats/gismo.js";
import { gmsh } from "./formats/gmsh.js";
import { iges } from "./formats/iges.js";
import { mfem } from "./formats/mfem.js";
import { obj, off } from "./formats/polygons.js";
import { rhino } from "./formats/rhino.js";
import type { RhinoModule } from "./formats/rhinoModule.js";
import { step } from "./formats/step.js";
import { checkSize, decodeText, fileError, forgetLines } from "./text.js";

/** The formats of geometry files. The first that recognises a file reads it. */
const FORMATS: readonly Format[] = [...ADAPTIVE_FORMATS, rhino, step, iges, gmsh, mfem, off, obj, geopdes, gismo];

export function sourceFile(
  contents: Uint8Array | ArrayBuffer | string,
  name: string,
  library?: RhinoModule,
): SourceFile {
  const data = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  const bytes = data instanceof ArrayBuffer ? new Uint8Array(data) : data;
  if (!ArrayBuffer.isView(bytes))
    throw new KnotspanError("invalid-argument", "expected the contents of a file, as bytes or text.");
  checkSize(bytes.length, name);
  const text = once(() => decodeText(bytes));
  const start = decodeText(bytes.subarray(0, 1 << 17));
  const first = start.search(/^[^\S\n]*[^#\s]/m);
  return {
    name,
    bytes,
    rhino: library,
    head: first < 0 ? "" : start.slice(first, first + 8192),
    get text() {
      return text();
    },
  };
}

/** Reads a file in the format that its contents show. `more` are formats that higher layers know. */
export function readSource(file: SourceFile, more: readonly Format[]): Geometry {
  const formats = [...FORMATS, ...more];
  const format = formats.find(({ recognises }) => recognises(file));
  try {
    if (format) return format.read(file);
  } finally {
    forgetLines();
  }
  const fault = file.head === "" ? "the file is empty" : "this is no geometry format that is known";
  const titles = [...new Set(formats.map(({ title }) => title))].join(", ");
  throw fileError(file.name, undefined, `${fault}. These can be read: ${titles}.`);
}
