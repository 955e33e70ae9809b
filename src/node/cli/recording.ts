// The files that a run in time writes as it goes.
import { extname } from "node:path";
import { KnotspanError } from "../../base/errors.js";
import type { Result } from "../../problem/result.js";
import type { Problem } from "../../problem/schema/problem.js";
import { readCheckpoint, writeCheckpoint } from "../checkpointFile.js";
import { checkWritable, isSameFile } from "../destinations.js";
import { seriesWriter } from "../series.js";

export interface RecordingFlags {
  out?: string;
  every?: number;
  checkpoint?: string;
  resume?: string;
}

export interface Recording {
  /** With the checkpoint to resume, if there is one. */
  readonly problem: Problem;
  onStep(step: Result): void;
  /** Brings the files up to the last step. */
  finish(): void;
  /** Whether `out` has been written. */
  streamed(): boolean;
}

/** Milliseconds between checkpoints, unless writing them would take more than a twentieth of the time. */
const PERIOD = 1000;

export async function recordingOf(
  problem: Problem,
  { out, every, checkpoint, resume }: RecordingFlags,
): Promise<Recording> {
  const streams = out !== undefined && extname(out).toLowerCase() === ".pvd" && problem.time !== undefined;
  if (every !== undefined && !streams)
    throw new KnotspanError(
      "invalid-argument",
      "--every: this is for a problem with `time` and --out FILE.pvd. Leave it out.",
    );
  if ((checkpoint ?? resume) !== undefined && problem.equation?.type !== "cahn-hilliard")
    throw new KnotspanError(
      "invalid-argument",
      `--${resume ? "resume" : "checkpoint"}: this is for the equation "cahn-hilliard". Leave it out.`,
    );
  if (checkpoint !== undefined && out !== undefined && isSameFile(checkpoint, out))
    throw new KnotspanError("invalid-argument", "--checkpoint: it names the same file as --out. Choose another name.");
  if (checkpoint !== undefined) checkWritable(checkpoint, "checkpoint");
  const time = resume !== undefined && problem.time && { ...problem.time, resume: await readCheckpoint(resume) };
  const series = streams ? seriesWriter(out, { every, append: resume !== undefined }) : undefined;
  let due = 0;
  let streamed = false;
  let unsaved: Result | undefined;
  const save = () => {
    const step = unsaved;
    const start = performance.now();
    unsaved = undefined;
    if (step && checkpoint !== undefined) writeCheckpoint(checkpoint, step);
    due = start + Math.max(PERIOD, 20 * (performance.now() - start));
  };
  return {
    problem: time ? { ...problem, time } : problem,
    onStep(step) {
      if (step.time === undefined) return;
      series?.onStep(step);
      unsaved = step;
      streamed = streams;
      if (performance.now() >= due) save();
    },
    finish() {
      save();
      series?.finish();
    },
    streamed: () => streamed,
  };
}
