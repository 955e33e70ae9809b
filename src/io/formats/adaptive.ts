import type { Format } from "../format.js";
import { gismoThb } from "./gismoThb.js";
import { iga } from "./iga.js";

/** The formats of locally refined splines. They are tried before the others. */
export const ADAPTIVE_FORMATS: readonly Format[] = [gismoThb, iga];
