import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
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

const SOURCES: Record<string, () => string> = {
  "a packed archive"() {
    // Packing rebuilds, so it is done in a copy that no other test is using.
    const copy = join(root, "copy");
    run(root, "git", "clone", "--quiet", resolve("."), copy);
    run(copy, "npm", "pack", "--pack-destination", root);
    return join(root, readdirSync(root).find((name) => name.endsWith(".tgz")) as string);
  },
  "a git URL": () => `git+${pathToFileURL(resolve("."))}`,
};

test.each(Object.keys(SOURCES))("the committed package installs from %s and solves", (source) => {
  const app = join(root, source.replaceAll(" ", "-"));
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "type": "module" }');
  run(app, "npm", "install", SOURCES[source]());

  writeFileSync(join(app, "problem.json"), JSON.stringify(PROBLEM));
  expect(JSON.parse(run(app, "npx", "--no", "knotspan", "solve", "problem.json", "--json")).probes[0]).toBeCloseTo(
    0.25,
    12,
  );
  expect(run(app, "npx", "--no", "knotspan", "examples")).toContain("bracket");

  const program = `import { solve } from "knotspan";\nconsole.log((await solve(${JSON.stringify(PROBLEM)})).field.at([0.5]));\n`;
  writeFileSync(join(app, "main.js"), program);
  expect(Number(run(app, process.execPath, "main.js"))).toBeCloseTo(0.25, 12);

  writeFileSync(
    join(app, "typed.ts"),
    `${program}// @ts-expect-error\nsolve({ geometry: "a", equation: { type: "poisson", sorce: 1 } });\n`,
  );
  run(
    app,
    process.execPath,
    resolve("node_modules/typescript/bin/tsc"),
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    "typed.ts",
  );
});
