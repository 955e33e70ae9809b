// Writes docs/images/NAME.png for the examples that are named, or for all and for the playground itself.
import { readdirSync, writeFileSync } from "node:fs";
import { launchChromium, settled, startPlayground } from "./chromium.mjs";
import { palettePng } from "./palette.mjs";

const all = readdirSync("examples").flatMap((file) => (file.endsWith(".json") ? [file.slice(0, -5)] : []));
const [browser, { url, stop }] = await Promise.all([launchChromium(), startPlayground()]);

async function save(name, page, screenshot) {
  const { width, height, text } = await page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    return {
      width: image.width,
      height: image.height,
      text: new TextDecoder("utf-16le").decode(Uint16Array.from(data)),
    };
  }, screenshot.toString("base64"));
  writeFileSync(`docs/images/${name}.png`, palettePng(Buffer.from(text, "latin1"), width, height));
}

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : [...all, "playground"]) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    await page.goto(`${url}#example=${name === "playground" ? "arch" : name}`);
    if ((await settled(page)) !== "solved") throw new Error(`${name}: ${await page.textContent("#message")}`);
    const stage = page.locator(".stage");
    if (name !== "playground") {
      await page.addStyleTag({
        content: "#shaping { display: none } #picture { position: fixed; inset: 0; z-index: 9999; background: #fff }",
      });
      await stage.evaluate(({ style }) => Object.assign(style, { flex: "none", width: "560px", height: "420px" }));
    }
    if (name === "playground") await page.screenshot({ path: "docs/images/playground.png" });
    else await save(name, page, await stage.screenshot());
    await page.close();
  }
} finally {
  stop();
  await browser.close();
}
