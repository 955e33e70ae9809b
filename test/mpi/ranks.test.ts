import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, symlinkSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { type Problem, type Result, solve } from "../../src/index.js";
import { expectClose } from "../support/checks.js";
import { temporaryFolder } from "../support/cli.js";
import { mpirun } from "../support/mpi.js";

const folder = temporaryFolder();
function saved(problem: Problem): string {
  writeFileSync(join(folder, "problem.json"), JSON.stringify(problem));
  return join(folder, "problem.json");
}
const distributed = (ranks: number, problem: Problem, ...flags: string[]) =>
  mpirun(ranks, ["build/cli.js", "solve", saved(problem), "--mpi", ...flags]);

const PATCHES = {
  geometry: { shape: "box", patches: [3, 2] },
  space: { degree: 2, subdivisions: 4, cuts: [[0.1, 0.1]] },
  equation: { type: "elasticity", young: "1 + 100 * (x > 1/3)", poissonRatio: 0.3, source: ["sin(5 * y)", 1] },
  boundary: [
    { on: "left", dirichlet: ["y^2", 0] },
    { on: "top", neumann: [1, "x"] },
  ],
  probes: [[0.9, 0.4]],
  integrals: { u: "u" },
} satisfies Problem;
const SLABS = {
  geometry: { shape: "lshape" },
  space: { degree: 2, subdivisions: 3 },
  time: { end: 1, steps: 14, slabs: 7 },
  equation: { type: "heat" },
  exact: "sin(x + 2 * y + 5 * t)",
  boundary: [{ on: "all", dirichlet: "exact" }],
  probes: [[-0.5, 0.5, 0.4]],
  integrals: { u: "u" },
} satisfies Problem;

const CASES: Record<string, Problem> = {
  ieti: { ...PATCHES, solver: { type: "ieti", tolerance: 1e-12 } },
  bddc: { ...PATCHES, solver: { type: "bddc", tolerance: 1e-12 } },
  "ieti on a solid": {
    geometry: { shape: "box", max: [1, 1, 1], patches: 2 },
    space: { degree: 2, subdivisions: 2 },
    equation: { type: "poisson", source: "exp(x * y - z)", diffusion: "1 + h" },
    boundary: [{ on: "back", dirichlet: "x" }],
    solver: { type: "ieti", dirichlet: "floating", tolerance: 1e-12 },
  },
  multigrid: { ...SLABS, solver: { type: "multigrid", tolerance: 1e-12 } },
};

test.each(["ieti", "multigrid"])("means and extrema on 3 ranks are those of the single process: %s", async (name) => {
  const ends = name === "multigrid" && { start: { on: "initial", of: "u" }, end: { on: "final", of: "u" } };
  const requests = { u: "u", slope: "grad(u)", ...ends };
  const problem = { ...CASES[name], means: requests, extrema: requests };
  const figuresOf = ({ means = {}, extrema = {} }: Result) =>
    Object.keys(requests).flatMap((key) => [means[key], extrema[key].min, extrema[key].max]);
  const { stdout, status } = distributed(3, problem, "--json");
  expect(status).toBe(0);
  expectClose(figuresOf(JSON.parse(stdout) as Result), figuresOf(await solve(problem)), 1e-7);
});

describe.each(Object.keys(CASES))("%s", (name) => {
  test.each([1, 2, 4])("on %i ranks agrees with the single process", async (ranks) => {
    const expected = await solve(CASES[name]);
    const { stdout, status, stderr } = distributed(ranks, CASES[name], "--json");
    expect([status, stderr]).toEqual([0, ""]);
    const result = JSON.parse(stdout) as Result & { mpi: { ranks: number; messages: number } };
    expect([result.dofs, result.freeDofs, result.mpi.ranks, result.mpi.messages > 0]).toEqual([
      expected.dofs,
      expected.freeDofs,
      ranks,
      ranks > 1,
    ]);
    expect(Math.abs(result.solver.iterations - expected.solver.iterations)).toBeLessThanOrEqual(1);
    for (const key of ["energy", "probes", "reactions"] as const)
      expectClose(result[key] ?? [], expected[key] ?? [], 1e-10);
    for (const key of ["norms", "errors", "integrals"] as const)
      expectClose(Object.values(result[key] ?? {}), Object.values(expected[key] ?? {}), 1e-10);
  });
});

/** The least and the largest of each coordinate, and the elements, of a file as meshio reads it. */
function readBack(file: string): { low: number[]; high: number[]; elements: number[] } {
  const program = `import json, meshio, sys
m = meshio.read(sys.argv[1])
print(json.dumps({"low": m.points.min(0).tolist(), "high": m.points.max(0).tolist(), "elements": sorted(set(m.cell_data["element"][0].tolist()))}))`;
  return JSON.parse(execFileSync("/usr/bin/python3", ["-c", program, join(folder, file)], { encoding: "utf8" }));
}
const listed = (file: string, key: string) =>
  Array.from(
    readFileSync(join(folder, file), "utf8").matchAll(new RegExp(`${key}="([^"]*)"`, "g")),
    ([, value]) => value,
  );

test("the pieces hold each element once, and there is one summary", () => {
  const { stdout } = distributed(3, PATCHES, "--out", join(folder, "a.pvtu"));
  expect(stdout.match(/^dofs/gm)).toHaveLength(1);
  expect(listed("a.pvtu", "Name")).toEqual(expect.arrayContaining(["Points", "u", "vonMises", "element"]));
  const pieces = listed("a.pvtu", "Source").map((file) => readBack(file).elements);
  expect(pieces.map(({ length }) => length)).toEqual([48, 48, 48]);
  expect(new Set(pieces.flat()).size).toBe(144);
});

test("slabs are written as pieces in space and time, or as one series", () => {
  distributed(2, SLABS, "--out", join(folder, "b.pvtu"));
  expectClose(
    listed("b.pvtu", "Source")
      .map(readBack)
      .map(({ low, high }) => [low[2], high[2]]),
    [0, 4 / 7, 4 / 7, 1],
    1e-12,
  );
  distributed(2, SLABS, "--out", join(folder, "c.pvd"), "--every", "4");
  expectClose(listed("c.pvd", "timestep").map(Number), [4 / 14, 8 / 14, 12 / 14, 1], 1e-12);
  expect(listed("c.pvd", "file").every((file) => existsSync(join(folder, file)))).toBe(true);
});

test.each<[string, Problem, number, RegExp]>([
  [
    "the last patch",
    { ...PATCHES, equation: { ...PATCHES.equation, source: ["log(1.7 - x - y)", 0] } },
    2,
    /equation.source\[0\]: .* is not finite/,
  ],
  [
    "the last slab",
    { ...SLABS, equation: { type: "heat", source: "sqrt(0.95 - t)" } },
    2,
    /equation.source: .* is not finite/,
  ],
  ["every rank", { ...PATCHES, solver: { maxIterations: 1 } }, 1, /did not converge/],
  [
    "a solver that is not distributed",
    { ...PATCHES, solver: { type: "direct" } },
    2,
    /solver.type: .*under MPI.*"ieti" or "bddc"/,
  ],
  ["too few patches", { ...PATCHES, geometry: { shape: "box" }, space: {} }, 2, /space.split/],
])("an error on %s ends all ranks with its message", (_, problem, status, message) => {
  const run = distributed(3, problem);
  expect([run.status, run.stdout]).toEqual([status, ""]);
  expect(run.stderr.split("\n").filter((line) => message.test(line))).toHaveLength(1);
});

test("without Open MPI or koffi, the message says what to install", () => {
  const run = (cli: string, env = {}) =>
    spawnSync(process.execPath, [cli, "solve", saved(PATCHES), "--mpi"], {
      encoding: "utf8",
      env: { ...process.env, ...env },
    });
  expect(run("build/cli.js", { KNOTSPAN_MPI_LIBRARY: join(folder, "none.so") })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apt install openmpi-bin"),
  });
  const bare = join(folder, "bare");
  for (const path of ["build/node", "build/cli.js", "package.json"])
    cpSync(path, join(bare, path), { recursive: true });
  mkdirSync(join(bare, "node_modules"));
  symlinkSync(resolve("node_modules/commander"), join(bare, "node_modules/commander"));
  expect(run(join(bare, "build/cli.js"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("npm install koffi"),
  });
});

test("a program gets the whole solution on every rank", () => {
  const program = `import { solve } from "${resolve("build/node/index.js")}";
    import { withMpi } from "${resolve("build/node/node.js")}";
    const problem = { geometry: { shape: "box", patches: 2 }, equation: { type: "poisson" }, exact: "x^2 * y", boundary: [{ on: "all", dirichlet: "exact" }] };
    const { field, piece, rank } = await withMpi(async (communicator) => ({ ...(await solve(problem, { communicator })), rank: communicator.rank }));
    const own = [0.9, 0.1 + 0.8 * rank];
    if (piece.at(own) !== field.at(own)) throw new Error("The piece differs from the whole.");
    console.log(field.at([0.2, 0.1]).toFixed(8), field.at([0.9, 0.9]).toFixed(8));`;
  writeFileSync(join(folder, "main.mjs"), program);
  expect(mpirun(2, [join(folder, "main.mjs")]).stdout).toBe("0.00400000 0.72900000\n".repeat(2));
});
