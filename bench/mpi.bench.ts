// Two ranks against one, and what ranks send in an iteration.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Problem, Result } from "../src/index.js";
import type { Traffic } from "../src/node/mpi.js";
import { cubeOnSlabs, ROUGH_SOURCE } from "../src/papers/slabs.js";
import { mpirun } from "../test/support/mpi.js";
import { against, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

const folder = mkdtempSync(join(tmpdir(), "knotspan-"));

function run(ranks: number, problem: Problem, tolerance: number) {
  const path = join(folder, "problem.json");
  writeFileSync(path, JSON.stringify({ ...problem, solver: { ...problem.solver, tolerance } }));
  const { stdout, stderr, error } = mpirun(ranks, ["build/cli.js", "solve", path, "--mpi", "--json"]);
  if (!stdout) throw new Error(`mpirun failed: ${error?.message ?? stderr}`);
  return JSON.parse(stdout) as Result & { mpi: Traffic & { peakMemory: number; peakResident: number } };
}

const cube = (patches: number, subdivisions: number): Problem => ({
  geometry: { shape: "box", max: [1, 1, 1], patches },
  space: { degree: 3, subdivisions },
  equation: { type: "poisson", source: "1 + sin(7 * x + 3 * y^2)" },
  boundary: [{ on: "all", dirichlet: 0 }],
});
const heat = (slabs: number): Problem => ({ ...cubeOnSlabs(slabs), equation: { type: "heat", source: ROUGH_SOURCE } });

const rows: Row[] = [];
for (const [job, problem] of Object.entries({
  "IETI-DP, 64 patches of 10^3": cube(4, sized(10, 2)),
  "multigrid, N = 8": heat(sized(8, 2)),
})) {
  const one = run(1, problem, 1e-8);
  const two = run(2, problem, 1e-8);
  check(`The energy of ${job}`, two.energy, one.energy, 1e-9);
  rows.push({
    job: `${job}: speed-up`,
    one: one.seconds.total,
    two: two.seconds.total,
    ...against(one.seconds.total / two.seconds.total, "at least", 1.6),
  });
  for (const [name, key] of [
    ["Wasm", "peakMemory"],
    ["resident", "peakResident"],
  ] as const)
    rows.push({
      job: `${job}: MiB, ${name}`,
      one: one.mpi[key] / 2 ** 20,
      two: two.mpi[key] / 2 ** 20,
      ...against(two.mpi[key] / one.mpi[key], "at most", 0.6),
    });
}
printTable("Two ranks against one", rows);

const traffic: Row[] = [];
const manyPatches = sized(cube(4, 4), cube(2, 3));
const jobs = {
  "IETI-DP, 64 patches of 4^3": manyPatches,
  "BDDC, the same": { ...manyPatches, solver: { type: "bddc" } },
  "multigrid, N = 4": heat(sized(4, 2)),
} as const;
for (const [job, problem] of Object.entries(jobs)) {
  for (const ranks of sized([2, 4], [2])) {
    const rough = run(ranks, problem, 1e-2);
    const fine = run(ranks, problem, 1e-8);
    const each = (key: keyof Traffic) =>
      (fine.mpi[key] - rough.mpi[key]) / (fine.solver.iterations - rough.solver.iterations);
    traffic.push({
      job,
      ranks,
      messages: each("messages"),
      bytes: each("bytes"),
      sums: each("sums"),
      "bytes in sums": each("sumBytes"),
    });
  }
}
printTable("In one iteration: the messages of all ranks together, and the sums that each takes part in", traffic);
rmSync(folder, { recursive: true });
