// Checks the imports of src/: they point down the list of layers, no method imports another, there are no circles
// between files, and only src/node imports Node's modules. Imports of types and imports on demand count too.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const LAYERS = [
  "node",
  "papers",
  "view",
  "index.ts",
  "api",
  "methods",
  "problem",
  "io",
  "equations",
  "adapt",
  "solvers",
  "forms",
  "spaces",
  "geometry",
  "formula",
  "linalg",
  "kernels",
  "base",
];

const root = process.argv[2] ?? "src";

function layerOf(path) {
  // The entry point knotspan/io stands as high as the main one.
  return LAYERS.indexOf(path === "io/index.ts" ? "index.ts" : path.split("/")[0]);
}

/** The folder in methods/ that holds a file, if one does. */
function methodOf(path) {
  return /^methods\/([^/]+)\//.exec(path)?.[1];
}

/** The paths of the files that a file imports, and the names of the packages. */
function importsOf(path) {
  const found = readFileSync(`${root}/${path}`, "utf8").matchAll(/(?:from |import\(|import )"([^"]+)"/g);
  return Array.from(found, ([, target]) =>
    target.startsWith(".") ? posix.join(posix.dirname(path), target).replace(/\.js$/, ".ts") : target,
  );
}

const paths = readdirSync(root, { recursive: true })
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => name.endsWith(".ts"));
const imports = new Map(paths.map((path) => [path, importsOf(path)]));

function faultOf(path, target) {
  if (target.startsWith("node:") && !path.startsWith("node/")) return "which only node/ may";
  if (!imports.has(target)) return undefined;
  if (layerOf(target) < layerOf(path)) return "which is in a higher layer";
  if (methodOf(path) && target.startsWith("methods/") && methodOf(target) !== methodOf(path))
    return "which is outside its own method";
  return undefined;
}

/** One circle for each import that leads back into the chain of a depth-first search. */
function circles() {
  const found = [];
  const finished = new Set();
  const visit = (path, chain) => {
    if (chain.includes(path)) found.push([...chain.slice(chain.indexOf(path)), path]);
    else if (imports.has(path) && !finished.has(path)) {
      for (const target of imports.get(path)) visit(target, [...chain, path]);
      finished.add(path);
    }
  };
  for (const path of paths) visit(path, []);
  return found;
}

const faults = circles().map((circle) => `A circle: ${circle.join(" -> ")}`);
for (const [path, targets] of imports) {
  if (layerOf(path) < 0) faults.push(`${path} is in no layer`);
  for (const target of targets) {
    const fault = faultOf(path, target);
    if (fault) faults.push(`${path} imports ${target}, ${fault}`);
  }
}
console.log(faults.join("\n") || "Imports point down the layers, with no circles.");
process.exitCode = faults.length > 0 ? 1 : 0;
