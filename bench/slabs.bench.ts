// Space-time splines slab by slab, on one thread. N = 16 takes over a minute.
import { solve } from "../src/index.js";
import { cubeOnSlabs, ROUGH_SOURCE } from "../src/papers/slabs.js";
import { against, printTable } from "./support/harness.js";
import { sized } from "./support/size.js";

async function measure(slabs: number, runs: number) {
  let seconds = Infinity;
  let dofs = 0;
  for (let run = 0; run < runs; run++) {
    const result = await solve(
      { ...cubeOnSlabs(slabs), equation: { type: "heat", source: ROUGH_SOURCE } },
      { threads: 1 },
    );
    seconds = Math.min(seconds, result.seconds.total);
    dofs = result.dofs;
  }
  return { seconds, perUnknown: (1e9 * seconds) / dofs };
}

const small = await measure(sized(4, 2), sized(3, 1));
const middle = await measure(sized(8, 2), 1);
const large = await measure(sized(16, 4), 1);
printTable("The heat equation on the cube, with a load that does not separate, and all figures of the result", [
  { job: "N = 8, 2.6 million unknowns: seconds", ...against(middle.seconds, "at most", 10) },
  {
    job: "N = 4 to 16: ns per unknown",
    from: small.perUnknown,
    to: large.perUnknown,
    ...against(large.perUnknown / small.perUnknown, "at most", 1.5),
  },
]);
