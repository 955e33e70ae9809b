import { type ErrorCode, KnotspanError, printable } from "../../base/errors.js";

/** Failures of the computation, which exit with 1. Bad input exits with 2. */
const FAILURES: readonly ErrorCode[] = ["singular", "not-converged", "too-large", "aborted", "worker-failed"];

/** Prints one plain message, and gives the exit status. */
export function reportFailure(error: unknown): number {
  console.error(
    error instanceof KnotspanError
      ? error.message
      : `knotspan failed unexpectedly: ${printable(`${(error as Error).message}`)}`,
  );
  return error instanceof KnotspanError && !FAILURES.includes(error.code) ? 2 : 1;
}
