// Checks that imports point down the list of layers, and that only src/node imports Node's modules.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const layers =
  "node view index.ts api problem io equations adapt solvers forms spaces geometry formula linalg kernels base".split(
    " ",
  );
// The entry point knotspan/io stands as high as the main one.
const layerOf = (path) =>
  layers.indexOf(
    path
      .replace(/^io\/index\./, "index.")
      .split("/")[0]
      .replace(/\.js$/, ".ts"),
  );

const faults = [];
for (const path of readdirSync("src", { recursive: true }).map((name) => name.replaceAll("\\", "/"))) {
  if (!path.endsWith(".ts")) continue;
  if (layerOf(path) < 0) faults.push(`src/${path} is in no layer`);
  for (const [, target] of readFileSync(`src/${path}`, "utf8").matchAll(/(?:from |import\(|import )"([^"]+)"/g)) {
    const upward = target.startsWith(".") && layerOf(posix.join(posix.dirname(path), target)) < layerOf(path);
    if (upward || (target.startsWith("node:") && layerOf(path) !== 0)) faults.push(`src/${path} imports ${target}`);
  }
}
console.log(faults.join("\n") || "Imports point down the layers.");
process.exitCode = faults.length > 0 ? 1 : 0;
