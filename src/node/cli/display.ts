import type { SolveOptions } from "../../problem/solve.js";
import { progressBar } from "./terminal.js";

/** What the terminal shows while a problem is being solved. With `json`, nothing goes to the standard output. */
export function terminalDisplay(_json: boolean): { options: SolveOptions; clear(): void } {
  const bar = progressBar();
  return { options: { onProgress: bar.show }, clear: bar.clear };
}
