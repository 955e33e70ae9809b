import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

export function knotspan(...args: string[]): { status: number | null; stdout: string; stderr: string } {
  return spawnSync(process.execPath, ["build/cli.js", ...args], { encoding: "utf8", maxBuffer: 1 << 28 });
}

/** A folder that is removed when the tests of the file have run. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "knotspan-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
