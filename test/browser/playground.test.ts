import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import rhino3dm from "rhino3dm";
import { beforeAll, expect, test } from "vitest";
import { settled, startPlayground } from "../../scripts/chromium.mjs";
import { solve } from "../../src/index.js";
import { coloursOf, expectField, pictureOf, useBrowser } from "../support/browser.js";

const visit = useBrowser();
let url: string;
beforeAll(async () => {
  const server = await startPlayground();
  url = server.url;
  return server.stop;
});

// u = x (2 - x), so the energy is 8/3.
const PROBLEM = {
  geometry: { shape: "box", max: [2, 1] },
  space: { degree: 2, subdivisions: 4 },
  equation: { type: "poisson", source: 2 },
  boundary: [{ on: ["left", "right"], dirichlet: 0 }],
};
const RECTANGLE = "2 2 1 0 0\nPATCH 1\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n0 3 0 3\n0 0 1 1\n1 1 1 1\n";
const MARKUP = "<img src=x id=injected>";

async function open(example = "annulus", options = {}): Promise<Page> {
  const page = await visit(`${url}#example=${example}`, options);
  expect(await settled(page)).toBe("solved");
  return page;
}

const figures = async (page: Page) => JSON.parse((await page.getAttribute("#figures", "data-json"))!);

async function type(page: Page, problem: object | string): Promise<void> {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(typeof problem === "string" ? problem : JSON.stringify(problem));
}

async function enter(page: Page, problem: object | string): Promise<string> {
  await type(page, problem);
  await page.keyboard.press("Control+Enter");
  return settled(page);
}

async function saved(page: Page, kind: string): Promise<Buffer> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${kind}`)]);
  return readFileSync(await download.path());
}

const textOf = async (page: Page) => `${await saved(page, "problem")}`;

/** Does something that the page takes a moment to start on. */
async function thenSettled(page: Page, action: () => Promise<unknown>): Promise<string> {
  await page.evaluate(() => delete document.body.dataset.state);
  await action();
  return settled(page);
}

async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}

test("an edit is solved by itself; the pointer reads values, and both backends are timed", async () => {
  const page = await open();
  expect(await page.textContent(".legend")).toContain("slope −3/2");
  await thenSettled(page, () => type(page, PROBLEM));
  expect((await figures(page)).energy).toBeCloseTo(8 / 3, 9);

  await page.hover(".overlay", { position: { x: 200, y: 150 } });
  const [u, x] = (await page.getByText(/^u = .* at x/).textContent())!.match(/[\d.]+/g)!.map(Number);
  expect(u).toBeCloseTo(x * (2 - x), 2);
  await page.getByLabel("Names").check();
  await expect.poll(() => page.locator(".name").allTextContents()).toEqual(["left", "right", "bottom", "top"]);

  await thenSettled(page, () => page.check("#ts"));
  expect((await figures(page)).energy).toBeCloseTo(8 / 3, 9);
  expect(await page.textContent("#backends")).toMatch(/Wasm [\d.]+ m?s\s+TypeScript [\d.]+ m?s/);

  await expectField(page, await saved(page, "png"));
  expect(`${await saved(page, "vtu")}`).toMatch(/<VTKFile type="UnstructuredGrid"[^]*Name="flux"/);
});

test("an error is marked in place, is no markup, and leaves the picture and the text", async () => {
  const page = await open();
  const before = await pictureOf(page);
  for (const [text, message, marked] of [
    [JSON.stringify({ ...PROBLEM, [MARKUP]: 1 }), `${MARKUP}: unknown key`, `"${MARKUP}"`],
    [JSON.stringify({ ...PROBLEM, exact: "sin(x" }), 'exact: expected ")"', '"sin(x"'],
    [JSON.stringify({ ...PROBLEM, geometry: `${url}icon.svg` }), "is not open", `"${url}icon.svg"`],
    ['{\n"geometry" 1\n}', "problem.json, line 2", '"geometry" 1'],
  ]) {
    expect(await enter(page, text)).toBe("failed");
    expect(await page.textContent("#message")).toContain(message);
    expect((await page.locator(".cm-lintRange-error").allTextContents()).join("")).toBe(marked);
    expect(await textOf(page)).toBe(text);
  }
  expect((await pictureOf(page)).equals(before)).toBe(true);
  expect(await enter(page, { ...PROBLEM, integrals: { [MARKUP]: "u" } })).toBe("solved");
  expect(await page.textContent("#figures")).toContain(MARKUP);
  expect([await page.isVisible("#message"), await page.locator("#injected").count()]).toEqual([false, 0]);
});

test("the editor completes keys and values", async () => {
  const page = await open();
  await type(page, "");
  await page.keyboard.press("Delete");
  for (const [typed, offered] of [
    ['{"equ', "equation"],
    ['{"ty', "type"],
    ['"elas', "elasticity"],
    [',"you', "young"],
  ]) {
    await page.keyboard.type(typed);
    await page.getByRole("option", { name: offered, exact: true }).click();
  }
  expect(await textOf(page)).toBe('{"equation": {"type": "elasticity","young": }}');
});

test("a dropped geometry is solved on, keeps what the user wrote, and travels in a link", async () => {
  const page = await open();
  expect(await thenSettled(page, () => drop(page, "plate.txt", RECTANGLE))).toBe("solved");
  expect(JSON.parse(await textOf(page)).geometry).toBe("plate.txt");

  await enter(page, PROBLEM);
  await drop(page, "bad.txt", "no geometry");
  await page.getByText("bad.txt: this is no geometry format").waitFor();
  expect(JSON.parse(await textOf(page))).toEqual(PROBLEM);

  expect(await thenSettled(page, () => drop(page, `${MARKUP}.txt`, RECTANGLE))).toBe("failed");
  expect(await page.textContent("#message")).toContain('no boundary is named "left"');
  expect(await page.locator(".name").allTextContents()).toEqual(["u0", "u1", "v0", "v1"]);
  const text = (await textOf(page)).replace('"left","right"', '"u0","u1"');
  await enter(page, text);

  await page.click("#share");
  await page.getByText("The link is").waitFor();
  const other = await visit(page.url());
  expect([await settled(other), await textOf(other)]).toEqual(["solved", text]);
  // u = x (3 - x).
  expect((await figures(other)).energy).toBeCloseTo(9, 9);

  await other.goto(page.url().slice(0, -40));
  await other.getByText("The link is damaged").waitFor();
  expect([await textOf(other), await other.locator("#injected").count()]).toEqual([text, 0]);
});

test("a long solve shows progress and can be cancelled, and the next one works", async () => {
  const page = await open();
  const before = await pictureOf(page);
  await page.check("#ts");
  // The switch solves the old problem again, and the cancel must not meet that run.
  expect(await settled(page)).toBe("solved");
  await type(page, {
    geometry: { shape: "ball" },
    space: { degree: 4, subdivisions: 14 },
    equation: { type: "poisson", reaction: 1, source: "x" },
  });
  await page.getByText(/^Solving: /).waitFor();
  await page.click("#cancel");
  expect([await settled(page), await page.isVisible("#message")]).toEqual(["cancelled", false]);
  expect((await pictureOf(page)).equals(before)).toBe(true);
  expect(`${await saved(page, "vtu")}`).toContain("<VTKFile");
  expect(await enter(page, PROBLEM)).toBe("solved");
  expect((await figures(page)).energy).toBeCloseTo(8 / 3, 9);
});

test("a cancel during the convergence study ends as cancelled, even if the study is too short to notice it", async () => {
  const page = await open();
  await page.evaluate(() => {
    const { body } = document;
    const cancel = () => body.dataset.state === "studying" && document.getElementById("cancel")!.click();
    new MutationObserver(cancel).observe(body, { attributes: true });
  });
  expect(await enter(page, PROBLEM)).toBe("cancelled");
  expect((await figures(page)).energy).toBeCloseTo(8 / 3, 9);
});

test("the picture follows the steps of an adaptive run, and a cancelled one keeps them", async () => {
  const page = await open();
  await type(page, {
    ...PROBLEM,
    equation: { type: "poisson", source: "1 / (0.01 + x^2 + y^2)" },
    adapt: { maxDofs: 1e6, maxSteps: 200 },
  });
  await page.getByText(/^Step ([4-9]|\d\d):/).waitFor();
  expect(await page.textContent(".legend")).toContain("estimate");
  await page.click("#cancel");
  expect(await settled(page)).toBe("cancelled");
  const last = await pictureOf(page);
  await page.getByLabel("Frame").press("Home");
  expect(await page.textContent(".series")).toBe("Step 1: 36 dofs");
  expect((await pictureOf(page)).equals(last)).toBe(false);
});

test("the solution follows a control point, by mouse and by keyboard, and the text follows too", async () => {
  const page = await open("membrane");
  const energies = [(await figures(page)).energy];
  await page.check("#control-points");
  const handle = page.getByLabel("Control point 16");
  await handle.hover();
  const { x, y } = (await handle.boundingBox())!;
  await page.mouse.down();
  await thenSettled(page, () => page.mouse.move(x + 40, y, { steps: 4 }));
  energies.push((await figures(page)).energy);
  await thenSettled(page, () => page.mouse.up());
  await thenSettled(page, () => handle.press("ArrowUp"));
  energies.push((await figures(page)).energy);
  // The energy of this problem grows with the domain.
  expect(energies[1]).toBeGreaterThan(energies[0]);
  expect(energies[2]).toBeGreaterThan(energies[1]);
  expect((await solve(JSON.parse(await textOf(page)))).energy).toBeCloseTo(energies[2], 7);
});

test("on a dark phone nothing overflows, and the controls and keys change the picture", async () => {
  const page = await open("arch", { viewport: { width: 360, height: 740 }, colorScheme: "dark", hasTouch: true });
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]),
  ).toEqual([360, "rgb(20, 24, 31)"]);
  const pictures = [await pictureOf(page)];
  for (const action of [
    () => page.getByLabel("Isolines").press("Space"),
    () => page.getByLabel("Edges").press("Space"),
    () => page.getByLabel("Quantity").selectOption("stress xx"),
    () => page.getByLabel("Deformation").press("End"),
    () => page.press(".overlay", "ArrowLeft"),
    () => page.getByRole("combobox", { name: "Cut" }).selectOption("x"),
  ]) {
    await action();
    const picture = await pictureOf(page);
    expect(
      pictures.some((other) => other.equals(picture)),
      `${action}`,
    ).toBe(false);
    pictures.push(picture);
  }
  const [whole, cut] = await Promise.all(pictures.slice(-2).map((picture) => coloursOf(page, picture)));
  expect(cut.share).toBeLessThan(0.8 * whole.share);
});

test("a Rhino file opens", async () => {
  const rhino = await rhino3dm();
  const model = new rhino.File3dm();
  model.objects().addSurface(new rhino.Sphere([0, 0, 0], 2).toNurbsSurface(), new rhino.ObjectAttributes());
  const page = await open();
  const file = { name: "sphere.3dm", mimeType: "application/octet-stream", buffer: Buffer.from(model.toByteArray()) };
  expect([
    await thenSettled(page, () => page.setInputFiles("#file", file)),
    await page.textContent("#message"),
  ]).toEqual(["solved", ""]);
  // On a sphere of radius 2, -laplace(u) + u = x is solved by 2 x / 3, and x^2 integrates to 64 pi / 3.
  expect((await figures(page)).energy).toBeCloseTo((128 * Math.PI) / 9, 2);
});
