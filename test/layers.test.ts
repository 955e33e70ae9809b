import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "./support/cli.js";

const folder = temporaryFolder();

test.each([
  ["upward", { "base/a.ts": 'import "../io/b.js";', "io/b.ts": "" }, "base/a.ts imports io/b.ts, which is in a higher"],
  ["node", { "papers/a.ts": 'import "node:fs";' }, "papers/a.ts imports node:fs"],
  ["methods", { "methods/a/a.ts": 'import "../b/b.js";', "methods/b/b.ts": "" }, "outside its own method"],
  [
    "circle",
    { "io/a.ts": 'import type { B } from "./b.js";', "io/b.ts": 'await import("./a.js");' },
    "A circle: io/a.ts -> io/b.ts -> io/a.ts",
  ],
])("the check of imports finds the fault: %s", (name, files, message) => {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name, path)), { recursive: true });
    writeFileSync(join(folder, name, path), text);
  }
  const { status, stdout } = spawnSync(process.execPath, ["scripts/layers.mjs", join(folder, name)], {
    encoding: "utf8",
  });
  expect(stdout).toContain(message);
  expect(status).toBe(1);
});
