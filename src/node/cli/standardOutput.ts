// What happens when the standard output cannot be written.
import { fstatSync, writeFileSync } from "node:fs";
import { fileFailure } from "../fileFailure.js";
import { reportFailure } from "./failure.js";

let writesFiles = false;

/** Lets a command that has files to write go on after the reader of its standard output has left. */
export function outliveReader(): void {
  writesFiles = true;
}

/** Node's own stream takes no notice if a file accepts only a part of the bytes, as on a disk that is just filling up. */
function writeAllBytes(bytes: Uint8Array, _encoding: string, done: (error?: Error) => void): void {
  try {
    writeFileSync(process.stdout.fd, bytes);
  } catch (error) {
    return done(error as Error);
  }
  done();
}

/** Makes a failed write an error of the command. */
export function watchStandardOutput(): void {
  if (fstatSync(process.stdout.fd).isFile()) process.stdout._write = writeAllBytes;
  let isReported = false;
  process.stdout.on("error", (cause: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
    if (cause.code !== "EPIPE" && !isReported) {
      isReported = true;
      process.exitCode = reportFailure(fileFailure("standard output", "written", cause));
    }
    if (!writesFiles) process.exit();
  });
}
