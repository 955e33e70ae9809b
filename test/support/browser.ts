import type { AddressInfo } from "node:net";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, afterEach, expect } from "vitest";
import { launchChromium } from "../../scripts/chromium.mjs";
import { filesIn, serveFiles } from "../../src/node/server.js";

export const POLICY = "script-src 'self' 'wasm-unsafe-eval'";

export async function serve(
  folder: string,
  headers: Record<string, string> = {},
): Promise<{ url: string; stop(): void }> {
  const server = await serveFiles(filesIn(folder), 0, headers);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, stop: () => void server.close() };
}

/** A browser for the tests of one file. A test fails if its pages throw, or ask another origin for anything. */
export function useBrowser(): (url: string, options?: BrowserContextOptions) => Promise<Page> {
  let browser: Promise<Browser> | undefined;
  const faults: string[] = [];
  afterEach(async () => {
    for (const context of (await browser)?.contexts() ?? []) await context.close();
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(async () => (await browser)?.close());
  return async (url, options) => {
    const context = await (
      await (browser ??= launchChromium())
    ).newContext({ viewport: { width: 1000, height: 700 }, ...options });
    const page = await context.newPage();
    page.setDefaultTimeout(60_000);
    page.on("pageerror", ({ message }) => faults.push(message));
    context.on("request", (request) => {
      if (!request.url().startsWith("data:") && new URL(request.url()).origin !== new URL(url).origin)
        faults.push(request.url());
    });
    await page.goto(url);
    return page;
  };
}

/** Of a PNG, without the strip of the colour bar: the share of coloured pixels, and how many hues they have out of 36. */
export function coloursOf(page: Page, png: Buffer): Promise<{ share: number; hues: number }> {
  return page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height - 58);
    const counts = Array(37).fill(0);
    for (let at = 0; at < data.length; at += 4) {
      const r = data[at];
      const g = data[at + 1];
      const b = data[at + 2];
      if (Math.max(r, g, b) - Math.min(r, g, b) > 40)
        counts[Math.floor(18 + (18 * Math.atan2(Math.sqrt(3) * (g - b), 2 * r - g - b)) / Math.PI)]++;
    }
    return {
      share: (4 * counts.reduce((a, b) => a + b)) / data.length,
      hues: counts.filter((count) => count > 5).length,
    };
  }, png.toString("base64"));
}

export const pictureOf = (page: Page) => page.locator(".stage").screenshot();

/** The colour map passes through 23 of the hues. */
export async function expectField(page: Page, png?: Buffer): Promise<void> {
  const { share, hues } = await coloursOf(page, png ?? (await pictureOf(page)));
  expect(share).toBeGreaterThan(0.01);
  expect(hues).toBeGreaterThanOrEqual(12);
}
