import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { readCheckpoint } from "../../src/node/index.js";
import { temporaryFolder } from "../support/cli.js";
import { problemsOfAllMethods } from "../support/methods.js";

const root = temporaryFolder();
const { poisson, modes, cahnHilliard } = problemsOfAllMethods(2, 1);
const endless = { ...cahnHilliard, time: { end: 1e4, steps: 1e6 } };

/** What a whole file ends in. */
const ENDS: Record<string, RegExp> = {
  ".vtu": /<\/VTKFile>\n$/,
  ".pvd": /<\/VTKFile>\n$/,
  ".html": /<\/html>\n$/,
  ".json": /\}\n$/,
  ".csv": /\n1.*\n$|\n0,2,.*\n$/,
};

function prepared(problem: object, flags: string): { cwd: string; args: string[] } {
  const cwd = mkdtempSync(join(root, "run-"));
  writeFileSync(`${cwd}.json`, JSON.stringify(problem));
  return { cwd, args: [resolve("build/cli.js"), "solve", `${cwd}.json`, ...flags.split(" ").filter(Boolean)] };
}

describe.each(["SIGINT", "SIGTERM"])("%s in the middle of a file leaves only whole ones", (signal) => {
  test.each([
    ["--out u.vtu", poisson, 1],
    ["--out u.csv", poisson, 1],
    ["--out u.json", poisson, 1],
    ["--out u.html", poisson, 1],
    ["--out u.pvd", modes, 2],
    ["--out u.pvd", endless, 3],
    ["--out u.pvd", endless, 4],
    ["--checkpoint u.json", endless, 1],
  ] as const)("%s, case %#", async (flags, problem, at) => {
    const { cwd, args } = prepared(problem, flags);
    const ended = spawnSync(process.execPath, ["--import", resolve("test/endurance/interrupt.mjs"), ...args], {
      cwd,
      env: { SIGNAL: signal, AT: `${at}` },
      timeout: 60_000,
      killSignal: "SIGKILL",
    });
    // The first Ctrl-C ends a run in steps with the result that it has.
    expect([ended.status, ended.signal]).toEqual(
      signal === "SIGINT" && problem === endless ? [0, null] : [null, signal],
    );
    const texts = new Map(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), "utf8")]));
    expect([...texts.keys()]).toContain(flags.split(" ")[1]);
    for (const [name, text] of texts) expect(text, name).toMatch(ENDS[extname(name)] ?? /^no such file$/);
    const listed = Array.from(texts.get("u.pvd")?.matchAll(/file="(.*?)"/g) ?? [], ([, file]) => file);
    expect([...texts.keys()].filter((name) => name.startsWith("u_"))).toEqual(listed);
    if (flags.startsWith("--checkpoint")) expect((await readCheckpoint(join(cwd, "u.json"))).time).toBeGreaterThan(0);
  });
});

test("a signal between two files is not put off", async () => {
  const { cwd, args } = prepared({ ...endless, time: { end: 1, steps: 1e7 } }, "--checkpoint u.json");
  const child = spawn(process.execPath, args, { cwd, timeout: 60_000, killSignal: "SIGKILL" });
  await expect.poll(() => readdirSync(cwd), { timeout: 60_000 }).toEqual(["u.json"]);
  child.kill("SIGTERM");
  expect([await once(child, "exit"), readdirSync(cwd)]).toEqual([[null, "SIGTERM"], ["u.json"]]);
});
