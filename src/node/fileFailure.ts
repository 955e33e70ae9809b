import { KnotspanError } from "../base/errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  ELOOP: "its symbolic links form a circle",
  ERR_INVALID_URL_SCHEME: "only files on disk are read in Node",
};

/** An error of the operating system, in plain words. */
export function fileFailure(path: string | URL, verb: "read" | "written", cause: unknown): KnotspanError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new KnotspanError("invalid-file", `${path}: cannot be ${verb}: ${REASONS[code] ?? message}. Check the path.`, {
    cause,
  });
}
