import { KnotspanError } from "../../base/errors.js";

/** Refuses a shape whose measures make no sense. */
export function demand(condition: boolean, message: string): asserts condition {
  if (!condition) throw new KnotspanError("invalid-geometry", message);
}
