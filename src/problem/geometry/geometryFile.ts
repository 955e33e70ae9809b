// Geometry from the contents of a file. The readers are loaded with this module, when a file is first opened.
import * as v from "valibot";
import { atPlace } from "../../base/errors.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { Format } from "../../io/format.js";
import { rhino } from "../../io/formats/rhino.js";
import type { RhinoModule } from "../../io/formats/rhinoModule.js";
import { parseJson } from "../../io/json.js";
import { readSource, sourceFile } from "../../io/read.js";
import { geometrySchema } from "../schema/geometry.js";
import { withKnownSpelling } from "../schema/keywords.js";
import { validate } from "../schema/validate.js";
import { formatVersion, isRecord } from "../schema/values.js";
import { inlineGeometry } from "./inline.js";

/** What a reader of geometry files may need. */
export interface ReadOptions {
  /** For Rhino files: the loaded rhino3dm module. In Node, `loadGeometry` loads it by itself. */
  readonly rhino?: RhinoModule;
}

const versioned = v.object({ version: v.optional(formatVersion) });

/** Our own format: the `geometry` of a problem, alone or within a problem or a saved field. */
const json: Format = {
  title: "knotspan JSON",
  recognises: ({ head }) => /^\s*(\{|\/[/*])/.test(head),
  read({ text, name }) {
    const content = parseJson(text, name);
    const [part, root] = isRecord(content) && "geometry" in content ? [content.geometry, "geometry"] : [content, ""];
    const given = withKnownSpelling(geometrySchema, part);
    const {
      version: _version,
      $schema: _schema,
      description: _description,
      ...rest
    } = isRecord(given) ? given : ({} as Record<string, unknown>);
    const geometry = atPlace(name, () => {
      for (const holder of [content, given]) if (isRecord(holder)) validate(versioned, holder);
      return inlineGeometry(validate(geometrySchema, isRecord(given) ? rest : given, root));
    });
    return { ...geometry, format: "json" };
  },
};

/** Reads a geometry from the contents of a file, whose format it recognises. `name` is for messages. */
export function parseGeometry(
  contents: Uint8Array | ArrayBuffer | string,
  { name = "geometry", rhino: library }: ReadOptions & { readonly name?: string } = {},
): Geometry {
  return readSource(sourceFile(contents, name, library), [json]);
}

export function isRhinoFile(contents: Uint8Array | ArrayBuffer, name: string): boolean {
  return rhino.recognises(sourceFile(contents, name));
}
