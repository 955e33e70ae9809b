import { spawnSync } from "node:child_process";

/** Runs a Node program on some processes of this host, which talk through shared memory alone. */
export function mpirun(ranks: number, args: readonly string[], env: Record<string, string> = {}) {
  const flags = ["--allow-run-as-root", "--oversubscribe", "--quiet", "--mca", "btl", "self,vader", "-n", `${ranks}`];
  return spawnSync("mpirun", [...flags, process.execPath, ...args], {
    encoding: "utf8",
    timeout: 200_000,
    env: { ...process.env, ...env },
  });
}
