// Optimal control, on one thread. Each job that measures memory has a process of its own.
import { spawnSync } from "node:child_process";
import { finish } from "../src/base/steps.js";
import { matrixOf } from "../src/forms/assemble.js";
import { leaf, mul } from "../src/formula/expression.js";
import { TEST, TRIAL } from "../src/formula/frame.js";
import { type Problem, solve } from "../src/index.js";
import { Workspace } from "../src/kernels/workspace.js";
import { multiply } from "../src/linalg/sparse.js";
import { controlOf, controlOnBox, PEAK, TURNING_WAVE } from "../src/papers/problems/control.js";
import { against, bestTime, check, printTable } from "./support/harness.js";
import { isSmall, sized } from "./support/size.js";

const PEAK_CELLS = sized(128, 32);
const HEAT_CELLS = sized(64, 16);
const run = (problem: Problem, tolerance: number) =>
  solve({ ...problem, solver: { type: "cg", tolerance } }, { threads: 1 });
const peak = (n: number) => run(controlOnBox(3, n, { target: PEAK, rho: n ** -2 }, -1), 1e-6);
const wave = (n: number) => run(controlOnBox(2, n, { state: "heat", target: TURNING_WAVE }), 1e-7);
const gibibytes = () => process.resourceUsage().maxRSS / 2 ** 20;

const JOBS: Record<string, () => Promise<Record<string, number>>> = {
  async peak() {
    const result = await peak(PEAK_CELLS);
    const memory = gibibytes();
    if (!isSmall) check("the misfit of Peak", controlOf(result).misfit, 8.87e-4, 0.05);
    // The mass matrix has the pattern of the system.
    const { space } = result.field;
    const ws = new Workspace({ threads: 1 });
    const matrix = finish(matrixOf(ws, space, space, [{ integrand: mul(leaf(TRIAL), leaf(TEST)) }]));
    const x = ws.copy(result.field.coefficients);
    const y = ws.doubles(space.dofs);
    const products = result.seconds.solve / (await bestTime(() => multiply(ws, matrix, x, y), 0.3));
    return { memory, products, steps: result.solver.iterations, ...result.seconds };
  },
  async heat() {
    const result = await wave(HEAT_CELLS);
    if (!isSmall) check("the misfit of the wave", controlOf(result).misfit, 9.4223e-2, 0.02);
    return { memory: gibibytes(), steps: result.solver.iterations, ...result.seconds };
  },
};

function apart(name: string): Record<string, number> {
  const { stdout, status } = spawnSync(process.execPath, [...process.argv.slice(1), `--job=${name}`], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (status !== 0) throw new Error(`The job ${name} failed.`);
  return JSON.parse(stdout) as Record<string, number>;
}

const job = process.argv.find((word) => word.startsWith("--job="))?.slice(6);
if (job) console.log(JSON.stringify(await JOBS[job]()));
else {
  const solid = apart("peak");
  const heat = apart("heat");
  const [few, fewInTime] = [await peak(PEAK_CELLS / 4), await wave(HEAT_CELLS / 4)].map(
    ({ solver }) => solver.iterations,
  );
  const { steps = [] } = await run(controlOnBox(3, PEAK_CELLS / 8, { target: PEAK, kappa: 0.5, levels: 4 }, -1), 1e-6);
  const [from, to] = [steps[1], steps[3]].map(({ seconds, dofs }) => (1e9 * seconds.total) / dofs);
  const peaks = `n = ${PEAK_CELLS / 4} to ${PEAK_CELLS}`;
  const waves = `1/h = ${HEAT_CELLS / 4} to ${HEAT_CELLS}`;
  printTable("Optimal control with the energy cost", [
    { job: `Peak, ${peaks}: CG steps`, from: few, to: solid.steps, ...against(solid.steps / few, "at most", 1.2) },
    {
      job: `Turning wave, ${waves}: CG steps`,
      from: fewInTime,
      to: heat.steps,
      ...against(heat.steps / fewInTime, "at most", 1.2),
    },
    { job: `Nested Peak, ${peaks}: ns per unknown`, from, to, ...against(to / from, "at most", 1.3) },
    {
      job: `Peak, n = ${PEAK_CELLS}: GiB of the process`,
      seconds: solid.total,
      ...against(solid.memory, "at most", 1.5),
    },
    {
      job: `Peak, n = ${PEAK_CELLS}: solve, in products`,
      seconds: solid.solve,
      ...against(solid.products, "at most", 30),
    },
    {
      job: `Turning wave, 1/h = ${HEAT_CELLS}: GiB of the process`,
      seconds: heat.total,
      ...against(heat.memory, "at most", 1.5),
    },
  ]);
}
