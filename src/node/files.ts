import { renameSync, rmSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { KnotspanError } from "../base/errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  ERR_FS_FILE_TOO_LARGE: "it is larger than 2 GiB",
  ERR_INVALID_URL_SCHEME: "only files on disk are read in Node",
};

function failure(path: string | URL, verb: string, cause: unknown): KnotspanError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new KnotspanError("invalid-file", `${path}: cannot be ${verb}: ${REASONS[code] ?? message}. Check the path.`, {
    cause,
  });
}

export async function readBytes(path: string | URL): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (cause) {
    throw failure(path, "read", cause);
  }
}

/** Writes a file whole or not at all. It is synchronous, so that a signal handler never sees half of it. */
export function writeWhole(path: string, contents: string | Uint8Array): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, contents);
    renameSync(temporary, path);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "ENOTDIR") rmSync(temporary, { force: true });
    throw failure(path, "written", cause);
  }
}
