import type { PointFunction } from "./data.js";
import type { Field } from "./field.js";

/** A number, a formula, a function, a discrete field, a list of these for a vector or matrix, or one per patch. */
export type Coefficient =
  number | string | PointFunction | Field | readonly Coefficient[] | { readonly byPatch: readonly Coefficient[] };
