/**
 * What went wrong. `singular`, `not-converged`, `too-large`, `aborted` and `worker-failed` are failed computations;
 * the others are bad input.
 */
export type ErrorCode =
  | "invalid-problem"
  | "invalid-argument"
  | "invalid-file"
  | "invalid-geometry"
  | "invalid-formula"
  | "not-finite"
  | "outside-domain"
  | "unsupported"
  | "singular"
  | "not-converged"
  | "too-large"
  | "aborted"
  | "worker-failed";

/** A text with escapes such as `\u001b` for the characters that a terminal would obey: controls, line ends and changes of direction. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The one error that the library throws. Its message names the place and the cure. */
export class KnotspanError extends Error {
  override readonly name = "KnotspanError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(printable(message), options);
    this.code = code;
  }
}

/** Runs `work`, and puts `place` in front of the message of any `KnotspanError` from it. */
export function atPlace<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof KnotspanError) || place === "") throw error;
    throw new KnotspanError(error.code, `${place}: ${error.message}`, { cause: error.cause });
  }
}

/** Throws the error for a wrong key of a problem. `place` is the path to the key. */
export function refuse(place: string, message: string, code: ErrorCode = "invalid-problem"): never {
  throw new KnotspanError(code, `${place}: ${message}`);
}

/** Throws the error for a key that is valid in itself, but asks for something that is not supported. */
export function unsupported(place: string, message: string): never {
  refuse(place, message, "unsupported");
}

/** Whether what was caught is a `KnotspanError` with one of some codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is KnotspanError {
  return error instanceof KnotspanError && codes.includes(error.code);
}

/** Throws an error whose message has its place already, or gets it from `atPlace`. */
export function fail(code: ErrorCode, message: string): never {
  throw new KnotspanError(code, message);
}
