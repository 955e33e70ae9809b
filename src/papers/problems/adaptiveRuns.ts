// What the experiments with hierarchical splines and with T-splines share.
import { solve } from "../../api/solve.js";
import type { Result } from "../../problem/result.js";
import type { Problem } from "../../problem/schema/problem.js";
import { type Figure, rateOf } from "../figures.js";

export const SQUARE = { shape: "box", min: [0, 0], max: [1, 1] } as const;

/** Poisson's equation on the unit square, with a solution that is singular along two sides. */
export const EDGES = {
  geometry: SQUARE,
  equation: { type: "poisson" },
  exact: "x^2.3 * (1 - x) * y^2.9 * (1 - y)",
  boundary: [{ on: "all", dirichlet: 0 }],
  quadrature: { singular: ["left", "bottom"] },
} as const satisfies Problem;

/** The published H1 errors and estimates on 4, 8 and 16 elements per direction, for the degrees 2 to 5. */
export const EDGES_UNIFORM: Readonly<Record<number, readonly (readonly [error: number, estimate: number])[]>> = {
  2: [
    [2.05666e-3, 1.56202e-2],
    [5.03385e-4, 3.88378e-3],
    [1.26075e-4, 9.78844e-4],
  ],
  3: [
    [1.92981e-4, 1.95428e-3],
    [3.44435e-5, 4.06409e-4],
    [7.60599e-6, 1.02089e-4],
  ],
  4: [
    [3.72694e-5, 7.93707e-4],
    [9.87337e-6, 2.14899e-4],
    [2.72028e-6, 5.98935e-5],
  ],
  5: [
    [1.84404e-5, 5.51012e-4],
    [5.08962e-6, 1.53542e-4],
    [1.42408e-6, 4.32903e-5],
  ],
};

export async function stepsOf(problem: Problem): Promise<readonly Result[]> {
  return (await solve(problem)).steps ?? [];
}

export const errorOf = ({ errors }: Result): number => errors?.h1 ?? NaN;
export const estimateOf = ({ estimate }: Result): number => estimate ?? NaN;

/** The rate against the number of free unknowns, over the steps that have from `least` to `most`. */
export function rateBetween(
  steps: readonly Result[],
  valueOf: (step: Result) => number,
  least: number,
  most = Infinity,
): number {
  return rateOf(
    steps.filter(({ freeDofs }) => freeDofs >= least && freeDofs <= most).map((step) => [step.freeDofs, valueOf(step)]),
  );
}

/** The rate over the steps that have at least `share` of the last one's unknowns, and over the last two at least. */
export function finalRate(steps: readonly Result[], valueOf: (step: Result) => number, share = 0.2): number {
  return rateBetween(
    steps,
    valueOf,
    Math.min(share * steps[steps.length - 1].freeDofs, steps[steps.length - 2].freeDofs),
  );
}

export function rateFigure(
  name: string,
  ours: number,
  reference: number,
  source: Figure["source"],
  hasSetIn = true,
): Figure {
  return { name, ours, reference, source, agreement: hasSetIn ? { within: 0.15 } : "shown" };
}

export function countFigure(name: string, ours: number, reference: number): Figure {
  return { name, ours, reference, source: "check", agreement: "exact" };
}
