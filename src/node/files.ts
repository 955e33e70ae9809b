import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { KnotspanError } from "../base/errors.js";
import { checkSize } from "../io/text.js";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  ERR_INVALID_URL_SCHEME: "only files on disk are read in Node",
};

function failure(path: string | URL, verb: string, cause: unknown): KnotspanError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new KnotspanError("invalid-file", `${path}: cannot be ${verb}: ${REASONS[code] ?? message}. Check the path.`, {
    cause,
  });
}

export async function readBytes(path: string | URL): Promise<Uint8Array> {
  const refuse = (cause: unknown) => Promise.reject(failure(path, "read", cause));
  checkSize((await stat(path).catch(refuse)).size, `${path}`);
  return readFile(path).catch(refuse);
}

/** Refuses a path at which no file can be made, before any work is spent on its contents. */
export function checkFolder(path: string): void {
  if (!existsSync(dirname(path)))
    throw new KnotspanError("invalid-file", `${path}: there is no folder ${dirname(path)}. Create it first.`);
  try {
    accessSync(dirname(path), constants.W_OK);
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error(REASONS.EISDIR);
  } catch (cause) {
    throw failure(path, "written", cause);
  }
}

/** Whether a file exists, and starts with something that lacks a mark. */
export function holdsOtherText(path: string, mark: string): boolean {
  const start = Buffer.alloc(200);
  try {
    const descriptor = openSync(path, "r");
    try {
      return readSync(descriptor, start) > 0 && !start.includes(mark);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return false;
  }
}

let beforeWriting: (() => void) | undefined;

/** `listener` runs before any temporary file is made. The files are in place or removed before the event loop turns. */
export function onWriting(listener: () => void): void {
  beforeWriting = listener;
}

/** Writes files under other names, and renames them once all are whole. It is synchronous, so that a signal handler never sees half of one. */
export function writeSeries(files: readonly (readonly [path: string, contents: () => string | Uint8Array])[]): void {
  const temporary = (path: string) => `${path}.${process.pid}.tmp`;
  let current = "";
  beforeWriting?.();
  try {
    for (const [path, contents] of files) writeFileSync(temporary((current = path)), contents());
    for (const [path] of files) renameSync(temporary(path), (current = path));
  } catch (cause) {
    for (const [path] of files) if (existsSync(temporary(path))) rmSync(temporary(path));
    throw cause instanceof KnotspanError ? cause : failure(current, "written", cause);
  }
}

/** Writes a file whole or not at all. */
export function writeWhole(path: string, contents: string | Uint8Array): void {
  writeSeries([[path, () => contents]]);
}
