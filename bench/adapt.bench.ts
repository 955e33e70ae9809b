import {
  hierarchicalSpace,
  type PatchGeometry,
  type Problem,
  type Result,
  shape,
  solve,
  startThreads,
} from "../src/index.js";
import { against, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

const SQUARE = { shape: "box", min: [0, 0], max: [1, 1] } as const;
/** The integral of the solution of -laplace(u) = 1 on the unit square, from its Fourier series. */
const TORSION = 0.03514425373879;
/** The same on the L of three unit squares. */
const L_TORSION = 0.2140758;

const MOST_DOFS = sized(1e5, 2000);

/** Microseconds per unknown of the fastest step of about a size, since noise only adds. */
function perUnknown(steps: readonly Result[], size: number, secondsOf: (step: Result) => number): number {
  return (
    1e6 *
    Math.min(
      ...steps.filter(({ dofs }) => dofs > size / 1.5 && dofs < 1.5 * size).map((step) => secondsOf(step) / step.dofs),
    )
  );
}

async function run(name: string, problem: Problem, energy: number): Promise<Row> {
  const result = await solve({
    ...problem,
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: "all", dirichlet: 0 }],
    adapt: { theta: 0.7, maxDofs: MOST_DOFS },
  });
  check(`the energy on ${name}`, result.energy, energy, sized(1e-6, 1e-4));
  const steps = result.steps ?? [];
  const [small, large] = [MOST_DOFS / 10, MOST_DOFS].map((size) =>
    perUnknown(steps, size, ({ seconds }) => seconds.total),
  );
  const { refine = NaN, assemble, solve: solving, estimate, total } = result.seconds;
  const growth = against(large / small, "at most", 1.5);
  const share = against(refine / (assemble + solving), "at most", 1);
  return {
    space: name,
    steps: steps.length,
    dofs: result.dofs,
    levels: result.levels,
    iterations: result.solver.iterations,
    "us/dof at a tenth": small,
    "at the end": large,
    growth: growth.ratio,
    "growth target": growth.target,
    refine,
    assemble,
    solve: solving,
    estimate,
    total,
    "refine share": share.ratio,
    "share target": share.target,
  };
}

/** The bytes that stay in use while the result of `make` is held. */
function heldBytes<T>(make: () => T): { made: T; bytes: number } {
  const used = () => {
    globalThis.gc?.();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const before = used();
  const made = make();
  return { made, bytes: used() - before };
}

const square = shape(SQUARE) as PatchGeometry;
const corner = (times: number) => hierarchicalSpace(square, { subdivisions: 4, refine: [{ at: [0, 0], times }] });
corner(30);
const depths = [10, 30].map((times) => {
  const { made, bytes } = heldBytes(() => Array.from({ length: 20 }, () => corner(times)));
  return {
    levels: times + 1,
    elements: made[0].elements,
    kB: bytes / 20e3,
    "bytes/element": bytes / 20 / made[0].elements,
  };
});
const deeper = against(depths[1]["bytes/element"] / depths[0]["bytes/element"], "at most", 1.5);
printTable("Memory of cubic THB-splines refined at a corner", [depths[0], { ...depths[1], ...deeper }]);

await startThreads();
const equation = { type: "poisson" } as const;
const rows = [
  await run("THB, L", { geometry: { shape: "lshape" }, space: { degree: 3, subdivisions: 4 }, equation }, L_TORSION),
];
const peak = process.resourceUsage().maxRSS / 2 ** 20;
rows.push(
  await run("T-splines, square", { geometry: SQUARE, space: { type: "tspline", subdivisions: 4 }, equation }, TORSION),
);
printTable(`Adaptive runs to ${MOST_DOFS} unknowns at p = 3, in seconds`, rows);
printTable("Peak memory of the process, in GiB", [
  { after: "the THB run", ...against(peak, "at most", 1) },
  { after: "both runs", ...against(process.resourceUsage().maxRSS / 2 ** 20, "at most", 1) },
]);
