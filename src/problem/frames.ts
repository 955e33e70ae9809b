// Of a run over many time steps, only some are kept as frames, so that memory does not grow with their number.
import { KnotspanError } from "../base/errors.js";
import { short } from "../base/wording.js";
import type { Result } from "./result.js";

/**
 * Returns a function that is called with ascending times up to `end`. It is true for the first time in each of `frames` equal
 * periods, and at the end.
 */
export function frameClock(end: number, frames: number): (time: number) => boolean {
  let passed = 0;
  return (time) => {
    const before = passed;
    passed = Math.floor((frames * time) / end + 1e-9);
    return passed > before;
  };
}

const FIELDLESS = {
  get field(): never {
    throw new KnotspanError(
      "invalid-argument",
      `The field at t = ${short((this as Pick<Result, "time">).time ?? NaN)} was not kept. The option onStep gets that of every step.`,
    );
  },
};

/** The figures of a time step alone. Asking it for its field is an error. */
export function withoutField({ field: _field, ...figures }: Result): Result {
  return Object.assign(Object.create(FIELDLESS) as Result, figures);
}

export function hasField(step: Result): boolean {
  return Object.hasOwn(step, "field");
}
