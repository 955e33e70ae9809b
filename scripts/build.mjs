// The build steps: AssemblyScript to an embedded module, TypeScript to bundles and declarations.
import { execFileSync } from "node:child_process";
import { chmodSync, writeFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { build } from "esbuild";
import { deltaOf } from "./delta.mjs";

/** Compiles a target of asconfig.json, in memory. */
async function compileKernels(target) {
  const { main } = await import("assemblyscript/asc");
  let binary;
  const { error, stderr } = await main(["--config", "asconfig.json", "--target", target], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);
  return Buffer.from(binary);
}

/** Writes build/wasm.js, which holds the kernels twice: with and without relaxed SIMD. */
export async function buildKernels() {
  const portable = await compileKernels("release");
  const relaxed = await compileKernels("relaxed");
  const packed = (bytes) => deflateRawSync(bytes, { level: 9, memLevel: 7 }).toString("base64");
  writeFileSync(
    "build/wasm.js",
    `export const portable = "${packed(portable)}";\nexport const relaxed = "${packed(deltaOf(portable, relaxed))}";\n`,
  );
}

const common = { bundle: true, splitting: true, format: "esm", target: "es2022", logLevel: "warning" };

export async function buildBundles() {
  await build({
    ...common,
    platform: "node",
    external: ["commander", "koffi", "rhino3dm"],
    outdir: "build/node",
    entryPoints: {
      index: "src/node/main.ts",
      io: "src/io/index.ts",
      node: "src/node/index.ts",
      cli: "src/node/cli/main.ts",
    },
  });
  await build({
    ...common,
    platform: "browser",
    minify: true,
    outdir: "build/browser",
    external: ["three"],
    entryPoints: { index: "src/index.ts", io: "src/io/index.ts", view: "src/view/index.ts" },
  });
  writeFileSync("build/cli.js", '#!/usr/bin/env node\nimport "./node/cli.js";\n');
  chmodSync("build/cli.js", 0o755);
}

export async function buildDeclarations() {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "."], { stdio: ["ignore", 2, 2] });
  (await import("./declarations.mjs")).pruneDeclarations("build/types");
}
