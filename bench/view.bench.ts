// What a browser has to load, and how soon the playground answers.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { launchChromium, settled, startPlayground } from "../scripts/chromium.mjs";
import { against, check, printTable, type Row } from "./support/harness.js";

const rows: Row[] = [];
const add = (what: string, value: number, limit: number) =>
  rows.push({ what, value, limit, ...against(value / limit, "at most", 1) });
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

const { inputs } = buildSync({
  entryPoints: ["build/browser/index.js"],
  bundle: true,
  write: false,
  metafile: true,
  format: "esm",
}).metafile;
const gzipped = Object.keys(inputs).reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
add("the main entry point and its imports, kB gzipped", gzipped / 1000, 250);

const [browser, { url, stop }] = await Promise.all([launchChromium(), startPlayground()]);
try {
  const page = await browser.newPage({ viewport: { width: 1000, height: 700 } });
  // Each exchange with the worker is timed from the page.
  await page.addInitScript(() => {
    const [{ postMessage }, trips] = [Worker.prototype, [] as number[]];
    Object.assign(window, { trips });
    Worker.prototype.postMessage = function (this: Worker, ...args: unknown[]) {
      const start = performance.now();
      const stamp = ({ data }: MessageEvent) => {
        if (!data.frames) return;
        trips.push(performance.now() - start);
        this.removeEventListener("message", stamp, true);
      };
      if ((args[0] as { path?: string[] }).path?.[0] === "solve") this.addEventListener("message", stamp, true);
      Reflect.apply(postMessage, this, args);
    };
  });
  await page.goto(`${url}#example=membrane`);
  await settled(page);
  await page.check("#control-points");
  const handle = page.getByLabel("Control point 16");
  await handle.hover();
  const { x, y } = (await handle.boundingBox())!;
  await page.mouse.down();
  for (let step = 0; step < 50; step++) {
    await page.mouse.move(x + 14 + step / 2, y + 10 - step / 3);
    await settled(page);
    // Without a graphics card the picture is drawn on the same cores, so that is left to end first.
    await page.waitForTimeout(120);
  }
  const trips = await page.evaluate(() => (window as unknown as { trips: number[] }).trips);
  check("The number of unknowns", JSON.parse((await page.getAttribute("#figures", "data-json"))!).dofs, 35 ** 2, 0);
  add("a drag on a cubic 32 x 32 patch: solve, sample and post, median ms", median(trips.slice(1)), 30);
  add("the same, least ms", Math.min(...trips), 30);
  await page.mouse.up();
  await settled(page);

  const long = { ...JSON.parse(readFileSync("examples/ball.json", "utf8")), space: { degree: 3, subdivisions: 14 } };
  await page.focus(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(JSON.stringify(long));
  await page.getByText(/^Solving: /).waitFor();
  const pause = await page.evaluate(async () => {
    let longest = 0;
    for (let last = performance.now(); document.body.dataset.state === "solving"; last = performance.now()) {
      await new Promise((resolve) => setTimeout(resolve, 4));
      longest = Math.max(longest, performance.now() - last);
    }
    return longest;
  });
  add(`the page's longest pause, up to the picture of ${await page.textContent("#status")}, ms`, pause, 200);
} finally {
  stop();
  await browser.close();
}
printTable("In the browser", rows);
