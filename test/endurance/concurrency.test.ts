import { expect, test, vi } from "vitest";
import { type Result, solve, startThreads } from "../../src/index.js";
import { problemsOfAllMethods } from "../support/methods.js";

const bitsOf = (result: Result) => ({
  figures: JSON.stringify(result, (key, value: unknown) => (key === "seconds" ? undefined : value)),
  coefficients: Buffer.from(result.field.coefficients.buffer).toString("base64"),
});

/** `solve` lets others run after a time. A clock that races makes it do so at every pause. */
async function interleaved<T>(work: () => Promise<T>): Promise<T> {
  let time = performance.now();
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (time += 1000));
  return work().finally(() => clock.mockRestore());
}

test("solves by all methods give the same bits side by side, on one thread, on several, and while those start", async () => {
  const problems = Object.entries(problemsOfAllMethods(16, 1));
  const serial = [];
  for (const [, problem] of problems) serial.push(bitsOf(await solve(problem, { threads: 1 })));
  for (const threads of [1, 2, 3]) {
    const turns: string[] = [];
    const results = await interleaved(() =>
      Promise.all(
        problems.map(([name, problem]) =>
          solve(problem, {
            threads,
            onProgress() {
              if (turns.at(-1) !== name && turns.push(name) === problems.length) void startThreads(threads);
            },
          }),
        ),
      ),
    );
    expect(turns.length).toBeGreaterThan(5 * problems.length);
    for (const [k, [name]] of problems.entries()) expect(bitsOf(results[k]), name).toEqual(serial[k]);
  }
});
