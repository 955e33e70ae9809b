import { grouped } from "../../base/wording.js";
import type { Result } from "../../problem/result.js";
import type { SolveOptions } from "../../problem/solve.js";
import { progressBar } from "./terminal.js";

const printRow = (cells: readonly string[]) => console.log(cells.map((cell, k) => cell.padStart(k ? 10 : 4)).join(""));

/** A line for an adaptive step, below the names of the columns if it is the first. */
function printStep(number: number, { elements, dofs, levels, estimate, errors, seconds }: Result): void {
  const norm = errors?.h1 === undefined ? "l2" : "h1";
  const columns = Object.entries({
    step: `${number}`,
    elements: grouped(elements),
    dofs: grouped(dofs),
    levels: levels?.toString(),
    estimate: estimate?.toExponential(2),
    [`error ${norm}`]: errors?.[norm]?.toExponential(2),
    seconds: seconds.total.toFixed(3),
  }).filter((column): column is [string, string] => column[1] !== undefined);
  if (number === 1) printRow(columns.map(([name]) => name));
  printRow(columns.map(([, value]) => value));
}

/**
 * What the terminal shows while a problem is being solved. With `json`, nothing goes to the standard output. Once an
 * adaptive run has a step, the first Ctrl-C ends it with its last result.
 */
export function terminalDisplay(json: boolean): { options: SolveOptions; clear(): void } {
  const [bar, controller] = [progressBar(), new AbortController()];
  const abort = () => controller.abort();
  let steps = 0;
  const onStep = (step: Result) => {
    if (step.estimate === undefined) return;
    if (++steps === 1) process.once("SIGINT", abort);
    bar.clear();
    if (!json) printStep(steps, step);
  };
  return {
    options: { onProgress: bar.show, onStep, signal: controller.signal },
    clear() {
      process.off("SIGINT", abort);
      bar.clear();
      if (steps > 0 && !json) console.log();
    },
  };
}
