import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { expectField, serve, useBrowser } from "../support/browser.js";
import { knotspan, temporaryFolder } from "../support/cli.js";

const visit = useBrowser();
const folder = temporaryFolder();

test("a report shows the picture, the plot, the figures and the problem, all as text", async () => {
  const markup = '</script><img src=x id="injected"><!--';
  const problem = {
    ...JSON.parse(readFileSync("examples/annulus.json", "utf8")),
    description: markup,
    integrals: { [markup]: 1 },
  };
  writeFileSync(join(folder, "a&b.json"), JSON.stringify(problem));
  expect(knotspan("solve", join(folder, "a&b.json"), "--out", join(folder, "index.html"))).toMatchObject({
    status: 0,
    stderr: "",
  });

  const { url, stop } = await serve(folder);
  onTestFinished(stop);
  const page = await visit(url);
  await expectField(page);
  expect([await page.title(), await page.textContent(".note")]).toEqual(["a&b", markup]);
  expect(JSON.parse((await page.textContent("pre"))!)).toEqual(problem);
  // The area is 3 pi / 4.
  expect(await page.locator("tr", { hasText: markup }).locator("td").textContent()).toBe("2.356194");
  expect(await page.locator(".legend span").allTextContents()).toEqual([
    "energy error",
    "slope −3/2",
    "L2 error",
    "slope −2",
  ]);
  expect(
    await page.evaluate(() => [performance.getEntriesByType("resource").length, document.getElementById("injected")]),
  ).toEqual([0, null]);
});
