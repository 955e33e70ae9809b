import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { KnotspanError, memoryUsage, type Problem, solve, startThreads } from "../../build/node/index.js";
import { problemsOfAllMethods } from "../support/methods.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

/** Ways to run a problem. Faults strike at a pause that moves on from round to round. */
const RUNS: ((problem: Problem, pause: number) => Promise<unknown>)[] = [
  (problem) => solve(problem),
  (problem, pause) => {
    const controller = new AbortController();
    return solve(problem, { signal: controller.signal, onProgress: () => void (pause-- === 0 && controller.abort()) });
  },
  (problem) => solve(problem, { threads: 1 }),
  (problem, pause) =>
    solve(problem, {
      onProgress() {
        if (pause-- === 0) throw new KnotspanError("invalid-argument", "from a callback");
      },
    }),
  (problem) => solve({ ...problem, integrals: { root: "sqrt(-1 - x^2)" } }),
];

test("a thousand solves by all methods, with errors and aborts, leave memory flat", async () => {
  await startThreads(2);
  const outcomes: Record<string, number> = {};
  let round = 0;
  let count = 0;
  async function usageAfter(total: number) {
    for (; count < total; round++) {
      for (const problem of Object.values(problemsOfAllMethods(2, round + 1))) {
        const outcome = await RUNS[count++ % RUNS.length](problem, Math.floor(round / RUNS.length)).then(
          () => "solved",
          (error: KnotspanError) => error.code ?? error.stack,
        );
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      }
    }
    await new Promise(setImmediate);
    // The buffers of arrays that one collection finds dead are counted as free after the next.
    collect();
    collect();
    return { ...memoryUsage(), ...process.memoryUsage() };
  }
  const early = await usageAfter(400);
  const late = await usageAfter(1000);
  expect(Object.keys(outcomes).sort()).toEqual(["aborted", "invalid-argument", "not-finite", "solved"]);
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(100);
  expect([late.peak, late.used]).toEqual([early.peak, early.used]);
  // Memory grows by doubling, and cached copies may scatter the blocks enough to cause one more.
  expect(late.size).toBeLessThan(4 * early.peak);
  // The engine still adds compiled code. This allows for 5 kB a solve.
  expect(late.heapUsed + late.arrayBuffers - early.heapUsed - early.arrayBuffers).toBeLessThan(3 * 2 ** 20);
});
