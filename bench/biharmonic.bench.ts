// The mixed biharmonic method on the L-shape at level 9.
import { solve } from "../src/index.js";
import { against, check, printTable } from "./support/harness.js";
import { sized } from "./support/size.js";

const LEVEL = sized(9, 6);

const { dofs, freeDofs, solver, seconds, errors } = await solve({
  geometry: { shape: "lshape" },
  space: { type: "lagrange", refinements: LEVEL },
  equation: { type: "biharmonic" },
  exact: "(1 - cos(2 * pi * x)) * (1 - cos(4 * pi * y))",
  boundary: [{ on: "all", clamped: 0 }],
  solver: { tolerance: 1e-8 },
});
// The error at level 6 is 1.4978e-2, and it falls with the square of the mesh size.
check("The L2 error", errors?.l2 ?? NaN, 1.4978e-2 / 4 ** (LEVEL - 6), 0.01);
const resident = process.resourceUsage().maxRSS / 2 ** 20;
printTable("The clamped L-shape by Ciarlet and Raviart", [
  {
    unknowns: dofs + freeDofs,
    iterations: solver.iterations,
    seconds: seconds.total,
    GiB: resident,
    ...against(resident / 1.5, "at most", 1),
  },
]);
