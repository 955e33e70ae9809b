import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { once, remembered } from "../../src/base/arrays.js";
import { ISOLATION } from "../../src/node/server.js";
import { expectField, POLICY, serve, useBrowser } from "../support/browser.js";
import { temporaryFolder } from "../support/cli.js";

const root = temporaryFolder();
const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

// -u'' = 2 with zero ends is solved by x (1 - x).
const PROBLEM = {
  geometry: { shape: "box", min: [0], max: [1] },
  equation: { type: "poisson", source: 2 },
  boundary: [{ on: "all", dirichlet: 0 }],
  probes: [[0.5]],
};

// Packing rebuilds, so it is done in a copy that no other test is using.
const archive = once(() => {
  const copy = join(root, "copy");
  run(root, "git", "clone", "--quiet", resolve("."), copy);
  run(copy, "npm", "pack", "--pack-destination", root);
  return join(root, readdirSync(root).find((name) => name.endsWith(".tgz")) as string);
});

const SOURCES: Record<string, () => string> = {
  "a packed archive": archive,
  "a git URL": () => `git+${pathToFileURL(resolve("."))}`,
};

const apps = new Map<string, string>();
const installed = (source: string) =>
  remembered(apps, source, () => {
    const app = join(root, source.replaceAll(" ", "-"));
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), '{ "type": "module" }');
    run(app, "npm", "install", SOURCES[source]());
    return app;
  });

test.each(Object.keys(SOURCES))("the committed package installs from %s and solves", (source) => {
  const app = installed(source);
  writeFileSync(join(app, "problem.json"), JSON.stringify(PROBLEM));
  expect(JSON.parse(run(app, "npx", "--no", "knotspan", "solve", "problem.json", "--json")).probes[0]).toBeCloseTo(
    0.25,
    12,
  );
  expect(run(app, "npx", "--no", "knotspan", "examples")).toContain("bracket");
  run(app, "npx", "--no", "knotspan", "solve", "problem.json", "--out", "report.html");
  const built = (name: string) => readFileSync(join(app, "node_modules/knotspan/build", name), "utf8");
  expect(JSON.parse(built("problem.schema.json")).required).toEqual(["geometry", "equation"]);
  expect(built("playground/index.html")).toContain("knotspan playground");

  const program = `import { solve } from "knotspan";\nconsole.log((await solve(${JSON.stringify(PROBLEM)})).field.at([0.5]));\n`;
  writeFileSync(join(app, "main.js"), program);
  expect(Number(run(app, process.execPath, "main.js"))).toBeCloseTo(0.25, 12);
});

const tool = (cwd: string, name: string, ...args: string[]) => run(cwd, resolve("node_modules/.bin", name), ...args);

test("publint and attw find no fault in the archive", () => {
  expect(tool(root, "publint", "run", archive(), "--strict")).toContain("All good");
  expect(tool(root, "attw", archive(), "--profile", "esm-only", "--no-definitely-typed")).toContain("knotspan/view");
});

test("the declarations accept right programs, and no wrong key", () => {
  const app = installed(Object.keys(SOURCES)[0]);
  cpSync("test/package/typed.ts", join(app, "typed.ts"));
  tool(app, "tsc", "--noEmit", "--strict", "--module", "nodenext", "--target", "es2023", "typed.ts");
});

describe("an app made from the packed package", () => {
  const visit = useBrowser();
  const app = join(root, "web");
  // The mesh is fine enough to be shared among threads. The solution is x (1 - x) again.
  const problem = {
    ...PROBLEM,
    geometry: { shape: "box" },
    space: { degree: 2, subdivisions: 150 },
    boundary: [{ on: ["left", "right"], dirichlet: 0 }],
    probes: [[0.5, 0.5]],
  };
  const program = (from: string, draw: boolean) => `import { sampleResult, solve, startThreads } from "${from}";
    ${draw ? 'import { createViewer } from "knotspan/view";' : ""}
    startThreads(2).then(async (threads) => {
      const result = await solve(${JSON.stringify(problem)});
      ${draw ? "createViewer(document.body).show(sampleResult(result));" : ""}
      document.body.dataset.result = JSON.stringify({ threads, value: result.probes[0] });
    });`;
  const html = '<!doctype html><meta charset="utf-8"><body><script type="module" src="./main.js"></script></body>';
  const write = (folder: string, files: Record<string, string>) => {
    mkdirSync(join(app, folder), { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(join(app, folder, name), text);
  };
  const install = once(() => {
    write(".", { "package.json": '{ "type": "module" }', "index.html": html, "main.js": program("knotspan", true) });
    run(app, "npm", "install", archive(), "three");
  });
  const BUILDS: Record<string, () => unknown> = {
    esbuild() {
      write("esbuild", { "index.html": html });
      tool(app, "esbuild", "main.js", "--bundle", "--outdir=esbuild");
    },
    vite: () => tool(app, "vite", "build", "--outDir", "vite"),
    plain() {
      write("plain", { "index.html": html, "main.js": program("./knotspan/index.js", false) });
      cpSync(join(app, "node_modules/knotspan/build/browser"), join(app, "plain/knotspan"), { recursive: true });
    },
  };

  test.each(Object.keys(BUILDS))(
    "solves under a strict policy, with threads where it allows them: %s",
    async (kind) => {
      install();
      BUILDS[kind]();
      for (const [headers, threaded] of [
        [{ "Content-Security-Policy": POLICY }, false],
        [{ "Content-Security-Policy": POLICY, ...ISOLATION }, false],
        [{ "Content-Security-Policy": `${POLICY}; worker-src blob:`, ...ISOLATION }, true],
      ] as const) {
        const { url, stop } = await serve(join(app, kind), headers);
        onTestFinished(stop);
        const page = await visit(url);
        const result = await (
          await page.waitForSelector("[data-result]", { state: "attached" })
        ).getAttribute("data-result");
        const threads = threaded ? Math.min(2, await page.evaluate(() => navigator.hardwareConcurrency)) : 1;
        expect(JSON.parse(result!)).toEqual({ threads, value: expect.closeTo(0.25, 8) });
        if (kind !== "plain") await expectField(page);
      }
    },
  );
});
