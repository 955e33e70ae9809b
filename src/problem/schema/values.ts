// The building blocks of the schema. Unlike a union, `oneOf` checks only the form that was meant, so errors are exact.
import * as v from "valibot";
import { type Coefficient } from "../../forms/coefficient.js";
import { FORMAT_VERSION, parseNumber } from "../../io/text.js";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** One of several forms. `choose` gives the index of the one that an input is meant to be. */
export function oneOf<const T extends readonly v.GenericSchema[]>(forms: T, choose: (input: unknown) => number) {
  // The JSON Schema is made by a call without an input.
  return v.lazy((input): v.GenericSchema =>
    input === undefined ? v.union(forms) : forms[choose(input)],
  ) as unknown as v.GenericSchema<v.InferInput<T[number]>, v.InferOutput<T[number]>>;
}

/** The type of an optional key. It has a name because, spelt out in a declaration file, it is too deep for the compiler. */
export interface Option<Input, Output> extends v.OptionalSchema<v.GenericSchema<Input, Output>, undefined> {}

/** An optional key, with its line in the reference. */
export function option<const T extends v.GenericSchema>(
  schema: T,
  description: string,
): Option<v.InferInput<T>, v.InferOutput<T>> {
  return v.optional(described(schema, description));
}

export function described<const T extends v.GenericSchema>(schema: T, description: string) {
  return v.pipe(schema, v.description(description)) as unknown as v.GenericSchema<v.InferInput<T>, v.InferOutput<T>>;
}

/** A list that programs may pass as a read-only one. */
export function list<const T extends v.GenericSchema>(item: T) {
  return v.array(item, "a list") as unknown as v.GenericSchema<readonly v.InferInput<T>[], readonly v.InferOutput<T>[]>;
}

/** A number, which a file may also give as text. */
function numeric(schema: v.GenericSchema<number>): v.GenericSchema<number> {
  const fromText = v.pipe(v.string(), v.transform(parseNumber), schema);
  const isText = (input: unknown) => typeof input === "string" && Number.isFinite(parseNumber(input.trim()));
  return v.lazy((input) =>
    isText(input) ? v.pipe(v.string(), v.trim(), fromText) : schema,
  ) as v.GenericSchema<number>;
}

export const number = numeric(v.pipe(v.number("a number"), v.finite("a finite number")));
export const positive = numeric(
  v.pipe(v.number("a number"), v.finite("a finite number"), v.gtValue(0, "a positive number")),
);

const plainNumbers = built<readonly number[]>("a list of numbers", Array.isArray);

/** A list of numbers. A file may hold millions, so they are checked in one fast pass, and one by one only to find a fault. */
export const numbers = oneOf([plainNumbers, list(number)], (input) =>
  Number(!Array.isArray(input) || !input.every(Number.isFinite)),
);

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): v.GenericSchema<number> {
  const expected = `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ""}`;
  return numeric(
    v.pipe(v.number(expected), v.integer(expected), v.minValue(least, expected), v.maxValue(most, expected)),
  );
}

/** The version of a file. `validate` reports a newer one before any other fault, since it explains them all. */
export const formatVersion = whole(1, FORMAT_VERSION);

/** One value, or one for each direction. */
export function perDirection(item: v.GenericSchema<number>) {
  return oneOf([item, list(item)], (input) => Number(Array.isArray(input)));
}

export const text = v.string("a text");
export const point = list(number);

/** Something that only a program can pass: a function or a built object. */
export function built<T>(expected: string, test: (input: unknown) => boolean): v.GenericSchema<T> {
  return v.custom<T>(test, expected);
}

const isLive = (input: unknown) =>
  typeof input === "function" ||
  (isRecord(input) && input.kind === "field" && input.coefficients instanceof Float64Array);
const coefficients = list(v.lazy(() => coefficient));

export const coefficient: v.GenericSchema<Coefficient> = oneOf(
  [
    number,
    text,
    coefficients,
    v.strictObject({ byPatch: coefficients }),
    built<Coefficient>("a number, a formula or a list of these", isLive),
    v.strictObject({ bySubdomain: named(v.lazy(() => coefficient)) }),
    v.strictObject({ field: text }),
  ],
  (input) => {
    if (typeof input === "number") return 0;
    if (typeof input === "string") return 1;
    if (Array.isArray(input)) return 2;
    if (!isRecord(input) || isLive(input)) return 4;
    if ("bySubdomain" in input) return 5;
    return "field" in input ? 6 : 3;
  },
);

/** Whether an object is meant as a coefficient, where it might also be a set of options. */
export function isCoefficientObject(input: Record<string, unknown>): boolean {
  return ["byPatch", "bySubdomain", "field", "coefficients"].some((key) => key in input);
}

/** Values by a name that the user chooses. */
export function named<const T extends v.GenericSchema>(item: T) {
  const names = v.record(v.string(), item, "an object");
  const refused = (input: unknown) =>
    Array.isArray(input) ||
    (isRecord(input) && ["__proto__", "prototype", "constructor"].some((key) => Object.hasOwn(input, key)));
  const other = v.never("an object, none of whose keys is __proto__, prototype or constructor");
  return v.lazy((input) => (refused(input) ? other : names)) as unknown as v.GenericSchema<
    Readonly<Record<string, v.InferInput<T>>>,
    Readonly<Record<string, v.InferOutput<T>>>
  >;
}
