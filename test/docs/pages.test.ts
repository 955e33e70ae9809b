import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { parseJson } from "../../src/io/json.js";
import { REPRODUCTIONS } from "../../src/papers/table.js";
import { temporaryFolder } from "../support/cli.js";
import { blocksOf, needsBrowser, PAGES, programOf } from "../support/pages.js";

const root = temporaryFolder();
mkdirSync(join(root, "node_modules"));
symlinkSync(resolve("."), join(root, "node_modules/knotspan"));
const { scripts } = JSON.parse(readFileSync("package.json", "utf8"));
const examples = readdirSync("examples").flatMap((file) => (file.endsWith(".json") ? [file.slice(0, -5)] : []));

// Each page runs in a folder of its own: its files, problems and commands in their order, and then its program.
test.each(PAGES)("the code of %s runs", (page) => {
  const cwd = join(root, page);
  mkdirSync(cwd, { recursive: true });
  symlinkSync(resolve("examples"), join(cwd, "examples"));
  const run = (command: string) => {
    const script = `knotspan() { "${process.execPath}" "${resolve("build/cli.js")}" "$@"; }\n${command}`;
    const { status, stderr } = spawnSync("bash", ["-ec", script], {
      cwd,
      encoding: "utf8",
      stdio: ["ignore", "ignore", "pipe"],
    });
    expect.soft({ command, status, stderr }).toEqual({ command, status: 0, stderr: "" });
  };
  for (const [k, { language, file, code }] of blocksOf(page).entries()) {
    if (file) writeFileSync(join(cwd, file), code);
    if (language === "json") {
      const value = parseJson(code.trimStart().startsWith('"') ? `{${code}}` : code, page) as object;
      if (!("geometry" in value && "equation" in value)) continue;
      writeFileSync(join(cwd, `block-${k}.json`), JSON.stringify(value));
      run(`knotspan solve block-${k}.json`);
    }
    for (const line of language === "sh" ? code.replaceAll("\\\n", "").split("\n") : []) {
      const [, script] = /^npm run ([\w:]+)/.exec(line) ?? [];
      if (script) expect(scripts).toHaveProperty([script]);
      else if (line.startsWith("knotspan ")) run(line);
    }
  }
  if (needsBrowser(page) || programOf(page) === "") return;
  writeFileSync(join(cwd, "program.mjs"), transformSync(programOf(page), { loader: "ts" }).code);
  run(`"${process.execPath}" program.mjs`);
});

test.each(PAGES)("the links and pictures of %s exist", (page) => {
  const prose = readFileSync(page, "utf8").replace(/```[^]*?```|`[^`\n]*`/g, "code");
  for (const [link, path, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = path === "" ? page : join(dirname(page), path);
    expect.soft(existsSync(target), link).toBe(true);
    if (!anchor) continue;
    const headings = readFileSync(target, "utf8").match(/(?<=^#+ ).*/gm) ?? [];
    expect
      .soft(
        headings.map((text) =>
          text
            .toLowerCase()
            .replace(/[^\w -]/g, "")
            .replaceAll(" ", "-"),
        ),
        link,
      )
      .toContain(anchor);
  }
});

test("the README lists every page, and every example has a picture", () => {
  const readme = readFileSync("README.md", "utf8");
  expect(PAGES.slice(1).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
  expect(
    examples.filter((name) => !existsSync(`docs/images/${name}.png`)),
    "Run npm run docs:images.",
  ).toEqual([]);
});

test("the page of the papers cites each, and names its tables", () => {
  const sections = readFileSync("docs/papers.md", "utf8").replace(/\s+/g, " ").split(" ## ");
  for (const { name, paper } of REPRODUCTIONS)
    expect
      .soft(
        sections.find((text) => text.includes(paper)),
        paper,
      )
      .toContain(`\`${name}\``);
});

test("each function in the trace of a Poisson problem is in the file that the trace names", () => {
  const steps = [...readFileSync("docs/architecture.md", "utf8").matchAll(/^\| \d+ +\| `(\w+)` +\| `([\w/.]+)`/gm)];
  expect(steps.length).toBeGreaterThan(10);
  for (const [, name, file] of steps)
    expect.soft(readFileSync(`src/${file}`, "utf8"), name).toMatch(new RegExp(`(function\\*?|const|\\n ) ${name}\\b`));
});
