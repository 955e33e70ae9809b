// The default error bounds of a sine on 256 x 256 quadratic elements, on one thread.
import { constantsOf } from "../src/adapt/bounds/constants.js";
import { upperBound } from "../src/adapt/bounds/enclosure.js";
import { finish } from "../src/base/steps.js";
import { type Problem, solve } from "../src/index.js";
import { withWorkspace } from "../src/kernels/workspace.js";
import { diffusionProblemOf } from "../src/problem/bounds.js";
import { problemSchema } from "../src/problem/schema/problem.js";
import { validate } from "../src/problem/schema/validate.js";
import { setUp } from "../src/problem/setup.js";
import { against, bestTime, printTable } from "./support/harness.js";
import { sized } from "./support/size.js";

const problem: Problem = {
  geometry: { shape: "box" },
  space: { degree: 2, subdivisions: sized(256, 32) },
  equation: { type: "poisson" },
  exact: "sin(6 * pi * x) * sin(3 * pi * y)",
  boundary: [{ on: "all", dirichlet: 0 }],
  solver: { type: "direct" },
};
const options = { threads: 1 };
const { bounds, errors, field } = await solve({ ...problem, bounds: true }, options);
const resident = process.resourceUsage().maxRSS / 2 ** 20;

let direct = Infinity;
for (let run = 0; run < sized(4, 1); run++) {
  const { seconds } = await solve(problem, options);
  direct = Math.min(direct, seconds.assemble + seconds.solve);
}
const diffusion = diffusionProblemOf(setUp(validate(problemSchema, problem), field.space.geometry));
const upper = await bestTime(() =>
  withWorkspace(options, (ws) =>
    finish(upperBound(ws, diffusion, finish(constantsOf(ws, diffusion, {})), field, {}, {}, 0)),
  ),
);

printTable("Error bounds, one thread", [
  { figure: "upper bound over the true error", ...against(bounds!.upper / errors!.h1!, "at most", 1.05) },
  { figure: "true error over the lower bound", ratio: errors!.h1! / bounds!.lower },
  {
    figure: "time of the upper bound over assembly and direct solve",
    "bound, s": upper,
    "solve, s": direct,
    ...against(upper / direct, "at most", 3),
  },
  { figure: "GiB of the process with both bounds", ...against(resident, "at most", 1) },
]);
