import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  closeSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadGeometry, type Problem, shape, solve } from "../../src/index.js";
import { recordingOf, type RecordingFlags } from "../../src/node/cli/recording.js";
import { checkSparesInputs } from "../../src/node/destinations.js";
import { readProblem, writeField, writeGeometry } from "../../src/node/index.js";
import { filesReadBy } from "../../src/node/problemFile.js";
import { expectRefusal } from "../support/checks.js";
import { knotspan, temporaryFolder } from "../support/cli.js";

const folder = temporaryFolder();
const at = (name: string) => join(folder, name);
const textOf = (name: string) => readFileSync(at(name), "utf8");
function saved(name: string, contents: string | Buffer | object): string {
  writeFileSync(
    at(name),
    typeof contents === "string" || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents),
  );
  return at(name);
}

const BOX = shape({ shape: "box" });
const PROBLEM = {
  geometry: { shape: "box", max: [1] },
  space: { subdivisions: 2 },
  equation: { type: "projection", source: 1 },
} as const;
const { field } = await solve(PROBLEM);

test("no command replaces what it reads", () => {
  const data = "x,value\n0,0\n1,1\n";
  saved("m.csv", data);
  const problem = saved("control.json", { ...PROBLEM, equation: { type: "control", target: { file: "m.csv" } } });
  writeGeometry(at("box.xml"), BOX);
  for (const args of [
    ["solve", problem, "--out", at("m.csv")],
    ["convert", at("box.xml"), `${folder}/./box.xml`, "--boundary"],
  ])
    expect(knotspan(...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("the command reads this file"),
    });
  expect(textOf("m.csv")).toBe(data);
});

test("an input is known under any name, also that of a frame or a piece", async () => {
  const input = saved("input.txt", "data");
  linkSync(input, at("hard.csv"));
  for (const name of ["soft.csv", "a_0007.vtu", "b_1_0002.vtu", "c_3.vtu"]) symlinkSync(input, at(name));
  for (const name of ["hard.csv", "soft.csv", "a.pvd", "b.pvd", "c.pvtu"])
    await expectRefusal(() => checkSparesInputs(at(name), [input]), "invalid-file", /reads this file, as .*input.txt/);
  expect(() => checkSparesInputs(at("c.pvd"), [input])).not.toThrow();
});

test("the paths in a problem are relative to its file, and a name is no path", async () => {
  const names = { parameters: { field: "2 * x" }, integrals: { field: "u" } };
  const problem = await readProblem(
    saved("paths.json", {
      geometry: { file: "part.step" },
      equation: { type: "poisson", source: { field: "a.json" }, diffusion: { bySubdomain: { field: "x" } } },
      boundary: [{ on: "all", dirichlet: [{ byPatch: [{ field: "old\\b.json" }] }] }],
      exact: { field: at("c.json") },
      ...names,
    }),
  );
  expect(filesReadBy(problem)).toEqual(["part.step", "a.json", "old/b.json", "c.json"].map(at));
  expect(problem).toMatchObject({ ...names, equation: { diffusion: { bySubdomain: { field: "x" } } } });
});

test("a problem file or a saved field is not replaced by something else", async () => {
  writeField(at("field.json"), field);
  writeField(at("field.json"), field);
  const { format, ...rest } = JSON.parse(textOf("field.json"));
  const files: [string, RegExp][] = [
    [at("field.json"), /is a saved field/],
    [saved("sorted.json", { ...rest, padding: " ".repeat(5000), format }), /is a saved field/],
    [saved("problem.txt", PROBLEM), /is a problem file/],
    [saved("slip.json", `// ${"-".repeat(5000)}\n{ "Equation": { "type" `), /is a problem file/],
    [saved("wide.json", Buffer.from(`\ufeff${JSON.stringify(PROBLEM)}`, "utf16le")), /is a problem file/],
  ];
  for (const [path, message] of files) {
    const before = readFileSync(path);
    await expectRefusal(() => writeGeometry(path, BOX), "invalid-file", message);
    expect(readFileSync(path)).toEqual(before);
  }
  await expectRefusal(() => writeField(saved("problem.csv", PROBLEM), field), "invalid-file", /is a problem file/);
  await expectRefusal(() => writeField(at("wide.json"), field), "invalid-file", /no saved field/);
  writeGeometry(at("geometry.json"), shape({ shape: "disk" }));
  writeGeometry(at("geometry.json"), BOX);
  expect((await loadGeometry(at("geometry.json"))).boundingBox).toEqual(BOX.boundingBox);
});

test("read-only files, frames and folders are refused", async () => {
  for (const name of ["locked.csv", "locked_0000.vtu"]) chmodSync(saved(name, "old"), 0o444);
  mkdirSync(at("shut"), 0o555);
  for (const name of ["locked.csv", "locked.pvd", "shut/u.csv"])
    await expectRefusal(() => writeField(at(name), field), "invalid-file", /is read-only/);
  expect([textOf("locked.csv"), textOf("locked_0000.vtu"), existsSync(at("locked.pvd"))]).toEqual([
    "old",
    "old",
    false,
  ]);
});

test("symbolic links are followed, and permissions are kept", async () => {
  chmodSync(saved("private.csv", "old"), 0o600);
  for (const target of ["private.csv", "absent.csv"]) {
    symlinkSync(target, at(`to-${target}`));
    writeField(at(`to-${target}`), field);
    expect(lstatSync(at(`to-${target}`)).isSymbolicLink()).toBe(true);
    expect(textOf(target)).toMatch(/^x,/);
  }
  expect(statSync(at("private.csv")).mode & 0o777).toBe(0o600);
  symlinkSync("circle.csv", at("circle.csv"));
  await expectRefusal(() => writeField(at("circle.csv"), field), "invalid-file", /links form a circle/);
});

test("a failed write to the standard output is an error", () => {
  const unwritable = openSync(saved("stdout.txt", ""), "r");
  const { status, stderr } = spawnSync(process.execPath, ["build/cli.js", "examples"], {
    stdio: ["ignore", unwritable, "pipe"],
    encoding: "utf8",
  });
  closeSync(unwritable);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^standard output: cannot be written[^\n]*\n$/)]);
});

const MIXTURE: Problem = {
  geometry: { shape: "box", max: [1] },
  space: { degree: 2, subdivisions: 8 },
  equation: { type: "cahn-hilliard", lambda: 0.02, initial: "0.1 * cos(pi * x)" },
  time: { end: 0.012, steps: 12 },
};

test("a reader that leaves early does not cost the file", async () => {
  const child = spawn(process.execPath, ["build/cli.js", "solve", saved("mix.json", MIXTURE), "--out", at("mix.csv")]);
  child.stdout.destroy();
  expect((await once(child, "exit"))[0]).toBe(0);
  expect(textOf("mix.csv")).toMatch(/^x,/);
});

test("a resumed series drops the later frames of the old run, and keeps its spacing", async () => {
  const out = at("run.pvd");
  const checkpoint = at("run.state");
  const listed = () =>
    Array.from(textOf("run.pvd").matchAll(/timestep="(.*?)"/g), ([, t]) => Math.round(1000 * Number(t)));
  const run = async (end: number, steps: number, flags: RecordingFlags) => {
    const recording = await recordingOf({ ...MIXTURE, time: { end: end / 1000, steps } }, flags);
    await solve(recording.problem, { onStep: recording.onStep });
    recording.finish();
  };
  await run(5, 5, { checkpoint });
  await run(12, 12, { out, every: 1 });
  await run(14, 14, { out, every: 4, resume: checkpoint });
  expect(listed()).toEqual([1, 2, 3, 4, 5, 8, 12, 14]);
  // Steps of 10 start from the same checkpoint, so the frame at 8 is not of this run.
  await run(40, 4, { out, every: 2, resume: checkpoint });
  expect(listed()).toEqual([1, 2, 3, 4, 5, 20, 40]);
  symlinkSync("run.pvd", at("alias.state"));
  await expectRefusal(() => run(5, 5, { out, checkpoint: at("alias.state") }), "invalid-argument", /same file/);
});

test("separators of lines may stand in a string, and elsewhere end a line", async () => {
  const description = 'a\u2028"b\u2029c';
  const path = saved("separators.json", `// comment\u2028${JSON.stringify({ description, ...PROBLEM })}`);
  expect((await readProblem(path)).description).toBe(description);
});

test("control characters in names do not reach the terminal", async () => {
  const name = "a\u001b[2J\u009b\u202e\nb";
  const escaped = String.raw`a\u001b[2J\u009b\u202e\u000ab`;
  await expectRefusal(() => solve({ ...PROBLEM, integrals: { [name]: "?" } }), "invalid-formula", escaped);
  const { stdout } = knotspan("solve", saved("names.json", { ...PROBLEM, integrals: { [name]: "1" } }), "--json");
  expect(Object.keys(JSON.parse(stdout).integrals)).toEqual([name]);
  expect(stdout + knotspan(name).stderr).toMatch(/^[ -~\n]*$/);
});
