// Reading files, and writing them whole or not at all.
import { chmodSync, existsSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { KnotspanError } from "../base/errors.js";
import { checkSize } from "../io/text.js";
import { checkWritable, type OwnFormat, targetOf } from "./destinations.js";
import { fileFailure } from "./fileFailure.js";

export async function readBytes(path: string | URL): Promise<Uint8Array> {
  const refuse = (cause: unknown) => Promise.reject(fileFailure(path, "read", cause));
  checkSize((await stat(path).catch(refuse)).size, `${path}`);
  return readFile(path).catch(refuse);
}

let beforeWriting: (() => void) | undefined;

/** `listener` runs before any temporary file is made. The files are in place or removed before the event loop turns. */
export function onWriting(listener: () => void): void {
  beforeWriting = listener;
}

/**
 * Writes files under other names, and renames them once all are whole. It is synchronous, so that a signal handler never sees
 * half of one. Symbolic links are followed, and a file that is replaced keeps its permissions.
 */
export function writeSeries(
  files: readonly (readonly [path: string, contents: () => string | Uint8Array])[],
  format?: OwnFormat,
): void {
  for (const [path] of files) checkWritable(path, format);
  const pending: { path: string; target: string; temporary: string }[] = [];
  let current = "";
  beforeWriting?.();
  try {
    for (const [path, contents] of files) {
      current = path;
      const old = statSync(path, { throwIfNoEntry: false });
      // Renaming would put a file in the place of a pipe or a device.
      if (old && !old.isFile()) {
        writeFileSync(path, contents());
        continue;
      }
      const target = targetOf(path);
      const temporary = `${target}.${process.pid}.tmp`;
      pending.push({ path, target, temporary });
      writeFileSync(temporary, contents());
      if (old) chmodSync(temporary, old.mode & 0o777);
    }
    for (const { path, target, temporary } of pending) {
      current = path;
      renameSync(temporary, target);
    }
  } catch (cause) {
    for (const { temporary } of pending) if (existsSync(temporary)) rmSync(temporary);
    throw cause instanceof KnotspanError ? cause : fileFailure(current, "written", cause);
  }
}

/** Writes a file whole or not at all. */
export function writeWhole(path: string, contents: string | Uint8Array, format?: OwnFormat): void {
  writeSeries([[path, () => contents]], format);
}
