import { existsSync } from "node:fs";
import { basename, dirname, extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { atPlace, KnotspanError } from "../../base/errors.js";
import type { Backend } from "../../kernels/module.js";
import type { Result } from "../../problem/result.js";
import { solve } from "../../problem/solve.js";
import { writeWhole } from "../files.js";
import { formatterFor, writeResult } from "../output.js";
import { readProblem } from "../problemFile.js";
import { formatReport } from "../report.js";
import { seriesWriter } from "../series.js";
import { applyOverride } from "./overrides.js";
import { printSummary } from "./summary.js";
import { terminalDisplay } from "./display.js";

interface Flags {
  json?: boolean;
  out?: string;
  every?: number;
  threads?: number;
  backend?: Backend;
  set?: string[];
}

const isReport = (path: string) => /\.html?$/i.test(path);

/** Refuses a bad path before solving, so that no result is lost to it. */
function checkOutput(path: string): void {
  if (!existsSync(dirname(path)))
    throw new KnotspanError("invalid-file", `${path}: there is no folder ${dirname(path)}. Create it first.`);
  try {
    if (!isReport(path)) formatterFor(path);
  } catch (error) {
    if (!(error instanceof KnotspanError) || error.code !== "invalid-argument") throw error;
    throw new KnotspanError(error.code, `${error.message} A report ends in .html.`);
  }
}

async function run(path: string, { json, out, every, threads, backend, set = [] }: Flags): Promise<void> {
  if (out !== undefined) checkOutput(out);
  const problem = await readProblem(path);
  for (const assignment of set) applyOverride(problem, assignment);
  const streams = out !== undefined && extname(out).toLowerCase() === ".pvd" && problem.time !== undefined;
  if (every !== undefined && !streams)
    throw new KnotspanError(
      "invalid-argument",
      "--every: this is for a problem with `time` and --out FILE.pvd. Leave it out.",
    );
  const series = streams ? seriesWriter(out, { every }) : undefined;
  const display = terminalDisplay(Boolean(json), Number(problem.time?.end));
  let streamed = false;
  const onStep = (step: Result) => {
    if (series && step.time !== undefined) {
      series.onStep(step);
      streamed = true;
    }
    display.options.onStep?.(step);
  };
  const result = await solve(problem, { threads, backend, ...display.options, onStep })
    .catch((error: unknown) =>
      atPlace(path, () => {
        throw error;
      }),
    )
    .finally(() => {
      display.clear();
      series?.finish();
    });
  if (out !== undefined && isReport(out)) {
    const title = basename(path, extname(path));
    writeWhole(out, await formatReport(title, problem, result, { threads, backend }));
  } else if (out !== undefined && !streamed) writeResult(out, result);
  if (json) console.log(JSON.stringify(result, undefined, 2));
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
    .argument("<problem>")
    .option("--json", "print the result as JSON, and nothing else")
    .option("--out <file>", "write the solution to a .vtu, .pvd, .csv or .json file, or a report to .html")
    .option("--every <count>", "write only one of so many time steps to a .pvd series", count)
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
