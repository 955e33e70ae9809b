import { readdirSync } from "node:fs";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { settled, startPlayground } from "../../scripts/chromium.mjs";
import { isShownInTime } from "../../src/forms/timeSlice.js";
import { type Result, sampleResult, solve } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { expectField, serve, useBrowser } from "../support/browser.js";

const names = readdirSync("examples").flatMap((file) => (file.endsWith(".json") ? [file.slice(0, -5)] : []));
const visit = useBrowser();
let servers: Record<"with" | "without", { url: string; stop(): void }>;
afterAll(() => Object.values(servers).forEach(({ stop }) => stop()));

const inNode = new Map<string, Result>();
beforeAll(async () => {
  servers = { with: await startPlayground(), without: await serve("build/playground") };
  for (const name of names) inNode.set(name, await solve(await readProblem(`examples/${name}.json`)));
});

const figuresOn = async (page: Page) => JSON.parse((await page.getAttribute("#figures", "data-json"))!);

/**
 * Chromium fuses multiplications with additions and Node does not, so the last digits differ. Modes of one
 * eigenvalue may mix, and an adaptive run may break a tie in its marking the other way.
 */
function expectSame(name: string, figures: Result, expected: Result): void {
  const otherMesh = expected.steps !== undefined && figures.dofs !== expected.dofs;
  const numbers = (result: typeof expected) => [
    result.dofs,
    ...(result.eigenvalues ?? [result.energy, result.norms.l2]),
  ];
  const size = Math.max(...(expected.eigenvalues ?? [0]));
  for (const [k, value] of numbers(expected).entries()) {
    const tolerance = otherMesh ? (k === 0 ? 0.1 : 1e-3) : 1e-7;
    const scale = Math.max(Math.abs(value), k === 0 ? 0 : size);
    expect.soft(Math.abs(numbers(figures)[k] - value), `${name}, figure ${k}`).toBeLessThanOrEqual(tolerance * scale);
  }
}

test.each(["with", "without"] as const)(
  "%s isolation, every example gives Node's numbers and a picture",
  async (mode) => {
    const page = await visit(servers[mode].url);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(mode === "with");
    expect(await page.locator("#cards b").allTextContents()).toEqual(names.toSorted());
    for (const name of names) {
      await page.click("#browse");
      await page.click(`#cards button[value="${name}"]`);
      expect([name, await settled(page), await page.textContent("#message")]).toEqual([name, "solved", ""]);
      const expected = inNode.get(name)!;
      expectSame(name, await figuresOn(page), expected);
      await expectField(page).catch((cause) => Promise.reject(new Error(`${name} shows no field.`, { cause })));
      const { steps, eigenvalues } = await figuresOn(page);
      const frames = isShownInTime(expected.field.space)
        ? sampleResult(expected).length
        : (steps ?? eigenvalues?.length ?? 1);
      const most = expected.time === undefined ? Infinity : 40;
      expect(await page.getByLabel("Frame").getAttribute("max"), name).toBe(`${Math.min(most, frames) - 1}`);
    }
  },
);

test.each(["with", "without"] as const)(
  "%s isolation, a large problem runs on the threads that there are",
  async (mode) => {
    const problem = { ...(await readProblem("examples/annulus.json")), space: { degree: 3, subdivisions: 160 } };
    const page = await visit(servers[mode].url);
    await page.setInputFiles("#file", {
      name: "large.json",
      mimeType: "text/plain",
      buffer: Buffer.from(JSON.stringify(problem)),
    });
    await page.getByText("26,569 unknowns").waitFor();
    await page.click("#solve");
    await settled(page);
    expectSame("large", await figuresOn(page), await solve(problem));
    const cores = await page.evaluate(() => navigator.hardwareConcurrency);
    expect(parseInt((await page.textContent("#threads"))!)).toBe(mode === "with" ? Math.min(cores, 8) : 1);
  },
);
