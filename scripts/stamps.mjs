// Skips a build step whose inputs are those of its last run.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";

function filesIn(path) {
  if (!existsSync(path)) return [];
  return statSync(path).isFile()
    ? [path]
    : readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(`${path}/${name}`));
}

/** `inputs` and `outputs` are files or folders. The outputs are removed before `step` runs. */
export async function whenChanged(name, inputs, outputs, step) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const stamp = `build/stamps/${name}`;
  const digest = hash.digest("hex");
  if ([stamp, ...outputs].every(existsSync) && readFileSync(stamp, "utf8") === digest) return;
  for (const path of [stamp, ...outputs]) rmSync(path, { recursive: true, force: true });
  mkdirSync("build/stamps", { recursive: true });
  await step();
  writeFileSync(stamp, digest);
}
