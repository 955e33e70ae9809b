import { dirname, extname, join } from "node:path";
import { atPlace, KnotspanError } from "../base/errors.js";
import type { Field } from "../forms/field.js";
import { sampleField, type SampleOptions } from "../forms/sampling.js";
import { fieldAtTime, frameTimes, isSpaceTime } from "../forms/timeSlice.js";
import type { Geometry } from "../geometry/geometry.js";
import { csvOf } from "../io/csv.js";
import { modeSamples } from "../io/fields/modes.js";
import { formatVtu, pvdText, vtuOf } from "../io/vtu.js";
import { formatGeometry, type WriteOptions } from "../io/write.js";
import { formatResult, parseResult, type SavedResult } from "../problem/fieldFile.js";
import { hasField } from "../problem/frames.js";
import type { Result } from "../problem/result.js";
import { checkWritable } from "./destinations.js";
import { readBytes, writeSeries, writeWhole } from "./files.js";
import { frameEntry } from "./series.js";

/** A solution, the steps that led to it, or its modes. */
type Output = SavedResult & Pick<Result, "steps">;

type Writer = (path: string, output: Output, options: SampleOptions) => void;

const samplesOf = ({ field, modes }: Output, options: SampleOptions) =>
  modes?.length ? modeSamples(modes, options) : sampleField(field, options);

const WRITERS = new Map<string, Writer>([
  [".vtu", (path, output, options) => writeWhole(path, vtuOf(samplesOf(output, options)))],
  [".csv", (path, output, options) => writeWhole(path, csvOf(samplesOf(output, options)))],
  [".json", (path, output) => writeWhole(path, formatResult(output), "saved field")],
  [
    ".pvd",
    (path, { field, steps, modes }, options) => {
      const kept = isSpaceTime(field.space)
        ? frameTimes(field.space, 200).map((time) => ({ time, field: fieldAtTime(field, time) }))
        : steps?.filter(hasField);
      const frames = modes ?? kept?.map((step) => step.field) ?? [field];
      // Modes count from 1, as their names in a .vtu file do.
      const entries = frames.map((_, k) => frameEntry(path, k, modes ? k + 1 : (kept?.[k].time ?? k)));
      writeSeries([
        ...entries.map(({ file }, k) => [join(dirname(path), file), () => formatVtu(frames[k], options)] as const),
        [path, () => pvdText(entries)],
      ]);
    },
  ],
]);

const GEOMETRY_FORMATS = new Map<string, WriteOptions["format"]>([
  [".json", "json"],
  [".xml", "gismo"],
  [".txt", "geopdes"],
  [".dat", "geopdes"],
  [".igs", "iges"],
  [".iges", "iges"],
  [".obj", "obj"],
  [".stl", "stl"],
]);

function byExtension<T>(table: ReadonlyMap<string, T>, path: string): T {
  const entry = table.get(extname(path).toLowerCase());
  if (!entry)
    throw new KnotspanError(
      "invalid-argument",
      `${path}: the name must end in one of ${[...table.keys()].join(", ")}.`,
    );
  return entry;
}

/** The format that a path asks for. It is checked before solving, so that no result is lost to a bad path. */
export function formatterFor(path: string): Writer {
  const writer = byExtension(WRITERS, path);
  checkWritable(path, extname(path).toLowerCase() === ".json" ? "saved field" : undefined);
  return writer;
}

export function geometryFormatFor(path: string): WriteOptions["format"] {
  return byExtension(GEOMETRY_FORMATS, path);
}

/**
 * Writes a result in the format that the path's extension names: `.vtu` or `.csv` with the solution or all modes, `.pvd`
 * with a `.vtu` file beside it for each mode, each time slice or each step that has kept its field, or `.json` which `readResult` loads again.
 */
export function writeResult(
  path: string,
  result: SavedResult & Pick<Result, "steps">,
  options: SampleOptions = {},
): void {
  formatterFor(path)(path, result, options);
}

/** Writes a field in the format that the path's extension names. The file is written whole or not at all. */
export function writeField(path: string, field: Field, options: SampleOptions = {}): void {
  formatterFor(path)(path, { field }, options);
}

/** Loads a `.json` file that `writeResult` or `--out` wrote: the field, and the time or the modes of its result. */
export async function readResult(path: string): Promise<SavedResult> {
  return parseResult(await readBytes(path), { name: path });
}

/** Loads a field from a `.json` file that `writeField` or `--out` wrote. */
export async function readField(path: string): Promise<Field> {
  return (await readResult(path)).field;
}

/** Writes a geometry, by default in the format that the path's extension names. */
export function writeGeometry(path: string, geometry: Geometry, options: Partial<WriteOptions> = {}): void {
  const format = options.format ?? geometryFormatFor(path);
  writeWhole(
    path,
    atPlace(path, () => formatGeometry(geometry, { ...options, format })),
  );
}
