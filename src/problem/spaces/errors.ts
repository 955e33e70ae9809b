import { KnotspanError } from "../../base/errors.js";

/** Builds a space. Errors that start with one of its keys get `space.` in front. */
export function withinSpace<T>(build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof KnotspanError) || !/^[\w.[\]]+: /.test(error.message)) throw error;
    throw new KnotspanError(
      error.code === "invalid-argument" ? "invalid-problem" : error.code,
      `space.${error.message}`,
    );
  }
}
