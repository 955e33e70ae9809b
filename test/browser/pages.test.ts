import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { onTestFinished, test } from "vitest";
import { expectField, POLICY, serve, useBrowser } from "../support/browser.js";
import { temporaryFolder } from "../support/cli.js";
import { needsBrowser, PAGES, programOf } from "../support/pages.js";

const visit = useBrowser();
const folder = temporaryFolder();

test.each(PAGES.filter(needsBrowser))("the code of %s draws a field", async (name) => {
  const contents = `${programOf(name)}\ndocument.body.className = "done";`;
  await build({
    stdin: { contents, loader: "ts", resolveDir: resolve(".") },
    bundle: true,
    format: "esm",
    outfile: join(folder, "main.js"),
  });
  writeFileSync(
    join(folder, "index.html"),
    '<!doctype html><meta charset="utf-8"><div id="picture"></div><script type="module" src="main.js"></script>',
  );
  const { url, stop } = await serve(folder, { "Content-Security-Policy": POLICY });
  onTestFinished(stop);
  const page = await visit(url);
  await page.waitForSelector("body.done");
  await expectField(page);
});
