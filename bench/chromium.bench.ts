// The same work in Chromium and in Node.
import { build } from "esbuild";
import { launchChromium } from "../scripts/chromium.mjs";
import { timeEngine } from "./support/engine.js";
import { against, check, printTable } from "./support/harness.js";
import { isSmall } from "./support/size.js";
import { ENERGY_TOLERANCE } from "./support/workloads.js";

const inNode = await timeEngine();
const { outputFiles } = await build({
  entryPoints: ["bench/support/engine.ts"],
  bundle: true,
  write: false,
  globalName: "engine",
  define: { SMALL_BENCHMARK: `${isSmall}` },
});
const browser = await launchChromium().catch(() => undefined);
const page = await browser?.newPage();
await page?.addScriptTag({ content: outputFiles[0].text });
const inChromium = await page?.evaluate<typeof inNode>("engine.timeEngine()").finally(() => browser?.close());

for (const { job, energy, expected } of [...inNode, ...(inChromium ?? [])])
  check(`The energy of ${job}`, energy, expected, ENERGY_TOLERANCE);
printTable(
  "Chromium against Node, one thread",
  inNode.map(({ job, seconds }, k) => {
    const other = inChromium?.[k].seconds ?? NaN;
    return {
      job,
      "Node, ms": 1000 * seconds,
      "Chromium, ms": 1000 * other,
      ...against(other / seconds, "at most", 1.3),
    };
  }),
);
