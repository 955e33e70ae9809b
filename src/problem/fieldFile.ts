// Fields as JSON, from which they can be evaluated again.
import * as v from "valibot";
import { atPlace, KnotspanError } from "../base/errors.js";
import { Field, type Numeric } from "../forms/field.js";
import { HIGHEST_DEGREE } from "../geometry/basis.js";
import { demand } from "../geometry/checks.js";
import { cylinderOver, withNamedEnds } from "../geometry/cylinder.js";
import { untrimmed } from "../geometry/geometry.js";
import { layerOf, piecesOfField } from "../io/fields/pieces.js";
import { restoredQuantities, savedQuantities } from "../io/fields/quantities.js";
import { fieldsOn } from "../io/fields/savedSpace.js";
import { parseJson } from "../io/json.js";
import { sourceFile } from "../io/read.js";
import { asFileFault, fileError, FORMAT_VERSION } from "../io/text.js";
import { geometryData, jsonText } from "../io/writers/json.js";
import { inlineGeometry } from "./geometry/inline.js";
import type { Result } from "./result.js";
import { geometrySchema, patchSchema } from "./schema/geometry.js";
import { validate } from "./schema/validate.js";
import {
  built,
  formatVersion,
  isRecord,
  list,
  named,
  number,
  numbers,
  positive,
  text,
  whole,
} from "./schema/values.js";

export const FIELD_FORMAT = "knotspan-field";

/** What a `.json` file keeps of a result. */
export type SavedResult = Pick<Result, "field" | "time" | "eigenvalues" | "modes">;

const index = whole(0, 2 ** 31 - 1);
const isShaped = (input: unknown): boolean =>
  typeof input === "number" || (Array.isArray(input) && input.length > 0 && input.every(isShaped));
const pieceEntries = {
  rational: v.boolean("true or false"),
  degree: list(whole(0, HIGHEST_DEGREE)),
  knots: v.optional(list(numbers)),
  values: list(numbers),
};
const layerEntries = { components: whole(1, 64), continuity: v.optional(whole(-1)) };

const fieldSchema = v.strictObject({
  format: text,
  version: formatVersion,
  geometry: geometrySchema,
  end: v.optional(positive),
  time: v.optional(number),
  label: v.optional(text),
  ...layerEntries,
  elements: index,
  pieces: list(
    v.variant("kind", [
      v.strictObject({
        kind: v.literal("tensor"),
        ...pieceEntries,
        patchIndex: index,
        patch: patchSchema,
        firstElement: index,
      }),
      v.strictObject({
        kind: v.literal("cells"),
        ...pieceEntries,
        patchIndex: index,
        elements: list(index),
        mapDegree: list(whole(1, HIGHEST_DEGREE)),
        map: list(numbers),
      }),
    ]),
  ),
  boundary: named(list(v.strictObject({ block: index, face: v.optional(index), cells: v.optional(list(index)) }))),
  elementData: named(numbers),
  quantities: v.strictObject({
    nodes: list(v.tupleWithRest([text], v.number("a number"), "a list")),
    values: named(built<Numeric>("nodes", isShaped)),
    fields: v.optional(list(v.strictObject({ ...layerEntries, pieces: list(v.strictObject(pieceEntries)) }))),
  }),
  // The values of each piece, in place of those of the field.
  modes: v.optional(list(v.strictObject({ eigenvalue: number, values: list(list(numbers)) }))),
});

/** A result's field, and its time or its modes, as the text of a `.json` file that `parseResult` reads. */
export function formatResult(result: SavedResult): string {
  const { field, time, modes, eigenvalues = [] } = result ?? {};
  if (field?.kind !== "field" || (modes && modes.length !== eigenvalues.length))
    throw new KnotspanError("invalid-argument", "expected a field, and with modes an eigenvalue for each.");
  const { geometry } = field.space;
  const content = {
    format: FIELD_FORMAT,
    version: FORMAT_VERSION,
    geometry: geometryData(untrimmed(geometry)),
    ...(geometry.kind === "space-time" && { end: geometry.end }),
    time,
    label: field.label,
    ...piecesOfField(field),
    elementData: Object.fromEntries(Object.entries(field.elementData).map(([name, values]) => [name, [...values]])),
    quantities: savedQuantities(field),
    modes: modes?.map((mode, k) => ({
      eigenvalue: eigenvalues[k],
      values: layerOf(mode).pieces.map(({ values }) => values),
    })),
  };
  return `${jsonText(content)}\n`;
}

/** A field, on any space, as the text of a `.json` file that `parseField` reads. */
export function formatField(field: Field): string {
  return formatResult({ field });
}

function resultOf(saved: v.InferOutput<typeof fieldSchema>): SavedResult {
  const { end, time, pieces, modes } = saved;
  const base = untrimmed(inlineGeometry(saved.geometry));
  const fieldOf = fieldsOn(saved, end === undefined ? base : withNamedEnds(cylinderOver(base, end)));
  const { space, coefficients } = fieldOf(saved);
  const quantities = restoredQuantities(saved.quantities, saved.quantities.fields?.map(fieldOf) ?? [], space);
  const field = new Field(space, coefficients, undefined, quantities);
  if (saved.label) field.label = saved.label;
  for (const [key, values] of Object.entries(saved.elementData)) {
    demand(values.length === space.elements, `elementData.${key}: expected ${space.elements} values.`);
    field.elementData[key] = new Float64Array(values);
  }
  const shapes = modes?.map(({ values }, mode) => {
    demand(values.length === pieces.length, `modes[${mode}]: expected values for ${pieces.length} pieces.`);
    const own = fieldOf({ ...saved, pieces: pieces.map((piece, k) => ({ ...piece, values: values[k] })) });
    return new Field(space, own.coefficients, undefined, quantities);
  });
  return {
    field,
    ...(time !== undefined && { time }),
    ...(modes && { eigenvalues: modes.map(({ eigenvalue }) => eigenvalue), modes: shapes }),
  };
}

/** All that a saved field holds: the field, and the time or the modes of its result. `name` is for messages. */
export function parseResult(
  contents: Uint8Array | ArrayBuffer | string,
  { name = "field" }: { readonly name?: string } = {},
): SavedResult {
  const content = parseJson(sourceFile(contents, name).text, name);
  if (!isRecord(content) || content.format !== FIELD_FORMAT)
    throw fileError(name, undefined, "this is no saved field. Write one with --out NAME.json, or with formatField().");
  return atPlace(name, () => asFileFault(() => resultOf(validate(fieldSchema, content))));
}

/** The field that `formatField` saved, with its geometry and its derived quantities. `name` is for messages. */
export function parseField(
  contents: Uint8Array | ArrayBuffer | string,
  options: { readonly name?: string } = {},
): Field {
  return parseResult(contents, options).field;
}
