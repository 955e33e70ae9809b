// A PVD series that grows while a problem is being solved.
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import * as v from "valibot";
import { KnotspanError } from "../base/errors.js";
import type { SampleOptions } from "../forms/sampling.js";
import { formatVtu, pvdText } from "../io/vtu.js";
import type { Result } from "../problem/result.js";
import { validate } from "../problem/schema/validate.js";
import { whole } from "../problem/schema/values.js";
import { checkWritable } from "./destinations.js";
import { writeSeries, writeWhole } from "./files.js";

/** The options of `seriesWriter`. */
export interface SeriesOptions extends SampleOptions {
  /** Writes every n-th step; 1 by default. A run that is resumed counts its steps from the time 0. */
  readonly every?: number;
  /** Whether to keep the frames of an existing series up to the start of the first step, as when a run is resumed. */
  readonly append?: boolean;
}

/** A series of frames that is being written. */
export interface SeriesWriter {
  /** Writes a step as the next frame, at its time or else its number. Pass it as `onStep`. */
  readonly onStep: (step: Result) => void;
  /** Writes the last step if `every` has left it out. */
  finish(): void;
}

const optionsSchema = v.strictObject({
  parts: v.optional(whole(1)),
  every: v.optional(whole(1)),
  append: v.optional(v.boolean("true or false")),
});

/** The entry of frame k, whose file lies beside the series. */
export function frameEntry(path: string, k: number, time: number): { time: number; file: string } {
  return { time, file: `${basename(path, extname(path))}_${`${k}`.padStart(4, "0")}.vtu` };
}

/** The times in a series that was written to this path. Any other file is refused, and so stays as it is. */
function timesIn(path: string): number[] {
  if (!existsSync(path)) return [];
  const text = readFileSync(path, "utf8");
  const times = Array.from(text.matchAll(/timestep="([^"]*)"/g), ([, time]) => Number(time));
  if (text === pvdText(times.map((time, k) => frameEntry(path, k, time)))) return times;
  throw new KnotspanError(
    "invalid-file",
    `${path}: this is no series of an earlier run, so it cannot be continued. Choose another name.`,
  );
}

/** Streams steps to a `.pvd` file, with a `.vtu` file beside it for each. At any moment the series is whole, and lists whole frames. */
export function seriesWriter(path: string, options: SeriesOptions = {}): SeriesWriter {
  const { every = 1, append, parts } = validate(optionsSchema, options, "options");
  if (extname(path).toLowerCase() !== ".pvd")
    throw new KnotspanError("invalid-argument", `${path}: the name must end in .pvd.`);
  checkWritable(path);
  let times = append ? timesIn(path) : [];
  let count = 0;
  let waiting: Result | undefined;
  const listing = () => pvdText(times.map((time, k) => frameEntry(path, k, time)));
  /** Takes out the frames of the earlier run that this one computes anew. */
  const dropLaterFrames = ({ field, time = 0 }: Result) => {
    const start = field.motion?.step.start;
    const kept = times.filter((earlier) => (start === undefined ? earlier < time : earlier <= start));
    if (kept.length === times.length) return;
    times = kept;
    writeWhole(path, listing());
  };
  const finish = () => {
    if (!waiting) return;
    const { field, time = count - 1 } = waiting;
    times = [...times.filter((earlier) => earlier < time), time];
    waiting = undefined;
    writeSeries([
      [join(dirname(path), frameEntry(path, times.length - 1, time).file), () => formatVtu(field, { parts })],
      [path, listing],
    ]);
  };
  return {
    onStep(step) {
      if (count++ === 0) dropLaterFrames(step);
      waiting = step;
      const number = step.field.motion?.step.number ?? count;
      if (number % every === 0) finish();
    },
    finish,
  };
}
