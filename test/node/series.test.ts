import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { sampleResult, solve } from "../../src/index.js";
import { seriesWriter } from "../../src/node/index.js";
import { frameClock, withoutField } from "../../src/problem/frames.js";
import { expectRefusal } from "../support/checks.js";

const folder = mkdtempSync(join(tmpdir(), "knotspan-"));
afterAll(() => rmSync(folder, { recursive: true }));

const result = await solve({
  geometry: { shape: "box" },
  space: { subdivisions: 1 },
  equation: { type: "projection", source: "x" },
});
const timesIn = (path: string) =>
  Array.from(readFileSync(path, "utf8").matchAll(/timestep="(.*?)"/g), ([, time]) => Number(time));

test("a series is whole after each frame, and can be continued from an earlier time", () => {
  const path = join(folder, "a&b.pvd");
  const series = seriesWriter(path, { every: 2, parts: 1 });
  for (const time of [1, 2, 3, 4, 5]) series.onStep({ ...result, time });
  expect(timesIn(path)).toEqual([2, 4]);
  series.finish();
  expect(timesIn(path)).toEqual([2, 4, 5]);
  seriesWriter(path, { append: true, parts: 1 }).onStep({ ...result, time: 3 });
  expect(timesIn(path)).toEqual([2, 3]);
  expect(readdirSync(folder).toSorted()).toEqual(["a&b.pvd", ...[0, 1, 2].map((k) => `a&b_000${k}.vtu`)]);
});

test("a foreign series is not continued", async () => {
  const path = join(folder, "other.pvd");
  writeFileSync(path, "<VTKFile/>");
  await expectRefusal(() => seriesWriter(path, { append: true }), "invalid-file", /no series of an earlier run/);
  await expectRefusal(() => seriesWriter(join(folder, "a.vtu")), "invalid-argument", /must end in .pvd/);
});

test("frames are spread evenly, and steps without a field say so and are not drawn", async () => {
  const isFrame = frameClock(0.7, 4);
  expect([1, 2, 3, 4, 5, 6, 7].filter((k) => isFrame(k * 0.1))).toEqual([2, 4, 6, 7]);
  const steps = [withoutField({ ...result, time: 1 }), { ...result, time: 2 }];
  await expectRefusal(() => steps[0].field, "invalid-argument", /at t = 1 was not kept/);
  expect(sampleResult({ ...result, steps }).map(({ label }) => label)).toEqual(["Step 2: t = 2"]);
  expect(JSON.parse(JSON.stringify(steps[0])).dofs).toBe(result.dofs);
});
