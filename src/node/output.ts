import { existsSync } from "node:fs";
import { dirname, extname } from "node:path";
import { KnotspanError } from "../base/errors.js";
import type { Field } from "../forms/field.js";
import type { SampleOptions } from "../forms/sampling.js";
import { formatCsv } from "../io/csv.js";
import { formatVtu } from "../io/vtu.js";
import type { Result } from "../problem/result.js";
import { writeWhole } from "./files.js";

type Formatter = (field: Field, options: SampleOptions) => string | Uint8Array;

const FORMATTERS = new Map<string, Formatter>([
  [".vtu", formatVtu],
  [".csv", formatCsv],
]);

/** The format that a path asks for. It is checked before solving, so that no result is lost to a bad path. */
export function formatterFor(path: string): Formatter {
  const formatter = FORMATTERS.get(extname(path).toLowerCase());
  if (!formatter)
    throw new KnotspanError(
      "invalid-argument",
      `${path}: the name must end in one of ${[...FORMATTERS.keys()].join(", ")}.`,
    );
  if (!existsSync(dirname(path)))
    throw new KnotspanError("invalid-file", `${path}: there is no folder ${dirname(path)}. Create it first.`);
  return formatter;
}

/** Writes the solution of a problem to the file that `--out` names. */
export function writeResult(path: string, result: Result): void {
  writeField(path, result.field);
}

/** Writes a field in the format that the path's extension names. The file is written whole or not at all. */
export function writeField(path: string, field: Field, options: SampleOptions = {}): void {
  writeWhole(path, formatterFor(path)(field, options));
}
