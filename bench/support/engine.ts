// What is timed in each engine. It is bundled for the browser, so it imports nothing of Node.
import { withWorkspace } from "../../src/kernels/workspace.js";
import { sized } from "./size.js";
import { assembleIn, problemOf, spaceOf, timeToSolution, W1, W5 } from "./workloads.js";

/** The best seconds of each job on one thread, and the energies. */
export async function timeEngine(): Promise<{ job: string; seconds: number; energy: number; expected: number }[]> {
  const rows = [];
  for (const workload of [W1, W5]) {
    let assembly = Infinity;
    let solution = Infinity;
    let energy = NaN;
    for (let run = 0; run < sized(5, 1); run++) {
      const space = spaceOf(workload);
      const start = performance.now();
      withWorkspace({ threads: 1 }, (ws) => assembleIn(ws, space));
      assembly = Math.min(assembly, (performance.now() - start) / 1000);
      const { seconds, result } = await timeToSolution(problemOf(workload), { threads: 1 });
      solution = Math.min(solution, seconds);
      energy = result.energy;
    }
    const checked = { energy, expected: workload.energy! };
    rows.push(
      { job: `${workload.name} stiffness`, seconds: assembly, ...checked },
      { job: `${workload.name} time to solution`, seconds: solution, ...checked },
    );
  }
  return rows;
}
