// `knotspan solve --mpi`, which every process of `mpirun` runs.
import { extname } from "node:path";
import { solve } from "../../api/solve.js";
import { largest, sumOf } from "../../base/arrays.js";
import { atPlace, KnotspanError } from "../../base/errors.js";
import { gathered } from "../../kernels/communicator.js";
import { type ComputeOptions, memoryUsage } from "../../kernels/workspace.js";
import { resolveGeometry } from "../../problem/geometry/resolve.js";
import { problemSchema } from "../../problem/schema/problem.js";
import { validate } from "../../problem/schema/validate.js";
import { checkSparesInputs } from "../destinations.js";
import { type MpiCommunicator, withMpi } from "../mpi.js";
import { checkSharedOutput, sharedSeries, writePieces } from "../pieces.js";
import { filesReadBy, readProblem } from "../problemFile.js";
import { reportFailure } from "./failure.js";
import { applyOverride } from "./overrides.js";
import { printSummary } from "./summary.js";
import { printJson } from "./terminal.js";

interface Flags extends ComputeOptions {
  readonly json?: boolean;
  readonly out?: string;
  readonly every?: number;
  readonly set?: string[];
}

async function run(communicator: MpiCommunicator, path: string, flags: Flags): Promise<void> {
  const { json, out, every, threads = 1, backend, set = [], mpi: _mpi, ...others } = flags as Flags & { mpi: true };
  const streams = out !== undefined && extname(out).toLowerCase() === ".pvd";
  const [stray] = [...Object.keys(others), ...(every !== undefined && !streams ? ["every"] : [])];
  if (stray)
    throw new KnotspanError("invalid-argument", `--${stray}: this run with --mpi has no use for it. Leave it out.`);
  const problem = await readProblem(path);
  for (const assignment of set) applyOverride(problem, assignment);
  const inFile = (error: unknown) =>
    atPlace(path, () => {
      throw error;
    });
  const geometry = await resolveGeometry(atPlace(path, () => validate(problemSchema, problem)).geometry).catch(inFile);
  if (out !== undefined) checkSharedOutput(out, geometry.physicalDimension, problem.time !== undefined);
  if (out !== undefined) checkSparesInputs(out, [path, ...filesReadBy(problem)]);
  const series = streams ? sharedSeries(out, communicator, every) : undefined;
  const result = await solve(
    { ...problem, geometry },
    { threads, backend, communicator, onStep: series?.onStep },
  ).catch(inFile);
  const { messages, bytes, sums, sumBytes } = communicator.traffic;
  const mpi = {
    ranks: communicator.size,
    messages: sumOf(gathered(communicator, messages)),
    bytes: sumOf(gathered(communicator, bytes)),
    sums,
    sumBytes,
    peakMemory: largest(gathered(communicator, memoryUsage().peak)),
    peakResident: largest(gathered(communicator, 1024 * process.resourceUsage().maxRSS)),
  };
  if (series) series.finish();
  else if (out !== undefined) writePieces(out, result, communicator);
  if (communicator.rank > 0) return;
  if (json) printJson({ ...result, mpi });
  else printSummary(result, out);
}

export function solveDistributed(path: string, flags: Flags): Promise<void> {
  return withMpi((communicator) => run(communicator, path, flags), { onError: reportFailure });
}
