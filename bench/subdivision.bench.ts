// Assembly on a subdivision surface against a bicubic patch, and its growth.
import { shape, splineSpace, subdivisionSpace } from "../src/index.js";
import { heap } from "../src/kernels/heap.js";
import { withWorkspace } from "../src/kernels/workspace.js";
import { fannedSquare } from "../src/papers/subdivision.js";
import type { Space } from "../src/spaces/space.js";
import { against, bestTime, printTable } from "./support/harness.js";
import { sized } from "./support/size.js";
import { assembleIn } from "./support/workloads.js";

async function measure(space: Space) {
  const before = (heap().peak = heap().used);
  const seconds = await bestTime(() => withWorkspace({ threads: 1 }, (ws) => void assembleIn(ws, space)));
  return { seconds, bytes: heap().peak - before };
}

const { geometry } = fannedSquare();
const patch = await measure(
  splineSpace(shape({ shape: "annulus", angle: 90 }), { degree: 3, subdivisions: sized([128, 256], [8, 16]) }),
);
const rows = [];
for (const refinements of sized([5, 7], [1, 2])) {
  const building = await bestTime(() => subdivisionSpace(geometry, { refinements }));
  const space = subdivisionSpace(geometry, { refinements });
  const { seconds, bytes } = await measure(space);
  rows.push({
    seconds,
    "µs to assemble": (1e6 * seconds) / space.elements,
    "µs to build": (1e6 * building) / space.elements,
    bytes: bytes / space.elements,
  });
}
const [small, large] = rows;
printTable("The stiffness matrix on 32,768 elements, one thread, seconds", [
  {
    job: "against a bicubic patch",
    ours: small.seconds,
    other: patch.seconds,
    ...against(small.seconds / patch.seconds, "at most", 3),
  },
]);
printTable(
  "For each element, from 32,768 to 524,288",
  (["µs to assemble", "µs to build", "bytes"] as const).map((job) => ({
    job,
    from: small[job],
    to: large[job],
    ...against(large[job] / small[job], "at most", 1.3),
  })),
);
