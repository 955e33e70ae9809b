import type { PointFunction } from "./data.js";
import type { Field } from "./field.js";

/**
 * A number, a formula, a function, a discrete field, a list of these for a vector or matrix, or one for each patch or named
 * subdomain. In a problem it may also be the file of a saved solution.
 */
export type Coefficient =
  | number
  | string
  | PointFunction
  | Field
  | readonly Coefficient[]
  | { readonly byPatch: readonly Coefficient[] }
  | { readonly bySubdomain: { readonly [name: string]: Coefficient } }
  | { readonly field: string };
