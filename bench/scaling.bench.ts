// Growth with the size of the problem, start-up, and the choices of `auto`. With --full, two million unknowns too.
import { spawnSync } from "node:child_process";
import { type Problem, solve } from "../src/index.js";
import { heap } from "../src/kernels/heap.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";
import { ENERGY_TOLERANCE, problemOf, timeToSolution, W1, W5, type Workload } from "./support/workloads.js";

async function perUnknown(workload: Workload, runs: number, threads?: number) {
  const before = (heap().peak = heap().used);
  let best = Infinity;
  let dofs = 0;
  for (let run = 0; run < sized(runs, 1); run++) {
    const { seconds, result } = await timeToSolution(problemOf(workload), { threads });
    check(`The energy of ${workload.name}`, result.energy, workload.energy!, sized(1e-5, ENERGY_TOLERANCE));
    best = Math.min(best, seconds);
    dofs = result.dofs;
  }
  return { dofs, time: best / dofs, memory: (heap().peak - before) / dofs };
}

const rows: Row[] = [];
for (const [workload, subdivisions] of [
  [W1, sized(816, 64)],
  [W5, sized(72, 12)],
] as const) {
  const small = await perUnknown(workload, 5, 1);
  const large = await perUnknown({ ...workload, subdivisions }, 2, 1);
  const job = `${workload.name} from ${small.dofs} to ${large.dofs} unknowns`;
  rows.push({
    job: `${job}: microseconds each`,
    from: 1e6 * small.time,
    to: 1e6 * large.time,
    ...against(large.time / small.time, "at most", 1.5),
  });
  rows.push({
    job: `${job}: bytes each`,
    from: small.memory,
    to: large.memory,
    ...against(large.memory / small.memory, "at most", 1),
  });
}

const FIRST_SOLVE = `const { solve } = await import("./build/node/index.js");
await solve({ geometry: { shape: "box" }, space: { degree: 3, subdivisions: 16 }, equation: { type: "poisson", source: 1 }, boundary: [{ on: "all", dirichlet: 0 }] });`;
const node = (code: string) =>
  bestTime(() =>
    check("The exit status", spawnSync(process.execPath, ["--input-type=module", "-e", code]).status!, 0, 0),
  );
const bare = 1000 * (await node(""));
const loaded = 1000 * (await node(FIRST_SOLVE));
rows.push({
  job: "Node alone, and importing and solving 16 x 16: ms added",
  from: bare,
  to: loaded,
  ...against(loaded - bare, "at most", 150),
});

if (process.argv.includes("--full")) {
  const { dofs, time } = await perUnknown({ ...W5, subdivisions: 123 }, 1);
  rows.push({
    job: `W5 with ${dofs} unknowns, in ${Math.round(time * dofs)} s on all threads: GiB`,
    ...against(heap().peak / 2 ** 30, "at most", 3),
  });
}
printTable("Growth and start-up, one thread", rows);

const ELASTIC = { type: "elasticity", young: 1, poissonRatio: 0.3 } as const;
const QUAD = {
  shape: "polygon",
  points: [
    [0, 0],
    [2, 0],
    [1.5, 1],
    [0, 1.5],
  ],
} as const;
const CASES: Record<string, Partial<Problem>> = {
  "interval, 20000": { geometry: { shape: "box", max: [1] }, space: { subdivisions: 20_000 } },
  "quadrilateral, 16 x 16": { geometry: QUAD, space: { subdivisions: 16 } },
  "quadrilateral, 64 x 64": { geometry: QUAD, space: { subdivisions: 64 } },
  "quadrilateral, 200 x 200": { geometry: QUAD, space: { subdivisions: 200 } },
  "ring, 100 x 100": { geometry: W1.geometry, space: { subdivisions: 100 } },
  "disk, 128 x 128": { geometry: { shape: "disk" }, space: { subdivisions: 128 } },
  "five patches, 48 x 48": { geometry: { shape: "disk", patches: 5 }, space: { subdivisions: 48 } },
  "64 patches, 12 x 12": { geometry: { shape: "box", patches: 8 }, space: { subdivisions: 12 } },
  "plane elasticity, 80 x 80": {
    geometry: QUAD,
    space: { subdivisions: 80 },
    equation: { ...ELASTIC, source: [0, 1] },
  },
  "plate, 64 x 64": {
    geometry: QUAD,
    space: { subdivisions: 64 },
    equation: { type: "plate", poissonRatio: 0.3, source: 1 },
    boundary: [{ on: "all", clamped: 0 }],
  },
  "twisted ring, 6^3": { space: { subdivisions: 6 } },
  "twisted ring, 16^3": { space: { subdivisions: 16 } },
  "ball, 7 patches of 8^3": { geometry: { shape: "ball" }, space: { degree: 2, subdivisions: 8 } },
  "solid elasticity, 10^3": { space: { subdivisions: 10 }, equation: { ...ELASTIC, source: [0, 0, 1] } },
};

const choices: Row[] = [];
for (const [job, change] of Object.entries(CASES).slice(0, sized(Infinity, 2))) {
  const problem = { ...problemOf(W5), ...change };
  const times = [];
  for (const type of ["direct", "cg", "auto"] as const)
    times.push(1000 * (await bestTime(() => solve({ ...problem, solver: { type } }, { threads: 1 }), 0.4)));
  const [direct, cg, auto] = times;
  const chose = (await solve({ ...problem, solver: {} })).solver.type;
  choices.push({ job, "direct, ms": direct, cg, auto, chose, ...against(auto / Math.min(direct, cg), "at most", 1.5) });
}
printTable("The choice of auto against the best explicit one, one thread", choices);
