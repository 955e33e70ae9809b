import { solve } from "../api/solve.js";
import { largest, sumOf } from "../base/arrays.js";
import type { Result } from "../problem/result.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { checked, type Figure, published, type Reproduction } from "./figures.js";
import { SQUARE, stepsOf } from "./problems/adaptiveRuns.js";
import { threePatches } from "./problems/c1Domains.js";

const LAMBDA = 6.15e-4;
const UNIFORM = { geometry: SQUARE, space: { degree: 2, subdivisions: 64 } } as const;
const STEPS = [10, 20, 40, 80, 100];
const GROWTH = [
  { initialVelocity: "consistent", order: 2, factors: [4.17449, 4.16294, 4.16002, 4.1592] },
  { initialVelocity: "zero", order: 1, factors: [4.07978, 4.11463, 4.13561, 4.14937] },
] as const;

const growth: Reproduction = {
  name: "cahn-hilliard-growth",
  title: "Cahn-Hilliard: the growth of one small mode until t = 0.01",
  paper: PAPERS.cahnHilliard,
  note: "The linear theory gives the factor 4.16108. The paper has no such table.",
  async *figures() {
    const initial = "1e-4 * cos(4 * pi * x)";
    const first = (await solve({ ...UNIFORM, equation: { type: "projection", source: initial } })).field.at([0, 0.5]);
    for (const { initialVelocity, order, factors } of GROWTH) {
      const found: number[] = [];
      for (const [k, steps] of STEPS.entries()) {
        const { field } = await solve({
          ...UNIFORM,
          equation: { type: "cahn-hilliard", lambda: LAMBDA, initial },
          time: { end: 0.01, steps, initialVelocity },
        });
        const ours = (found[k] = field.at([0, 0.5]) / first);
        const reference = factors[[10, 20, 40, 100].indexOf(steps)];
        if (reference)
          yield checked(`${initialVelocity} velocity, ${steps} steps, factor`, ours, reference, { relative: 1e-5 });
      }
      const ours = Math.log2((found[1] - found[2]) / (found[2] - found[3]));
      yield checked(`${initialVelocity} velocity, order in time`, ours, order, { within: 0.15 });
    }
  },
};

const flat: Reproduction = {
  name: "cahn-hilliard-flat",
  title: "Cahn-Hilliard: a flat interface stays, until t = 0.1",
  paper: PAPERS.cahnHilliard,
  note: "The paper has no such table.",
  async *figures() {
    const { energy, mass = NaN } = await solve({
      ...UNIFORM,
      equation: { type: "cahn-hilliard", lambda: LAMBDA, initial: `tanh((x - 0.5) / sqrt(${2 * LAMBDA}))` },
      time: { end: 0.1, steps: 100 },
    });
    const exact = (2 * Math.sqrt(2 * LAMBDA)) / 3;
    yield checked("energy, against the same mesh in 1D", energy, 0.0233887, { digits: 6 });
    yield checked("energy, against the exact one", energy, exact, { relative: 1e-3 });
    yield checked("mass", mass, 0, { within: 1e-9 });
  },
};

interface Separation {
  problem(): Omit<Problem, "equation">;
  readonly lambda: number;
  readonly step: number;
  readonly times: readonly number[];
  /** At those times, from the means 0 and 0.4. */
  readonly dofs: readonly [spinodal: readonly number[], nucleation: readonly number[]];
  /** Over how many runs each is averaged. */
  readonly seeds: readonly [spinodal: number, nucleation: number];
}

/** A short run takes one step, for the first mesh. */
async function* separation(
  { problem, lambda, step, times, dofs, seeds }: Separation,
  full: boolean,
): AsyncIterable<Figure> {
  for (const [k, mode] of (full ? ["spinodal", "nucleation"] : ["spinodal"]).entries()) {
    const end = full ? times[times.length - 1] : step;
    const runs: (readonly Result[])[] = [];
    for (let seed = 0; seed < seeds[k]; seed++) {
      runs.push(
        await stepsOf({
          ...problem(),
          equation: { type: "cahn-hilliard", lambda, initial: 0.4 * k, noise: 0.005, seed },
          time: { end, steps: Math.round(end / step), initialVelocity: "zero" },
        }),
      );
    }
    for (const [i, time] of times.filter((own) => own <= end).entries()) {
      const counts = runs.map((steps) => steps[Math.max(0, Math.round(time / step) - 1)].dofs);
      const name = `${mode}, t = ${time}, dofs${counts.length > 1 ? `, mean of ${counts.join(" ")}` : ""}`;
      const ours = sumOf(counts) / counts.length;
      yield published(name, ours, dofs[k][i], i === 0 ? "exact" : { relative: 0.3 });
    }
    const ours = largest(runs.map((steps) => Math.abs((steps.at(-1)?.mass ?? NaN) - (steps[0].mass ?? NaN))));
    if (full) yield checked(`${mode}, drift of the mass`, ours, 0, { within: 1e-9 });
  }
}

const ON_SQUARE: Separation = {
  problem: () => ({
    geometry: SQUARE,
    space: { degree: 2, subdivisions: 1 },
    adapt: { maxLevels: 7, threshold: 0.2, slack: 0 },
  }),
  lambda: LAMBDA,
  step: 1e-3,
  seeds: [1, 1],
  times: [0, 0.1, 0.5, 1],
  dofs: [
    [4356, 2265, 1707, 1249],
    [4356, 2576, 1687, 1347],
  ],
};

const ON_PATCHES: Separation = {
  problem: () => ({
    geometry: threePatches(),
    space: { degree: 3, subdivisions: 6, admissibility: { class: 3 } },
    adapt: { maxLevels: 4, threshold: 0.1, slack: 0.1 },
  }),
  lambda: 0.05,
  step: 0.1,
  seeds: [1, 3],
  times: [0, 10, 20, 30, 40, 50],
  dofs: [
    [27369, 16149, 12774, 10673, 9820, 9674],
    [27369, 22029, 17987, 13030, 12800, 12566],
  ],
};

const note = "The paper's noise is not published, so the counts after t = 0 can agree only roughly. They need --full.";

export const CAHN_HILLIARD: readonly Reproduction[] = [
  growth,
  flat,
  {
    name: "cahn-hilliard-square",
    title: "Cahn-Hilliard: unknowns as the phases separate on the square",
    paper: PAPERS.cahnHilliard,
    note,
    figures: ({ full }) => separation(ON_SQUARE, full),
  },
  {
    name: "cahn-hilliard-patches",
    title: "Cahn-Hilliard: unknowns as the phases separate on three patches",
    paper: PAPERS.cahnHilliard,
    note: `${note} The patches here are bilinear. Nucleation leaves few drops, and one seed can miss the late counts by more than 30 %, so three are averaged.`,
    figures: ({ full }) => separation(ON_PATCHES, full),
  },
];
