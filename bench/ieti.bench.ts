// IETI-DP: against CHOLMOD, on two threads, with the number of patches, and against the other solvers.
import { existsSync } from "node:fs";
import { traceDofs } from "../src/forms/dirichlet.js";
import { ZERO } from "../src/formula/expression.js";
import { type Problem, startThreads } from "../src/index.js";
import { heap } from "../src/kernels/heap.js";
import { Workspace } from "../src/kernels/workspace.js";
import { against, check, printTable, type Row } from "./support/harness.js";
import { withPeers } from "./support/peers.js";
import { sized } from "./support/size.js";
import { assembleIn, spaceOf, timeToSolution, W1 } from "./support/workloads.js";

const YETI = `${process.env.KNOTSPAN_DATA ?? "../shared"}/geometry/gismo/yeti_mp2.xml`;

function poisson(geometry: Problem["geometry"], degree: number, subdivisions: number): Problem {
  return {
    geometry,
    space: { degree, subdivisions },
    equation: { type: "poisson", source: "1 + sin(7 * x + 3 * y^2)" },
    boundary: [{ on: "all", dirichlet: 0 }],
    solver: { type: "ieti", tolerance: 1e-8 },
  };
}

async function measure(problem: Problem, threads = 1, runs = 3) {
  const before = (heap().peak = heap().used);
  let best = await timeToSolution(problem, { threads });
  for (let run = 1; run < sized(runs, 1); run++) {
    const next = await timeToSolution(problem, { threads });
    if (next.seconds < best.seconds) best = next;
  }
  return { ...best, bytes: heap().peak - before };
}

async function cholmodOnW1(): Promise<number> {
  const ws = new Workspace();
  const space = spaceOf(W1);
  const free = new Uint8Array(space.dofs).fill(1);
  for (const dof of traceDofs(space, { facets: space.geometry.outerFacets, values: [ZERO] })) free[dof] = 0;
  let seconds = NaN;
  await withPeers(assembleIn(ws, space), free, async (peers) => void ({ seconds } = peers.cholmod()));
  ws.release();
  return seconds;
}

await startThreads(2);
const rows: Row[] = [];
const jobs: Record<string, Problem> = {
  ...(existsSync(YETI) && { W4: poisson(YETI, 4, sized(32, 4)) }),
  "8 patches of 12^3, degree 3": poisson({ shape: "box", max: [1, 1, 1], patches: 2 }, 3, sized(12, 3)),
};
for (const [job, problem] of Object.entries(jobs)) {
  const one = await measure(problem);
  const two = await measure(problem, 2);
  const others = [];
  for (const type of ["direct", "cg"] as const) {
    const { seconds, result } = await measure({ ...problem, solver: { ...problem.solver, type } }, 1, 2);
    check(`The energy of ${job}`, one.result.energy, result.energy, 1e-7);
    others.push({ job: `${job}: against ${type}`, ours: one.seconds, other: seconds, ratio: one.seconds / seconds });
  }
  if (job === "W4") {
    const other = await cholmodOnW1();
    rows.push({
      job: "W4: against CHOLMOD on W1",
      ours: one.seconds,
      other,
      ...against(one.seconds / other, "at most", 2),
    });
  }
  rows.push(...others, {
    job: `${job}: speed-up on 2 threads`,
    ours: two.seconds,
    other: one.seconds,
    ...against(one.seconds / two.seconds, "at least", 1.7),
  });
}
printTable(`IETI-DP, seconds to the solution${jobs.W4 ? "" : `; W4 needs ${YETI}`}`, rows);

const few = await measure(poisson({ shape: "box", patches: 4 }, 3, sized(24, 3)), 1, 5);
const many = await measure(poisson({ shape: "box", patches: 16 }, 3, sized(24, 3)), 1, 2);
printTable(
  "From 16 to 256 equal patches, one thread",
  (
    [
      ["iterations", few.result.solver.iterations, many.result.solver.iterations],
      ["ms per patch", (1000 * few.seconds) / 16, (1000 * many.seconds) / 256],
      ["kB per patch", few.bytes / 16e3, many.bytes / 256e3],
    ] as const
  ).map(([job, from, to]) => ({ job, from, to, ...against(to / from, "at most", 1.3) })),
);
