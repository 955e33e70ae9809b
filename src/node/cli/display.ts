import { grouped, short } from "../../base/wording.js";
import { frameClock } from "../../problem/frames.js";
import type { SolveOptions } from "../../problem/method.js";
import type { Result } from "../../problem/result.js";
import { progressBar } from "./terminal.js";

const printRow = (cells: readonly string[]) => console.log(cells.map((cell, k) => cell.padStart(k ? 10 : 4)).join(""));

/** The most steps of a run in time that the terminal shows. */
const TIME_ROWS = 20;

/** A line for a step, below the names of the columns if it is the first. */
function printStep(number: number, first: boolean, step: Result): void {
  const { time, elements, dofs, levels, estimate, errors, energy, mass, seconds } = step;
  const norm = errors?.h1 === undefined ? "l2" : "h1";
  const columns = Object.entries({
    step: `${number}`,
    time: time === undefined ? undefined : short(time),
    elements: grouped(elements),
    dofs: grouped(dofs),
    levels: levels?.toString(),
    estimate: estimate?.toExponential(2),
    [`error ${norm}`]: errors?.[norm]?.toExponential(2),
    energy: mass === undefined ? undefined : energy.toExponential(3),
    mass: mass?.toExponential(2),
    seconds: seconds.total.toFixed(3),
  }).filter((column): column is [string, string] => column[1] !== undefined);
  if (first) printRow(columns.map(([name]) => name));
  printRow(columns.map(([, value]) => value));
}

/**
 * What the terminal shows while a problem is being solved. With `json`, nothing goes to the standard output. Once an
 * adaptive run, or one in time up to `end`, has a step, the first Ctrl-C aborts it, which may give its last result.
 */
export function terminalDisplay(json: boolean, end: number): { options: SolveOptions; clear(): void } {
  const bar = progressBar();
  const controller = new AbortController();
  const abort = () => controller.abort();
  const isShown = frameClock(end, TIME_ROWS);
  let steps = 0;
  let rows = 0;
  const onStep = (step: Result) => {
    if ((step.estimate ?? step.time) === undefined) return;
    if (++steps === 1) process.once("SIGINT", abort);
    if (step.time !== undefined && !isShown(step.time)) return;
    bar.clear();
    if (!json) printStep(steps, rows++ === 0, step);
  };
  return {
    options: { onProgress: bar.show, onStep, signal: controller.signal },
    clear() {
      process.off("SIGINT", abort);
      bar.clear();
      if (rows > 0 && !json) console.log();
    },
  };
}
