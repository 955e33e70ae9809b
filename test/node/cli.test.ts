import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { knotspan, temporaryFolder } from "../support/cli.js";

const folder = temporaryFolder();
const file = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
const interval = file("line.txt", "1 1 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 2\n1 1\n");
const problem = file(
  "problem.json",
  `{ // u = x (2 - x)
    "geometry": "line.txt", "equation": { "type": "poisson", "source": 2 },
    "boundary": [{ "on": "all", "dirichlet": 0 }], "probes": [[1]], }`,
);

test("solve prints only JSON with --json, takes --set, and writes a table", () => {
  const out = join(folder, "out.csv");
  const run = knotspan(
    "solve",
    problem,
    "--json",
    "--set",
    "space.subdivisions=2",
    "--set",
    "equation.source=2*2",
    "--backend",
    "ts",
    "--threads",
    "1",
    "--out",
    out,
  );
  expect([run.status, run.stderr]).toEqual([0, ""]);
  expect(JSON.parse(run.stdout)).toMatchObject({ dofs: 5, probes: [expect.closeTo(2, 12)] });
  const [header, ...rows] = readFileSync(out, "utf8").trim().split("\n");
  expect(header).toBe("x,u,flux_0");
  for (const [x, u] of rows.map((row) => row.split(",").map(Number))) expect(u).toBeCloseTo(2 * x * (2 - x), 12);
});

test("info describes a file", () => {
  expect(JSON.parse(knotspan("info", interval, "--json").stdout)).toMatchObject({
    format: "geopdes",
    patches: 1,
    measure: expect.closeTo(2, 12),
    boundaries: ["u0", "u1"],
  });
});

test("info --sides tells where the parts of the boundary lie, in words that a problem takes", () => {
  const sidesOf = (geometry: object) =>
    JSON.parse(knotspan("info", file("sides.json", JSON.stringify(geometry)), "--sides", "--json").stdout).sides;
  const patches = [0, 1].map((x) => ({
    degree: 1,
    knots: [
      [0, 0, 1, 1],
      [0, 0, 1, 1],
    ],
    points: [
      [x, 0],
      [x + 1, 0],
      [x, 3],
      [x + 1, 3],
    ],
  }));
  const sides = sidesOf({ patches, boundaries: { floor: [0, 1].map((patch) => ({ patch, side: "v0" })) } });
  expect([sides.length, sides[0]]).toEqual([5, { on: "floor", min: [0, 0], max: [2, 0] }]);
  expect(sides).toContainEqual({ on: { patch: 1, side: "u1" }, min: [2, 0], max: [2, 3] });
  const triangle = {
    vertices: [
      [0, 0],
      [2, 0],
      [0, 1],
    ],
    cells: [[0, 1, 2]],
    boundaries: { slope: [[1, 2]] },
  };
  expect(sidesOf(triangle)).toEqual([{ on: "slope", min: [0, 0], max: [2, 1] }]);
});

test("an output that cannot be written is refused before the problem is read", () => {
  mkdirSync(join(folder, "taken.vtu"));
  expect(knotspan("solve", "none.json", "--out", join(folder, "taken.vtu")).stderr).toMatch(
    /taken.vtu: .* it is a folder/,
  );
});

test("a geometry in place of a problem is told apart", () => {
  expect(knotspan("solve", interval).stderr).toMatch(/this is no problem.*"geometry": "line.txt"/);
});

test.each([
  [2, /problem.json: space.degre: unknown key/, ["--set", "space.degre=2"]],
  [2, /must end in one of/, ["--out", "a.png"]],
  [2, /unknown option/, ["--fast"]],
  [1, /There is no solution/, ["--set", "boundary=[]"]],
])("a failure exits with %i and one line, and writes nothing", (status, message, flags) => {
  const before = readdirSync(folder);
  const run = knotspan("solve", problem, "--out", join(folder, "failed.vtu"), ...flags);
  expect([run.status, run.stdout, run.stderr.trim().split("\n")]).toEqual([
    status,
    "",
    [expect.stringMatching(message)],
  ]);
  expect(readdirSync(folder)).toEqual(before);
});

const examples = readdirSync("examples").flatMap((name) => (name.endsWith(".json") ? [name.slice(0, -5)] : []));

test("the examples are listed with their descriptions, and one that is printed solves", () => {
  const lines = knotspan("examples").stdout.trim().split("\n");
  expect(lines.map((line) => /^(\S+) +\S+ \S+/.exec(line)?.[1])).toEqual(examples);
  const run = knotspan("solve", file("printed.json", knotspan("examples", "pipe").stdout), "--json");
  expect(JSON.parse(run.stdout).errors.l2).toBeLessThan(1e-8);
});
