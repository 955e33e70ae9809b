import { solve } from "../api/solve.js";
import { c1Space } from "../api/spaces.js";
import type { Result } from "../problem/result.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { type Agreement, checked, type Figure, published, rateOf, type Reproduction } from "./figures.js";
import { stepsOf } from "./problems/adaptiveRuns.js";
import { eightPatches, INNER_VERTEX, sixPatches, threePatches } from "./problems/c1Domains.js";

const STAND_IN = "The paper's curved patches are not published. These are bilinear, on the same corners.";

const STEEPER = "Adaptive slopes begin steeper than the optimal ones, and near them from above.";

const dimensions: Reproduction = {
  name: "c1-dimensions",
  title: "C1 splines: the first spaces of Examples 1 to 3, and a smooth biharmonic problem on the last",
  paper: PAPERS.c1,
  async *figures() {
    const examples = [
      { geometry: threePatches(), subdivisions: 4, dofs: [177, 234, 297] },
      { geometry: sixPatches(), subdivisions: 6, dofs: [778, 936, 1106] },
      { geometry: eightPatches(), subdivisions: 4, dofs: [417, 559, 717] },
    ];
    for (const [k, { geometry, subdivisions, dofs }] of examples.entries()) {
      for (const [i, reference] of dofs.entries()) {
        const ours = c1Space(geometry, { degree: 3 + i, subdivisions }).dofs;
        yield checked(`Example ${k + 1}, p = ${3 + i}, dofs`, ours, reference, "exact");
      }
    }
    for (const [i, errors] of [
      [3.67, 0.7501, 0.1761],
      [1.292, 9.202e-2, 1.156e-2],
    ].entries()) {
      for (const [level, reference] of errors.entries()) {
        const degree = 3 + i;
        const subdivisions = 4 << level;
        const result = await solve({
          geometry: examples[2].geometry,
          space: { degree, subdivisions },
          equation: { type: "biharmonic" },
          exact: "(sin(pi * x) * sin(pi * y))^2",
          boundary: [{ on: "all", clamped: 0 }],
          quadrature: degree + 1,
        });
        const name = `p = ${degree}, ${subdivisions} elements a side, H2 error`;
        yield checked(name, result.errors?.h2 ?? NaN, reference, { relative: 5e-4 });
      }
    }
  },
};

interface Example {
  problem(full: boolean): Problem;
  readonly subdivisions: number;
  readonly norm: "h1" | "h2";
  readonly uniform: number;
  readonly uniformAgreement?: Agreement;
  adaptive(degree: number): number;
  /** A slope is fitted to the steps that have at least this share of the last one's unknowns. */
  readonly share: number;
  /** Where a short run stops, and where the paper's does. */
  readonly limits: readonly [short: Problem["adapt"], full: Problem["adapt"]];
  /** The gradings of the paper. A short run has the first alone. */
  readonly gradings: readonly (readonly [type: "T" | "H", mu: number])[];
  /** Published numbers of unknowns on six levels, by the name of the run. */
  readonly counts?: Readonly<Record<string, number>>;
}

/** The rate over the steps with at least a share of the last one's unknowns, and at least over the last two. */
function slopeOf(steps: readonly Result[], norm: Example["norm"], share: number): number {
  const least = Math.min(share * steps[steps.length - 1].dofs, steps[steps.length - 2].dofs);
  return rateOf(steps.filter(({ dofs }) => dofs >= least).map(({ dofs, errors }) => [dofs, errors?.[norm] ?? NaN]));
}

async function* slopes(example: Example, full: boolean): AsyncIterable<Figure> {
  const { subdivisions, norm, limits, gradings, counts = {} } = example;
  const problem = example.problem(full);
  const slope = (name: string, ours: number, reference: number, agreement: Agreement): Figure => ({
    name: `${name}, slope`,
    ours,
    reference,
    source: "paper",
    agreement,
  });
  for (const degree of [3, 4, 5]) {
    const space = { type: "c1", degree, subdivisions } as const;
    if (full || degree === 3) {
      const steps = await stepsOf({ ...problem, space, adapt: { marking: "uniform", maxDofs: full ? 2e4 : 2500 } });
      yield slope(
        `p = ${degree}, uniform`,
        slopeOf(steps, norm, 1),
        example.uniform,
        example.uniformAgreement ?? { relative: 0.15 },
      );
    }
    for (const [type, mu] of full ? gradings : gradings.slice(0, 1)) {
      const steps = await stepsOf({
        ...problem,
        space: { ...space, hierarchy: type === "T" ? "thb" : "hb", admissibility: { type, class: mu } },
        adapt: { theta: 0.64, ...limits[Number(full)] },
      });
      const name = `p = ${degree}, ${type}, class ${mu}`;
      yield slope(name, slopeOf(steps, norm, example.share), example.adaptive(degree), { below: 0.15 });
      const ours = steps.find(({ levels }) => levels === 6)?.dofs;
      if (name in counts && ours) yield published(`${name}, dofs on six levels`, ours, counts[name], "shown");
    }
  }
}

const WEAKLY = [{ on: "all", dirichlet: "exact", nitsche: true }] as const;

const VERTEX: Example = {
  problem: () => ({
    geometry: threePatches(),
    equation: { type: "poisson" },
    exact: "((x - 17 / 3)^2 + (y - 2)^2)^(2 / 3)",
    boundary: WEAKLY,
    quadrature: { singular: [INNER_VERTEX] },
  }),
  subdivisions: 4,
  norm: "h1",
  uniform: 2 / 3,
  adaptive: (degree) => degree / 2,
  share: 0.5,
  limits: [{ maxLevels: 8 }, { maxLevels: 12 }],
  gradings: [
    ["T", 2],
    ["T", 3],
    ["H", 2],
    ["H", 3],
  ],
  counts: { "p = 5, H, class 2": 3723, "p = 5, T, class 2": 2049 },
};

const LINE: Example = {
  problem: (full) => ({
    geometry: sixPatches(),
    parameters: { s: "abs(y - x)" },
    equation: { type: "poisson", source: "-exp(-s^2) * (56 / 9 * s^(1 / 3) - 68 / 3 * s^(7 / 3) + 8 * s^(13 / 3))" },
    exact: "s^(7 / 3) * exp(-s^2)",
    boundary: WEAKLY,
    // The line runs along diagonals of elements, where a square rule has points and its errors in the source add up.
    quadrature: full ? [15, 16] : [8, 9],
  }),
  subdivisions: 6,
  norm: "h1",
  uniform: 11 / 12,
  uniformAgreement: { below: 0.15 },
  adaptive: (degree) => Math.min(degree / 2, 11 / 6),
  share: 0.2,
  limits: [{ maxDofs: 4000 }, { maxDofs: 8e4 }],
  gradings: [["T", 3]],
};

/** The least exponent of a clamped corner of 270 degrees, less 1. */
const Z = 0.544483736782464;
const cosines = (angle: string) => `(cos((a - 1) * ${angle}) - cos((a + 1) * ${angle}))`;
const sines = (angle: string) => `(sin((a - 1) * ${angle}) / (a - 1) - sin((a + 1) * ${angle}) / (a + 1))`;

const CORNER: Example = {
  problem: () => ({
    geometry: eightPatches(),
    parameters: { a: Z, w: "3 * pi / 2", angle: "w / 2 + atan2(-x - y, y - x)" },
    equation: { type: "biharmonic", source: 0 },
    exact: `(x^2 + y^2)^((a + 1) / 2) * (${sines("w")} * ${cosines("angle")} - ${cosines("w")} * ${sines("angle")})`,
    boundary: [{ on: "all", clamped: "exact" }],
    quadrature: { singular: [[0, 0]] },
  }),
  subdivisions: 4,
  norm: "h2",
  uniform: Z / 2,
  adaptive: (degree) => (degree - 1) / 2,
  share: 0.6,
  limits: [{ maxLevels: 9 }, { maxLevels: 12 }],
  gradings: [
    ["T", 3],
    ["H", 3],
  ],
  counts: { "p = 4, T, class 3": 1081 },
};

export const C1: readonly Reproduction[] = [
  dimensions,
  {
    name: "c1-vertex",
    title: "C1 splines, Example 1: Poisson's equation, singular at an inner vertex",
    paper: PAPERS.c1,
    note: `${STAND_IN} ${STEEPER}`,
    figures: ({ full }) => slopes(VERTEX, full),
  },
  {
    name: "c1-line",
    title: "C1 splines, Example 2: Poisson's equation, singular along a line",
    paper: PAPERS.c1,
    note: `${STAND_IN} On coarse meshes the smooth ridges beside the line make the slopes steeper.`,
    figures: ({ full }) => slopes(LINE, full),
  },
  {
    name: "c1-corner",
    title: "C1 splines, Example 3: the biharmonic equation on an L",
    paper: PAPERS.c1,
    note: STEEPER,
    figures: ({ full }) => slopes(CORNER, full),
  },
];
