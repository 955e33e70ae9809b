// Brings a checkout up to date: installs the dependencies if they are missing, then builds what is stale.
// With --installed, npm itself is the caller and has installed them; the declarations are then built too.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const missing = Object.keys({ ...dependencies, ...devDependencies }).some(
  (name) => !existsSync(`node_modules/${name}/package.json`),
);
if (missing) execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: ["ignore", 2, 2] });

const { buildBundles, buildDeclarations, buildKernels } = await import("./build.mjs");
await buildKernels();
await buildBundles();
if (process.argv.includes("--installed")) buildDeclarations();
