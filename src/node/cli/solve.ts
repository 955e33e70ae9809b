import { basename, extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { solve } from "../../api/solve.js";
import { atPlace, KnotspanError } from "../../base/errors.js";
import type { Backend } from "../../kernels/module.js";
import type { Result } from "../../problem/result.js";
import { checkSparesInputs, checkWritable } from "../destinations.js";
import { writeWhole } from "../files.js";
import { formatterFor, writeResult } from "../output.js";
import { filesReadBy, readProblem } from "../problemFile.js";
import { formatReport } from "../report.js";
import { terminalDisplay } from "./display.js";
import { applyOverride } from "./overrides.js";
import { type RecordingFlags, recordingOf } from "./recording.js";
import { outliveReader } from "./standardOutput.js";
import { printSummary } from "./summary.js";
import { printJson } from "./terminal.js";

interface Flags extends RecordingFlags {
  json?: boolean;
  threads?: number;
  backend?: Backend;
  set?: string[];
}

const isReport = (path: string) => /\.html?$/i.test(path);

/** Refuses a bad path before solving, so that no result is lost to it. */
function checkOutput(path: string): void {
  try {
    if (isReport(path)) checkWritable(path);
    else formatterFor(path);
  } catch (error) {
    if (!(error instanceof KnotspanError) || error.code !== "invalid-argument") throw error;
    throw new KnotspanError(error.code, `${error.message} A report ends in .html.`);
  }
}

async function run(path: string, flags: Flags): Promise<void> {
  const { json, out, checkpoint, threads, backend, set = [] } = flags;
  if (out !== undefined) checkOutput(out);
  const problem = await readProblem(path);
  for (const assignment of set) applyOverride(problem, assignment);
  const inputs = [path, ...filesReadBy(problem)];
  if (out !== undefined) checkSparesInputs(out, inputs);
  if (checkpoint !== undefined) checkSparesInputs(checkpoint, inputs);
  if ((out ?? checkpoint) !== undefined) outliveReader();
  const recording = await recordingOf(problem, flags);
  const display = terminalDisplay(Boolean(json), Number(problem.time?.end));
  const onStep = (step: Result) => {
    recording.onStep(step);
    display.options.onStep?.(step);
  };
  const result = await solve(recording.problem, { threads, backend, ...display.options, onStep })
    .catch((error: unknown) =>
      atPlace(path, () => {
        throw error;
      }),
    )
    .finally(() => {
      display.clear();
      recording.finish();
    });
  if (out !== undefined && isReport(out)) {
    const title = basename(path, extname(path));
    writeWhole(out, await formatReport(title, problem, result, { threads, backend }));
  } else if (out !== undefined && !recording.streamed()) writeResult(out, result);
  if (json) printJson(result);
  else printSummary(result, out);
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Expected a whole number from 1.");
  return Number(text);
}

export function addSolveCommand(program: Command): void {
  program
    .command("solve")
    .description("solve a problem file")
    .argument("<problem>", "a JSON file, such as one that `knotspan examples` prints")
    .option("--json", "print the result as JSON, and nothing else")
    .option("--out <file>", "write the solution to a .vtu, .pvd, .csv or .json file, or a report to .html")
    .option("--every <count>", "write only one of so many time steps to a .pvd series", count)
    .option("--checkpoint <file>", "keep the state of a Cahn-Hilliard run in this file")
    .option("--resume <file>", "go on from a checkpoint")
    .option("--threads <count>", "use at most this many threads", count)
    .addOption(new Option("--backend <name>", "the SIMD kernels, or their plain twins").choices(["wasm", "ts"]))
    .option("--set <key=value>", "change a key of the problem, such as space.degree=4", (item, list: string[] = []) => [
      ...list,
      item,
    ])
    .option("--mpi", "share the work among the processes of mpirun; --out then takes .pvtu or .pvd")
    .action(async (path: string, flags: Flags & { mpi?: boolean }) =>
      (flags.mpi ? (await import("./distributed.js")).solveDistributed : run)(path, flags),
    );
}
