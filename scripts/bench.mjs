// Runs the benchmarks bench/NAME.bench.ts, all or those named, each in a process of its own.
// With --small, each runs once at its smallest size.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const all = readdirSync("bench").flatMap((file) => (file.endsWith(".bench.ts") ? [file.slice(0, -9)] : []));
const [flags, wanted] = [true, false].map((flag) =>
  process.argv.slice(2).filter((word) => word.startsWith("--") === flag),
);
const unknown = wanted.find((name) => !all.includes(name));
if (unknown) {
  console.error(`No benchmark is named ${unknown}. There are: ${all.join(", ")}.`);
  process.exit(2);
}

for (const name of wanted.length > 0 ? wanted : all) {
  const outfile = `build/bench/${name}.js`;
  await build({
    entryPoints: [`bench/${name}.bench.ts`],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    external: [...Object.keys(devDependencies), "commander"],
  });
  if (spawnSync(process.execPath, ["--expose-gc", outfile, ...flags], { stdio: "inherit" }).status !== 0)
    process.exitCode = 1;
}
