import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test, vi } from "vitest";
import { geometryInfo, loadGeometry, solve } from "../../src/index.js";
import { addConvertCommand } from "../../src/node/cli/convert.js";
import { readProblem } from "../../src/node/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { temporaryFolder } from "../support/cli.js";
import { SAMPLES, stepFile, stepRing } from "../support/files.js";

const folder = temporaryFolder();
const at = (name: string) => join(folder, name);
const saved = (name: string, contents: string | Uint8Array) => (writeFileSync(at(name), contents), at(name));

/** Runs the command, and gives what it prints. */
async function convert(...args: string[]): Promise<string> {
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  const program = new Command();
  addConvertCommand(program);
  try {
    await program.parseAsync(["convert", ...args], { from: "user" });
    return log.mock.calls.join("\n");
  } finally {
    log.mockRestore();
  }
}

test("convert goes from a face to its curves and back, and says what a format drops", async () => {
  expect(await convert(saved("ring.xml", SAMPLES["ring.xml"].text), at("ring.IGS"))).toMatch(/not keep the names/);
  await convert(at("ring.IGS"), at("curves.igs"), "--boundary");
  await convert(at("curves.igs"), at("filled"), "--fill", "--format", "geopdes");
  expectClose(geometryInfo(await loadGeometry(at("filled"))).measure, 2 * Math.PI, 1e-12);

  const problem = { geometry: { curves: ".\\curves.igs" }, equation: { type: "projection", source: 1 } };
  expectClose(
    (await solve(await readProblem(saved("fill.json", JSON.stringify(problem))))).norms.l2 ** 2,
    2 * Math.PI,
    1e-9,
  );
});

test("convert writes nothing for a trimmed face", async () => {
  await expectRefusal(
    () => convert(saved("cut.stp", stepFile(stepRing(2))), at("cut.obj")),
    "unsupported",
    /cut.stp: .*trimmed/,
  );
  expect(existsSync(at("cut.obj"))).toBe(false);
});

// -u'' = 8 on [0, 1] with zero ends has the value 1 in the middle.
const PROBLEM = `{ "description": "Träger",
  "geometry": { "shape": "box", "max": [1.0] }, "space": { "degree": 3, "subdivisions": 2 }, "parameters": { "K": 8 },
  "equation": { "type": "poisson", "source": "K" }, "boundary": [{ "on": "all", "dirichlet": 0 }], "probes": [[0.5]] }`;
const [before, after] = PROBLEM.split("Träger").map((part) => Buffer.from(part));

test.each(
  Object.entries({
    "in UTF-16 with CRLF": Buffer.from(`\ufeff${PROBLEM.replaceAll("\n", "\r\n")}`, "utf16le"),
    "in Windows-1252": Buffer.from(PROBLEM, "latin1"),
    "in Shift JIS": Buffer.concat([before, Buffer.of(0x95, 0x5c), after]),
    "in upper case": PROBLEM.toUpperCase(),
    "with Fortran exponents": PROBLEM.replace("0.5", "5.D-1"),
    "with numbers as text": PROBLEM.replace(/\d(\.\d)?/g, '"$&"'),
  }),
)("a problem file %s", async (_, contents) => {
  expectClose((await solve(await readProblem(saved("problem.json", contents)))).probes, [1], 1e-9);
});

test.each([
  ['"max": [1.0]', '"max": ["1,0"]', /max\[0\]: .*decimal comma/],
  ['"K": 8', '"K": 8,5', /line 2: .*decimal comma/],
  ['"degree": 3', '"degree": 3, "Degree": 4', /space.Degree: unknown key/],
])("a problem file with %s as %s is refused", async (old, changed, message) => {
  await expect(readProblem(saved("bad.json", PROBLEM.replace(old, changed))).then(solve)).rejects.toThrow(message);
});

test("the example of four curves lets out as much heat as it takes in", async () => {
  const { reactions } = await solve(JSON.parse(readFileSync("examples/fillet.json", "utf8")));
  const [hot, cold] = reactions as number[];
  expect(hot).toBeGreaterThan(0);
  expectClose(hot, -cold, 1e-7);
});
