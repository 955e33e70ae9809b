import { sumOf } from "../src/base/arrays.js";
import { finish } from "../src/base/steps.js";
import { assembleMatrix, memoryUsage, type Problem, type Result, solve } from "../src/index.js";
import { withWorkspace } from "../src/kernels/workspace.js";
import { analyse } from "../src/linalg/direct/analysis.js";
import { factorise } from "../src/linalg/direct/factorise.js";
import { copyMatrix } from "../src/linalg/sparse.js";
import { checkpointOf } from "../src/methods/cahnHilliard/checkpoint.js";
import { dissectionFor } from "../src/solvers/ordering.js";
import { against, check, printTable } from "./support/harness.js";
import { sized } from "./support/size.js";

const LAMBDA = sized(6.15e-4, 1e-2);
const STEP = sized(1e-3, 1e-2);
/** To the time 1. */
const STEPS = Math.round(1 / STEP);
const UNIFORM = {
  geometry: { shape: "box", min: [0, 0], max: [1, 1] },
  space: { degree: 2, subdivisions: sized(64, 16) },
  equation: { type: "cahn-hilliard", lambda: LAMBDA, noise: 0.005 },
} as const;
const ADAPTIVE = {
  ...UNIFORM,
  space: { degree: 2, subdivisions: 1 },
  adapt: { maxLevels: sized(7, 5), threshold: 0.2 },
} as const;

const meanStep = (steps: readonly Result[]) => (1000 * sumOf(steps.map(({ seconds }) => seconds.total))) / steps.length;

/** The megabytes of JavaScript objects, of their arrays and of Wasm memory. */
function megabytes(): number {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers + memoryUsage().size) / 2 ** 20;
}

/** A function that times the numerical LU factorisation of a step's Jacobian, with its order known. Terms on the boundary change no pattern. */
function luTimer({ field }: Result): () => number {
  const jacobian = assembleMatrix(
    field.space,
    `${1.875 / STEP} * u * v + ${LAMBDA} * laplace(u) * laplace(v) + dot((3 * w^2 - 1) * grad(u) + 6 * w * u * grad(w), grad(v))`,
    { w: field },
  ).data;
  const analysis = analyse(jacobian, dissectionFor(field.space, jacobian, new Uint8Array(jacobian.rows).fill(1)));
  return () =>
    withWorkspace({ threads: 1 }, (ws) => {
      const matrix = copyMatrix(ws, jacobian);
      const start = performance.now();
      finish(factorise(ws, matrix, analysis, false));
      return performance.now() - start;
    });
}

/** Factorisations are timed between the steps, so that both meet the same load of the machine. */
async function run(problem: Omit<Problem, "time">) {
  const memory: number[] = [];
  const lus: number[] = [];
  let count = 0;
  let timeLu: (() => number) | undefined;
  const onStep = (step: Result) => {
    if (++count % (STEPS / 5) === 0) memory.push(megabytes());
    if (count % 25 === 10 && !problem.adapt) lus.push((timeLu ??= luTimer(step))());
  };
  const result = await solve({ ...problem, time: { end: 1, steps: STEPS } }, { onStep, threads: 1 });
  const steps = result.steps ?? [];
  check("the mass", 1 + (result.mass ?? NaN), 1 + (steps[0].mass ?? NaN), 1e-9);
  return { result, steps, memory, lus };
}

const uniform = await run(UNIFORM);
const adaptive = await run(ADAPTIVE);
check("the adaptive energy", adaptive.result.energy, uniform.result.energy, 0.05);

const lu = uniform.lus.toSorted((a, b) => a - b)[uniform.lus.length >> 1];
printTable("A Cahn-Hilliard step on the 64 x 64 quadratic square, as the mean of 1000, on one thread", [
  { "step, ms": meanStep(uniform.steps), "median LU, ms": lu, ...against(meanStep(uniform.steps) / lu, "at most", 2) },
]);

// The two go on in turns, so that both meet the same load of the machine.
const later = [UNIFORM, ADAPTIVE].map((problem, k) => ({
  problem,
  last: [uniform, adaptive][k].result,
  steps: [] as Result[],
}));
for (const end of [1.1, 1.2]) {
  for (const own of later) {
    const time = { end, steps: Math.round(end / STEP), resume: checkpointOf(own.last) };
    own.last = await solve({ ...own.problem, time }, { threads: 1 });
    own.steps.push(...(own.last.steps ?? []).slice(1));
  }
}
const row = (from: number, to: number, [fixed, following]: (readonly Result[])[]) => ({
  time: `${from} to ${to}`,
  "adaptive dofs": following[following.length - 1].dofs,
  "uniform, ms": meanStep(fixed),
  "adaptive, ms": meanStep(following),
  ...against(meanStep(following) / meanStep(fixed), "at most", 1),
});
printTable("Mean steps once the phases have separated, with all changes of the mesh", [
  row(
    0.5,
    1,
    [uniform, adaptive].map(({ steps }) => steps.slice(STEPS / 2)),
  ),
  row(
    1,
    1.2,
    later.map(({ steps }) => steps),
  ),
]);

printTable(
  "Memory",
  Object.entries({ uniform, adaptive }).map(([mesh, { memory }]) => ({
    mesh,
    "MB after 200 steps": memory[0],
    "after 1000": memory[4],
    ...against(memory[4] / memory[0], "at most", 1.1),
  })),
);
