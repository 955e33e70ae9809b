import { KnotspanError } from "../base/errors.js";
import { didYouMean, listOf } from "../base/wording.js";

/** A plane across a solid. The part on the viewer's side of it is removed. */
export interface Cut {
  readonly axis: "x" | "y" | "z";
  /** Where it lies in the bounding box, from 0 to 1. */
  readonly at: number;
}

/** What a viewer shows. Whatever is undefined is chosen to suit the samples. */
export interface ViewSettings {
  /** The frame of a series, counted from 0. By default the last. */
  readonly frame?: number;
  /** What gives the colour, such as `"u"`, `"|flux|"` or `"stress xy"`. By default `vonMises`, or else the solution. */
  readonly quantity?: string;
  /** Whether to draw the edges of the elements; true by default. */
  readonly edges?: boolean;
  /** Whether to draw lines of equal value; false by default. */
  readonly isolines?: boolean;
  /** Whether to write the names of the boundary's parts. By default only where there is no quantity. */
  readonly names?: boolean;
  /** The largest displacement, as a share of the model's size. A scalar on a planar domain becomes a height. */
  readonly deformation?: number;
  /** `null` leaves a solid whole. By default it is cut if its surface shows little of the field. */
  readonly cut?: Cut | null;
}

const isShare = (value: unknown) => typeof value === "number" && value >= 0 && value <= 1;
const flag = ["true or false", (value: unknown) => typeof value === "boolean"] as const;
const RULES = new Map<string, readonly [string, (value: unknown) => boolean]>([
  ["frame", ["a whole number from 0", (value) => Number.isInteger(value) && (value as number) >= 0]],
  ["quantity", ["a name", (value) => typeof value === "string"]],
  ["edges", flag],
  ["isolines", flag],
  ["names", flag],
  ["deformation", ["a number from 0 to 1", isShare]],
  [
    "cut",
    [
      'null, or { axis: "x", "y" or "z", at: a number from 0 to 1 }',
      (value) => value === null || (["x", "y", "z"].includes((value as Cut).axis) && isShare((value as Cut).at)),
    ],
  ],
]);

export function unknownName(place: string, name: string, known: readonly string[]): KnotspanError {
  return new KnotspanError(
    "invalid-argument",
    `${place}: "${name}" is not known.${didYouMean(name, known)} There are: ${listOf(known)}.`,
  );
}

export function checkSettings(settings: ViewSettings): ViewSettings {
  for (const [key, value] of Object.entries(settings)) {
    const rule = RULES.get(key);
    if (!rule) throw unknownName("settings", key, [...RULES.keys()]);
    if (value !== undefined && !rule[1](value))
      throw new KnotspanError("invalid-argument", `${key}: expected ${rule[0]}, but got ${JSON.stringify(value)}.`);
  }
  return settings;
}
