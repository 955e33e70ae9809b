// Fields as JSON, from which they can be evaluated again.
import * as v from "valibot";
import { atPlace } from "../base/errors.js";
import { Field, type Numeric } from "../forms/field.js";
import { HIGHEST_DEGREE } from "../geometry/basis.js";
import { cylinderOver } from "../geometry/cylinder.js";
import { demand } from "../geometry/shapes/checks.js";
import { untrimmed } from "../geometry/trimmed.js";
import { fromPieces, piecesOfField } from "../io/fields/pieces.js";
import { restoredQuantities, savedQuantities } from "../io/fields/quantities.js";
import { parseJson } from "../io/json.js";
import { sourceFile } from "../io/read.js";
import { fileError } from "../io/text.js";
import { geometryData, jsonText } from "../io/writers/json.js";
import { inlineGeometry } from "./geometry.js";
import { geometrySchema, patchSchema } from "./schema/geometry.js";
import { built, isRecord, list, named, positive, text, whole } from "./schema/values.js";
import { validate } from "./validate.js";

const [FORMAT, VERSION] = ["knotspan-field", 1];

const numbers = built<readonly number[]>(
  "a list of numbers",
  (input) => Array.isArray(input) && input.every(Number.isFinite),
);
const index = whole(0, 2 ** 31 - 1);
const isShaped = (input: unknown): boolean =>
  typeof input === "number" || (Array.isArray(input) && input.length > 0 && input.every(isShaped));
const pieceEntries = {
  patchIndex: index,
  rational: v.boolean("true or false"),
  degree: list(whole(0, HIGHEST_DEGREE)),
  values: list(numbers),
};

const fieldSchema = v.strictObject({
  format: text,
  version: index,
  geometry: geometrySchema,
  end: v.optional(positive),
  components: whole(1, 64),
  elements: index,
  continuity: v.optional(whole(-1)),
  pieces: list(
    v.variant("kind", [
      v.strictObject({
        kind: v.literal("tensor"),
        ...pieceEntries,
        patch: patchSchema,
        knots: list(numbers),
        firstElement: index,
      }),
      v.strictObject({
        kind: v.literal("cells"),
        ...pieceEntries,
        elements: list(index),
        mapDegree: list(whole(1, HIGHEST_DEGREE)),
        map: list(numbers),
      }),
    ]),
  ),
  boundary: v.optional(
    named(list(v.strictObject({ block: index, face: v.optional(index), cells: v.optional(list(index)) }))),
  ),
  elementData: named(numbers),
  quantities: v.strictObject({
    nodes: list(v.tupleWithRest([text], v.number("a number"), "a list")),
    values: named(built<Numeric>("nodes", isShaped)),
  }),
});

/** A field, on any space, as the text of a `.json` file that `parseField` reads. */
export function formatField(field: Field): string {
  const content = {
    format: FORMAT,
    version: VERSION,
    geometry: geometryData(untrimmed(field.space.geometry)),
    ...(field.space.geometry.kind === "space-time" && { end: field.space.geometry.end }),
    ...piecesOfField(field),
    elementData: Object.fromEntries(Object.entries(field.elementData).map(([name, values]) => [name, [...values]])),
    quantities: savedQuantities(field),
  };
  return `${jsonText(content)}\n`;
}

/** The field that `formatField` saved, with its geometry and its derived quantities. `name` is for messages. */
export function parseField(
  contents: Uint8Array | ArrayBuffer | string,
  { name = "field" }: { readonly name?: string } = {},
): Field {
  const content = parseJson(sourceFile(contents, name).text, name);
  if (!isRecord(content) || content.format !== FORMAT)
    throw fileError(name, undefined, "this is no saved field. Write one with --out NAME.json, or with formatField().");
  if (content.version !== VERSION)
    throw fileError(name, undefined, `only version ${VERSION} of the format can be read. Update knotspan.`);
  return atPlace(name, () => {
    const saved = validate(fieldSchema, content);
    const base = untrimmed(inlineGeometry(saved.geometry));
    const { space, coefficients } = fromPieces(saved, saved.end === undefined ? base : cylinderOver(base, saved.end));
    const field = new Field(space, coefficients, undefined, restoredQuantities(saved.quantities, space));
    for (const [key, values] of Object.entries(saved.elementData)) {
      demand(values.length === space.elements, `elementData.${key}: expected ${space.elements} values.`);
      field.elementData[key] = new Float64Array(values);
    }
    return field;
  });
}
