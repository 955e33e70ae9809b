import { solve } from "../api/solve.js";
import { forEachIndex, tabulate } from "../base/arrays.js";
import type { PatchData } from "../geometry/patch.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";

/** The paper's two quadratic patches, the faces at x = 0 being drawn back by these widths. */
export function gapPatches(dimension: number, widths: readonly [left: number, right: number]): PatchData[] {
  return widths.map((width, patch) => {
    const points: number[][] = [];
    const sign: number = patch ? 1 : -1;
    forEachIndex(
      tabulate(dimension, () => 5),
      ([i, ...others]) => {
        const point = [i / 4 + patch - 1, ...others.map((j) => j / 4)];
        if (i === 4 * patch && others[0] % 4 === 0) point[1] += sign * (others[0] ? -0.2 : 0.2);
        if (i === 4 - 4 * patch && others.every((j) => j % 4 !== 0)) point[0] += sign * width;
        points.push(point);
      },
    );
    return { degree: 2, knots: tabulate(dimension, () => [0, 0, 0, 0.5, 0.5, 1, 1, 1]), points };
  });
}

interface Example {
  readonly dimension: number;
  readonly diffusion: readonly (number | string)[];
  readonly exact: readonly string[];
  /** The share of the gap that the left patch makes. */
  readonly left?: number;
}

const WAVES: Example = { dimension: 2, diffusion: [1, 1], exact: ["sin(5*pi*x) * sin(4*pi*y)"] };
const KINK: Example = { dimension: 2, diffusion: ["4*pi", 1], exact: ["exp(x) - 1", "sin(4*pi*x)"] };
const SKEW: Example = { dimension: 3, diffusion: [4, 1], exact: ["sin(pi*(x + y))", "sin(pi*(4*x + y))"], left: 0.5 };
const root = (gamma: number): Example => ({ ...WAVES, exact: [`(x^2 + (y - 0.5)^2)^(${gamma} / 2)`] });

/** With n elements per direction and patch, and the gap n^-lambda. */
function problemOf({ dimension, diffusion, exact, left = 0 }: Example, n: number, lambda: number) {
  const gap = n ** -lambda;
  return {
    geometry: { patches: gapPatches(dimension, [left * gap, (1 - left) * gap]) },
    space: { type: "dg", degree: 2, subdivisions: n / 2, gap: 1.1 * gap },
    equation: { type: "poisson", diffusion: { byPatch: diffusion } },
    exact: exact.length > 1 ? { byPatch: exact } : exact[0],
    boundary: [{ on: "all", dirichlet: "exact" }],
  } satisfies Problem;
}

/** The errors for n / 2 and n elements. */
async function errorsAt(example: Example, n: number, lambda: number, norm: "energy" | "jump" = "energy") {
  const solver = example.dimension > 2 ? ({ type: "gmres", tolerance: 1e-8 } as const) : {};
  const errorAt = async (count: number) =>
    (await solve({ ...problemOf(example, count, lambda), solver })).errors?.[norm] ?? NaN;
  return [await errorAt(n / 2), await errorAt(n)];
}

const rateOf = ([coarse, fine]: readonly number[]) => Math.log2(coarse / fine);

const smooth: Reproduction = {
  name: "gaps-rates",
  title: "dG across gaps of h^lambda: the rates of Examples 1, 2, 4 and 5",
  paper: PAPERS.gaps,
  note: "On meshes that one can afford, the error of approximation hides that of the gap. So for lambda = 1 and 2 the rate that is checked is that of the gap's part, sqrt(e^2 - e0^2) with the error e0 for no gap.",
  async *figures({ full }) {
    const cases = [
      [1, WAVES],
      [2, KINK],
      [4, { ...KINK, dimension: 3 }],
      [5, SKEW],
    ] as const;
    for (const [number, example] of cases) {
      const n = (example.dimension > 2 ? 16 : 64) * (full ? 2 : 1);
      const closed = await errorsAt(example, n, Infinity);
      for (const lambda of [1, 2, 3]) {
        const name = `Example ${number}, lambda = ${lambda}, n = ${n}`;
        const open = await errorsAt(example, n, lambda);
        const predicted = Math.min(2, lambda - 0.5);
        yield published(name, rateOf(open), predicted, lambda === 3 ? { within: 0.35 } : "shown");
        const part = open.map((error, k) => Math.sqrt(error ** 2 - closed[k] ** 2));
        if (lambda < 3) yield published(`${name}, the gap's part`, rateOf(part), predicted, { within: 0.2 });
      }
    }
  },
};

const singular: Reproduction = {
  name: "gaps-singular",
  title: "dG across gaps: the rates for r^gamma of Example 3, in the norm of the jumps",
  paper: PAPERS.gaps,
  note: "The paper's rates are predictions from below; it observed more for lambda = 1. The checks are from n = 32 to 64.",
  async *figures() {
    for (const [gamma, lambda, predicted, observed] of [
      [0.42, 2, 0.42, 0.45],
      [1, 1, 0.5, 0.67],
      [1, 2, 1, 1.21],
      [1.5, 1, 0.5, 0.91],
      [1.5, 2, 1.5, 1.78],
      [2, 1, 0.5, 1.02],
      [2, 3, 2, 2.01],
    ]) {
      const name = `gamma = ${gamma}, lambda = ${lambda}`;
      const rate = rateOf(await errorsAt(root(gamma), 64, lambda, "jump"));
      yield checked(name, rate, observed, { within: 0.1 });
      yield published(`${name}, predicted`, rate, predicted, "shown");
    }
  },
};

const errors: Reproduction = {
  name: "gaps-errors",
  title: "dG across gaps: errors with the paper's parametric h, the scheme being written as a form",
  paper: PAPERS.gaps,
  async *figures() {
    for (const [name, example, lambda, references] of [
      ["Example 1", WAVES, 1, [4.6273, 2.1279, 1.2321]],
      ["Example 1", WAVES, 3, [2.9801, 0.57791, 0.13042]],
      ["Example 2", KINK, 1, [7.5874, 5.7809, 4.0717]],
      ["Example 2", KINK, 2, [1.4464, 0.41311, 0.13375]],
      ["Example 2", KINK, 3, [1.0464, 0.21355, 0.050399]],
    ] as const) {
      for (const [level, reference] of references.entries()) {
        const m = 8 << level;
        const { integrals = {} } = await solve({
          ...problemOf(example, m, lambda),
          parameters: { rho: { byPatch: example.diffusion }, m },
          equation: { type: "form", bilinear: "rho * dot(grad(u), grad(v))", linear: "-rho * laplace(exact) * v" },
          boundary: [
            { on: "all", bilinear: "rho * (24 * m * u - dn(u)) * v", linear: "24 * m * rho * exact * v" },
            { on: "interfaces", bilinear: "(24 * m * avg(rho) * jump(u) - dot(avg(rho * grad(u)), n)) * v" },
          ],
          quadrature: 4,
          integrals: {
            inside: "rho * dot(grad(u - exact), grad(u - exact))",
            outer: { on: "all", of: "m * rho * (u - exact)^2" },
            faces: { on: "interfaces", of: "m * avg(rho) * (u - exact)^2" },
          },
        });
        const error = Math.hypot(...(Object.values(integrals) as number[]).map(Math.sqrt));
        yield checked(`${name}, lambda = ${lambda}, n = ${m}`, error, reference, { digits: 4 });
      }
    }
  },
};

export const GAPS = [smooth, singular, errors];
