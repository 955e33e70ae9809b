import { expect, test } from "vitest";
import {
  assembleMatrix,
  assembleVector,
  dirichlet,
  memoryUsage,
  type Problem,
  shape,
  solve,
  solveLinear,
  splineSpace,
  startThreads,
} from "../../src/index.js";
import { wasmModule } from "../../src/kernels/module.js";
import * as boundaryTwins from "../../src/kernels/twins/bem/index.js";
import * as twins from "../../src/kernels/twins/index.js";
import { address, Workspace } from "../../src/kernels/workspace.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const RING: Problem = {
  geometry: { shape: "annulus", angle: 180, height: 1 },
  space: { degree: 2, subdivisions: 10 },
  equation: { type: "poisson", source: "sin(3 * x)", diffusion: "1 + y^2 * z" },
  boundary: [{ on: "inner", dirichlet: "z" }],
};

test("every kernel has a twin with the same number of arguments", () => {
  const { kernels } = new Workspace();
  expect(
    WebAssembly.Module.exports(wasmModule())
      .map(({ name }) => name)
      .sort(),
  ).toEqual(Object.keys({ ...twins, ...boundaryTwins }).sort());
  for (const [name, twin] of Object.entries({ ...twins, ...boundaryTwins }))
    expect([name, kernels[name as "dot"].length]).toEqual([name, twin.length]);
});

test("10,000 synchronous assemblies and products leave Wasm memory flat", () => {
  const space = splineSpace(shape({ shape: "box" }), { degree: 2, subdivisions: 8 });
  const x = new Float64Array(space.dofs);
  const run = (count: number) => {
    for (let i = 0; i < count; i++) assembleMatrix(space, "dot(grad(u), grad(v))").multiply(x);
    return memoryUsage().size;
  };
  expect(run(10)).toBe(run(10_000));
});

test("solve gives back its memory, also after an error or an abort", async () => {
  await startThreads(2);
  await solve(RING);
  const before = memoryUsage().used;
  await solve({ ...RING, solver: { type: "direct" } });
  await expectRefusal(
    () => solve({ ...RING, solver: { type: "cg", maxIterations: 1 } }),
    "not-converged",
    /after 1 iterations/,
  );
  for (const stage of ["assemble", "factorise", "measure"]) {
    const controller = new AbortController();
    const onProgress = (progress: { stage: string }) => void (progress.stage === stage && controller.abort());
    await expectRefusal(
      () => solve({ ...RING, solver: { type: "direct" } }, { signal: controller.signal, onProgress }),
      "aborted",
      /aborted/,
    );
  }
  expect(memoryUsage().used).toBe(before);
});

test("a timer can abort a long solve", async () => {
  const long = { ...RING, space: { subdivisions: 20 }, solver: { type: "cg", preconditioner: "none" } } as const;
  await expectRefusal(() => solve(long, { signal: AbortSignal.timeout(20) }), "aborted", /aborted/);
});

test("results are the same bit for bit on any number of threads, and side by side", async () => {
  expect(await startThreads(3)).toBeGreaterThanOrEqual(1);
  for (const geometry of [RING.geometry, { shape: "box", max: [1, 1, 1], patches: [2, 1, 1] } as const]) {
    for (const type of ["direct", "cg"] as const) {
      const problem = { ...RING, geometry, boundary: [{ on: "bottom", dirichlet: "x" }], solver: { type } };
      const serial = await solve(problem, { threads: 1 });
      for (const { field } of await Promise.all([2, 3].map((threads) => solve(problem, { threads }))))
        expect(field.coefficients).toEqual(serial.field.coefficients);
    }
  }
});

test("work that needs scratch gets no more lanes than it has rooms, however many threads have started since", async () => {
  await startThreads(3);
  const shares: unknown[] = [];
  new Workspace().parallelRangeIn(["only"], 100, Infinity, (_, ...share) => shares.push(share));
  expect(shares).toEqual([[0, 100, "only"]]);
});

test("a value that is not finite on another thread is reported", async () => {
  await startThreads(2);
  const space = splineSpace(shape({ shape: "box" }), { subdivisions: 100 });
  await expectRefusal(
    () => assembleVector(space, "f * v", { f: "sqrt(0.99 - y)" }),
    "not-finite",
    /sqrt\(0.99 - y\) is not finite at x = .*, y = 0.99/,
  );
});

test("kernels work above 2 GiB", () => {
  const space = splineSpace(shape({ shape: "lshape" }), { subdivisions: 40 });
  const run = (backend: "wasm" | "ts", type: "direct" | "cg") =>
    solveLinear(assembleMatrix(space, "dot(grad(u), grad(v))", {}, { backend }), assembleVector(space, "v"), {
      fixed: dirichlet(space, "all", "x"),
      backend,
      type,
    });
  const expected = run("wasm", "direct");
  const ballast = new Workspace();
  try {
    for (const length of [2 ** 24, 2 ** 16, 2 ** 8, 8]) {
      let block;
      while (address((block = ballast.rawDoubles(length))) < 2 ** 31);
      ballast.free(block);
    }
    for (const backend of ["wasm", "ts"] as const)
      for (const type of ["direct", "cg"] as const) expectClose(run(backend, type), expected, 1e-8);
  } finally {
    ballast.release();
  }
});
