// Brings a checkout up to date: installs the dependencies if they are missing, then builds what is stale.
// With --installed, npm itself is the caller and has installed them; the declarations are then built too.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { whenChanged } from "./stamps.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const missing = Object.keys({ ...dependencies, ...devDependencies }).some(
  (name) => !existsSync(`node_modules/${name}/package.json`),
);
if (missing) execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: ["ignore", 2, 2] });

// The steps are loaded only when they run, and only after the packages that they need are installed.
const [code, site, schema] = ["build", "site", "schema"].map((name) => () => import(`./${name}.mjs`));
const sources = ["src", "scripts", "package.json", "package-lock.json", "tsconfig.json", "build/wasm.js"];
const schemaFile = "build/problem.schema.json";
const bundles = ["build/node", "build/browser", "build/cli.js"];

await whenChanged(
  "kernels",
  ["assembly", "asconfig.json", "src/kernels/panelLayout.ts", "scripts/build.mjs", "scripts/delta.mjs"],
  ["build/wasm.js"],
  async () => (await code()).buildKernels(),
);
await Promise.all([
  whenChanged("bundles", sources, bundles, async () => (await code()).buildBundles()),
  whenChanged("report", sources, ["build/report"], async () => (await site()).buildReport()),
  whenChanged("schema", sources, [schemaFile], async () => (await schema()).writeSchema(schemaFile)),
]);
await whenChanged("playground", [...sources, "playground", "examples", "docs/images"], ["build/playground"], async () =>
  (await site()).buildPlayground(),
);
if (process.argv.includes("--installed"))
  await whenChanged("types", sources, ["build/types"], async () => (await code()).buildDeclarations());
