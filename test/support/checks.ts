import { expect } from "vitest";
import { type ErrorCode, KnotspanError, type Problem, type Result, solve } from "../../src/index.js";

/** The largest difference of two lists, over the largest entry of the second. */
export function relativeGap(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  expect(actual.length).toBe(expected.length);
  let gap = 0;
  let size = 0;
  for (let i = 0; i < expected.length; i++) {
    gap = Math.max(gap, Math.abs(actual[i] - expected[i]));
    size = Math.max(size, Math.abs(expected[i]));
  }
  return gap / (size || 1);
}

export function expectClose(actual: unknown, expected: unknown, tolerance: number): void {
  const flat = (value: unknown) =>
    ArrayBuffer.isView(value) ? (value as Float64Array) : ([value].flat(3) as number[]);
  expect(relativeGap(flat(actual), flat(expected))).toBeLessThanOrEqual(tolerance);
}

/** Expects a call, synchronous or not, to end in a `KnotspanError` with this code and message. */
export async function expectRefusal(call: () => unknown, code: ErrorCode, message: RegExp | string): Promise<void> {
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => undefined,
      (thrown: unknown) => thrown,
    );
  expect(error).toBeInstanceOf(KnotspanError);
  expect((error as KnotspanError).message).toMatch(message);
  expect((error as KnotspanError).code).toBe(code);
}

export const stepsOf = async (problem: Problem) => (await solve(problem)).steps as readonly Result[];
