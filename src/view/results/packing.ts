// The contents of a report as text that is safe inside a page: JSON, deflated, in base64.
import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import type { SampledFrame } from "../../api/pictures.js";
import { fromBase64, toBase64 } from "../../io/base64.js";
import type { Convergence } from "./convergence.js";
import type { Figures } from "./figures.js";

export interface Report {
  readonly title: string;
  readonly description?: string;
  readonly problem: string;
  readonly figures: Figures;
  readonly frames: readonly SampledFrame[];
  readonly convergence?: Convergence;
}

const TYPES = { Int32Array, Float32Array, Float64Array };

const deflated = (bytes: Uint8Array) => toBase64(deflateSync(bytes, { level: 3 }));
const inflated = (text: string) => inflateSync(fromBase64(text) as Uint8Array).slice();

/** A line for the structure, then one for each array. Single precision is plenty for what only gives a colour. */
export function packReport(report: Report): string {
  const arrays: string[] = [];
  const structure = JSON.stringify(report, (key, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof Int32Array)) return value;
    const fits = key === "values" && value.every((x) => Math.abs(x) < 1e37) && value.some((x) => Math.abs(x) > 1e-25);
    const array = fits ? new Float32Array(value) : value;
    const line = arrays.push(deflated(new Uint8Array(array.buffer, array.byteOffset, array.byteLength)));
    return { $type: array.constructor.name, line };
  });
  return [deflated(strToU8(structure)), ...arrays].join("\n");
}

export function unpackReport(text: string): Report {
  const lines = text.trim().split("\n");
  return JSON.parse(strFromU8(inflated(lines[0])), (_, value: { $type?: keyof typeof TYPES; line: number } | null) => {
    if (typeof value?.$type !== "string") return value;
    const array = new TYPES[value.$type](inflated(lines[value.line]).buffer);
    return array instanceof Float32Array ? new Float64Array(array) : array;
  }) as Report;
}
