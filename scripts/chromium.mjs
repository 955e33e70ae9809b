// Starts a headless Chromium, and the playground for it to visit.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** The browser is the one that the variable CHROMIUM names, or else the first on the path. WebGL runs in software. */
export function launchChromium() {
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error("Chromium is not on the path. Install it, or set CHROMIUM to the program.");
  const flags =
    "use-angle=swiftshader enable-unsafe-swiftshader disable-quic disable-background-networking disable-component-update disable-sync";
  return chromium.launch({ executablePath, args: flags.split(" ").map((flag) => `--${flag}`) });
}

/** Runs `knotspan playground` on a free port. */
export async function startPlayground() {
  const child = spawn(process.execPath, ["build/cli.js", "playground", "--port", "0"], {
    stdio: ["ignore", "pipe", 2],
  });
  const [line] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  return { url: /http:\S+/.exec(line)[0], stop: () => void child.kill() };
}

/** Waits until the playground has done all that it was asked to, and gives its state. */
export async function settled(page) {
  await page.waitForSelector("body:is([data-state=solved], [data-state=failed], [data-state=cancelled])", {
    timeout: 120_000,
  });
  await page.evaluate(() => new Promise(requestAnimationFrame));
  return page.getAttribute("body", "data-state");
}
