import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { describe, expect, test, vi } from "vitest";
import { memoryUsage, type Problem, solve, startThreads } from "../../src/index.js";
import { LaneState } from "../../src/kernels/worker.js";
import { expectRefusal } from "../support/checks.js";

const workers: Worker[] = [];
process.on("worker", (worker) => workers.push(worker));

const PROBLEM: Problem = {
  geometry: { shape: "annulus", angle: 90, height: 1 },
  space: { degree: 3, subdivisions: 16 },
  equation: { type: "poisson", source: "sin(3 * x)" },
  boundary: [{ on: "inner", dirichlet: "z" }],
};
const solution = async (threads: number) => (await solve(PROBLEM, { threads })).field.coefficients;

describe.runIf(availableParallelism() > 1)("a worker that dies", () => {
  test("between jobs leaves its share to the others, and is replaced", async () => {
    const expected = await solution(1);
    await startThreads(2);
    const dying = workers[0].terminate();
    expect(await solution(2)).toEqual(expected);
    await dying;
    expect([await startThreads(2), workers.length]).toEqual([2, 2]);
  });

  test("in the middle of a job is an error, after which solves work", async () => {
    const expected = await solution(1);
    await startThreads(2);
    const before = memoryUsage().used;
    // The caller is about to wait for a lane that a worker has taken. If that ends first, the next one is tried.
    const { compareExchange } = Atomics;
    const watch = vi.spyOn(Atomics, "compareExchange").mockImplementation(((
      ...args: [Int32Array, number, number, number]
    ) => {
      const state = compareExchange(...args);
      if (state >= LaneState.running) void workers.at(-1)?.terminate();
      return state;
    }) as never);
    const untilItFails = async () => {
      for (let attempt = 0; attempt < 50; attempt++) await startThreads(2).then(() => solution(2));
    };
    const start = Date.now();
    await expectRefusal(untilItFails, "worker-failed", /died/).finally(() => watch.mockRestore());
    // A thread that only stays silent is given two minutes.
    expect(Date.now() - start).toBeLessThan(100_000);
    expect(memoryUsage().used).toBe(before);
    expect([await startThreads(2), await solution(2)]).toEqual([2, expected]);
  });

  test("as it starts is done without", async () => {
    const expected = await solution(1);
    process.once("worker", (worker) => void worker.terminate());
    expect([await startThreads(3), await solution(3)]).toEqual([2, expected]);
  });
});
