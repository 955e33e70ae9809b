// What a browser has to load, and how soon the playground answers.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { launchChromium, settled, startPlayground } from "../scripts/chromium.mjs";
import { against, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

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
const atOnce = new Set(["build/browser/index.js"]);
for (const file of atOnce)
  for (const { path, kind } of inputs[file].imports) if (kind === "import-statement") atOnce.add(path);
const kilobytes = (files: string[]) => files.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0) / 1000;
add("the main entry point and its imports, kB gzipped", kilobytes([...atOnce]), 250);
add("the same with all that it loads on demand, kB gzipped", kilobytes(Object.keys(inputs)), 250);

const [browser, { url, stop }] = await Promise.all([launchChromium(), startPlayground()]);
try {
  const page = await browser.newPage({ viewport: { width: 1000, height: 700 } });
  // The requests of a drag are recorded, and timed on a worker of their own. Without a graphics card, drawing would
  // take the cores that are being measured.
  await page.addInitScript(() => {
    const { postMessage } = Worker.prototype;
    const requests: unknown[] = [];
    Object.assign(window, { requests });
    Worker.prototype.postMessage = function (this: Worker, ...args: unknown[]) {
      if (JSON.stringify(args[0]).includes('"geometry":{"patches"')) requests.push(args[0]);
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
  for (let step = 0; step < sized(20, 2); step++) {
    await page.mouse.move(x + 14 + step, y + 10 - step);
    await settled(page);
  }
  await page.mouse.up();
  await settled(page);
  const trips = await page.evaluate(async () => {
    const { requests } = window as unknown as { requests: unknown[] };
    const worker = new Worker("worker.js", { type: "module" });
    const times: { ms: number; dofs: number }[] = [];
    for (const request of Array(5).fill(requests).flat()) {
      const start = performance.now();
      const dofs = await new Promise<number>((resolve) => {
        worker.onmessage = ({ data }) => data.id && resolve(data.value.figures?.dofs);
        worker.postMessage(request);
      });
      times.push({ ms: performance.now() - start, dofs });
    }
    worker.terminate();
    return times;
  });
  for (const { dofs } of trips) check("The number of unknowns", dofs, 35 ** 2, 0);
  const times = trips.map(({ ms }) => ms);
  add("a drag on a cubic 32 x 32 patch: solve, sample and post, median ms", median(times), 30);
  add("the same, least ms", Math.min(...times), 30);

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
