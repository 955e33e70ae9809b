// The state of a run in time, as plain data from which it can go on.
import * as v from "valibot";
import { formatVersion, named, number, numbers, text } from "./values.js";

export const CHECKPOINT_FORMAT = "knotspan-checkpoint";

/** What `time.resume` takes. It survives `JSON.stringify` without loss. */
export interface Checkpoint {
  readonly format: typeof CHECKPOINT_FORMAT;
  readonly version: number;
  readonly time: number;
  /** The constants of the equation. */
  readonly material: Readonly<Record<string, number>>;
  /** A digest of the geometry and of the kind of space. */
  readonly space: string;
  /** For each cell of a hierarchy, depth first, a 1 if it is split and else a 0. */
  readonly mesh: string;
  /** The coefficients of the solution, and of its derivative in time. */
  readonly values: readonly number[];
  readonly rates: readonly number[];
}

export const checkpointSchema = v.strictObject({
  format: v.literal(CHECKPOINT_FORMAT),
  version: formatVersion,
  time: v.pipe(number, v.minValue(0, "a number from 0")),
  material: named(number),
  space: text,
  mesh: text,
  values: numbers,
  rates: numbers,
});
