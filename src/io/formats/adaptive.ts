import type { Format } from "../format.js";

/** The formats of locally refined splines. They are tried before the others. */
export const ADAPTIVE_FORMATS: readonly Format[] = [];
