import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadGeometry, c1Space } from "../../src/index.js";
import { readCheckpoint } from "../../src/node/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { knotspan, temporaryFolder } from "../support/cli.js";
import { dataPath } from "../support/data.js";

const folder = temporaryFolder();

test.each(["c1-lshape", "cahn-hilliard-growth"])("%s gives the expected result on the command line", (name) => {
  const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
  expect(stdout).toContain(`${name}: ok`);
});

test("files that are not analysis-suitable, or too rough for the continuity, are refused", async () => {
  const on = async (name: string, degree: number) => {
    const geometry = await loadGeometry(dataPath(`geometry/${name}`));
    return geometry.kind === "patches" && c1Space(geometry, { degree, subdivisions: 2 }).dofs;
  };
  expect(await on("geopdes/geo_6patch_ASG1.txt", 3)).toBe(778);
  await expectRefusal(() => on("geopdes/geo_6patch_ASG1.txt", 4), "unsupported", /Lower the continuity/);
  await expectRefusal(
    () => on("gismo/yeti_mp2.xml", 3),
    "unsupported",
    /interface of side v0 of patch 0 and side u1 of patch 5/,
  );
});

test("a killed run leaves readable frames and a checkpoint, from which the series goes on", async () => {
  const problem = join(folder, "drops.json");
  const series = join(folder, "drops.pvd");
  const checkpoint = join(folder, "drops.state");
  writeFileSync(
    problem,
    JSON.stringify({
      geometry: { shape: "box" },
      space: { degree: 2, subdivisions: 3 },
      equation: { type: "cahn-hilliard", lambda: 0.02, noise: 0.5 },
      time: { end: 3, steps: 100 },
      adapt: { threshold: 0.3 },
    }),
  );
  const entries = () =>
    existsSync(series) ? [...readFileSync(series, "utf8").matchAll(/timestep="(.*?)".*file="(.*?)"/g)] : [];
  const run = spawn(process.execPath, ["build/cli.js", "solve", problem, "--out", series, "--checkpoint", checkpoint]);
  const closed = once(run, "close");
  await expect.poll(() => entries().length, { timeout: 30_000, interval: 10 }).toBeGreaterThan(3);
  run.kill("SIGKILL");
  await closed;
  expect(entries().length).toBeLessThan(100);
  for (const [, , file] of entries()) expect(readFileSync(join(folder, file), "utf8")).toMatch(/<\/VTKFile>\n$/);
  const { format, version, time } = await readCheckpoint(checkpoint);
  expect([format, version]).toEqual(["knotspan-checkpoint", 1]);

  const resumed = knotspan(
    "solve",
    problem,
    "--out",
    series,
    "--resume",
    checkpoint,
    "--checkpoint",
    checkpoint,
    "--json",
  );
  const [rest, whole] = [resumed, knotspan("solve", problem, "--json")].map(({ stdout }) => JSON.parse(stdout));
  expect(rest.steps.length).toBe(100 - Math.round(time / 0.03));
  expectClose(rest.energy, whole.energy, 1e-7);
  expect(entries().map(([, at]) => Number(at))).toEqual(whole.steps.map((step: { time: number }) => step.time));
  expect((await readCheckpoint(checkpoint)).time).toBe(3);
  expect(knotspan("solve", problem, "--checkpoint", problem)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("the command reads this file"),
  });
  expect(knotspan("solve", problem, "--resume", problem)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no checkpoint"),
  });
});
