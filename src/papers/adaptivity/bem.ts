import { solve } from "../../api/solve.js";
import { tabulate } from "../../base/arrays.js";
import type { PatchData } from "../../geometry/patch.js";
import type { Result } from "../../problem/result.js";
import type { Problem } from "../../problem/schema/problem.js";
import { PAPERS } from "../citations.js";
import { checked, published, rateOf, type Reproduction } from "../figures.js";
import { stepsOf } from "../problems/adaptiveRuns.js";

/** The sector r < 1/4, |angle| < 7 pi / 8 as one closed curve of six quadratic pieces, from (1/4, 0) anticlockwise. */
function pacmanCurve(): PatchData {
  const half = (7 * Math.PI) / 32;
  const arc = tabulate(5, (i) =>
    [Math.cos(i * half), Math.sin(i * half)].map((x) => x / (i % 2 ? 4 * Math.cos(half) : 4)),
  );
  const upper = [...arc, arc[4].map((x) => x / 2)];
  return {
    degree: 2,
    knots: [0, ...tabulate(14, (i) => (i >> 1) / 6), 1],
    points: [...upper, [0, 0], ...upper.toReversed().map(([x, y]) => [x, -y])],
    weights: tabulate(13, (i) => ([1, 3, 9, 11].includes(i) ? Math.cos(half) : 1)),
  };
}

export const PACMAN: Problem = {
  geometry: { patches: [pacmanCurve()] },
  equation: { type: "laplace-bem" },
  boundary: [{ on: "all", dirichlet: "(x^2 + y^2)^(2/7) * cos(4/7 * atan2(y, x))" }],
};
/** <V phi, phi> of the exact flux. */
export const PACMAN_ENERGY = 0.2380180397294;

export const CUBE: Problem = {
  geometry: { shape: "box", min: [0, 0, 0], max: [0.1, 0.1, 0.1] },
  equation: { type: "laplace-bem", region: "exterior" },
  boundary: [{ on: "all", dirichlet: -1 }],
};
/** 0.4 pi times the capacitance 0.6606782 of the unit cube. */
export const CUBE_ENERGY = 0.8302326;

/** The pole has this x and y, and lies 0.0025 off the inner wall. */
const CORNER = 0.095 * 2 ** -1.5;
const POLE = `1 / (4 * pi * norm([x - ${CORNER}, y - ${CORNER}, z - 0.05]))`;
const RING: Problem = {
  geometry: { shape: "annulus", inner: 0.05, outer: 0.1, angle: 90, height: 0.1 },
  equation: { type: "laplace-bem", accuracy: 1e-4 },
  boundary: [{ on: "all", dirichlet: POLE }],
  probes: [[0.04, 0.04, 0.05]],
};

const GRADED = { subdivisions: 1, hierarchy: "hb", admissibility: { type: "H", class: 2 } } as const;

/** The rate of a quantity over the steps with at least `share` of the last one's size, and over two at least. */
function rateIn(
  steps: readonly Result[],
  key: "dofs" | "elements",
  value: (step: Result) => number,
  share: number,
): number {
  const late = steps.filter((step, k) => k >= steps.length - 2 || step[key] >= share * steps[steps.length - 1][key]);
  return rateOf(late.map((step) => [step[key], value(step)]));
}

const estimateOf = ({ estimate = NaN }: Result) => estimate;
const errorAgainst = (known: number) => (step: Result) => Math.sqrt(known - step.energy);

const pacman: Reproduction = {
  name: "bem-pacman",
  title: "Boundary elements, A: the pacman, with control of the multiplicities",
  paper: PAPERS.adaptivity,
  note: "Rates are against unknowns. The error is the root of the known energy less the computed one, so below 5e-7 it is noise, and such steps are left out of its rate.",
  async *figures({ full }) {
    const error = errorAgainst(PACMAN_ENERGY);
    for (const degree of [0, 1, 2, 3]) {
      const run = (adapt: Problem["adapt"]) => stepsOf({ ...PACMAN, space: { degree, subdivisions: 1 }, adapt });
      const uniform = await run({ marking: "uniform", maxSteps: full ? 9 : 7 });
      yield published(`p = ${degree}, uniform rate`, rateIn(uniform, "dofs", error, 0.4), 4 / 7, { within: 0.05 });
      const steps = await run({ theta: 0.75, maxDofs: full ? 1000 : 400, tolerance: 8e-7 });
      const clear = steps.filter((step) => error(step) > 5e-7);
      const agreement = { relative: 0.1 };
      yield published(`p = ${degree}, adaptive rate`, rateIn(clear, "dofs", error, 0.5), degree + 1.5, agreement);
      yield published(
        `p = ${degree}, rate of the estimator`,
        rateIn(steps, "dofs", estimateOf, 0.5),
        degree + 1.5,
        agreement,
      );
      if (degree === 3)
        yield checked("p = 3, energy", steps[steps.length - 1].energy, PACMAN_ENERGY, { within: 1e-10 });
    }
  },
};

const cube: Reproduction = {
  name: "bem-cube",
  title: "Boundary elements, B: the capacitance of a cube, with hierarchical splines and T-splines",
  paper: PAPERS.adaptivity,
  note: "Rates are against cells, and errors against the known capacitance. The paper has no run with T-splines. The adaptive rate rises slowly, and is checked only with --full. Counting the cells along the edges suggests 2/3 in the limit.",
  async *figures({ full }) {
    const error = errorAgainst(CUBE_ENERGY);
    const coarsest = await solve({ ...CUBE, space: { degree: 0, subdivisions: 1 } });
    yield checked("p = 0, energy on six cells", coarsest.energy, 0.8153287917, { relative: 1e-7 });
    const equation = { type: "laplace-bem", region: "exterior", accuracy: full ? 1e-6 : 1e-5 } as const;
    for (const degree of [0, 1, 2]) {
      const uniform: Result[] = [];
      for (const subdivisions of full ? [12, 24] : [4, 8])
        uniform.push(await solve({ ...CUBE, equation, space: { degree, subdivisions } }));
      yield published(`p = ${degree}, uniform rate`, rateIn(uniform, "elements", error, 0), 1 / 3, { within: 0.06 });
    }
    for (const space of [
      ...[0, 1, 2].map((degree) => ({ ...GRADED, degree })),
      { type: "tspline", subdivisions: 1 } as const,
    ]) {
      const steps = await stepsOf({ ...CUBE, equation, space, adapt: { maxDofs: full ? 4000 : 700 } });
      const [name, source] =
        "degree" in space ? ([`p = ${space.degree}`, "paper"] as const) : (["T-splines", "check"] as const);
      yield (source === "paper" ? published : checked)(
        `${name}, adaptive rate`,
        rateIn(steps, "elements", error, 0.3),
        0.5,
        full ? { within: 0.1 } : "shown",
      );
      const last = steps[steps.length - 1];
      const options = {
        degree: "degree" in space ? space.degree : 3,
        subdivisions: Math.ceil(Math.sqrt(last.elements / 6)),
      };
      const uniform = await solve({ ...CUBE, equation, space: options });
      yield checked(`${name}, adaptive over uniform error`, error(last) / error(uniform), 1, { above: 0 });
      yield checked(`${name}, energy`, last.energy, CUBE_ENERGY, { relative: 2e-3 });
    }
  },
};

const ring: Reproduction = {
  name: "bem-ring",
  title: "Boundary elements, C: the quarter ring, with a pole just outside",
  paper: PAPERS.adaptivity,
  note: "Rates are against cells. Uniform meshes of these sizes do not resolve the pole, and adaptive ones converge faster than in the limit until they have, so the rates are only shown. The error itself is computed with --full.",
  async *figures({ full }) {
    const error = ({ errors }: Result) => errors?.energy ?? NaN;
    const problem = full ? { ...RING, exact: POLE } : RING;
    for (const degree of [0, 1, 2]) {
      const steps = await stepsOf({
        ...problem,
        space: { ...GRADED, degree },
        adapt: { maxDofs: full ? 3000 : [200, 300, 400][degree] },
      });
      const last = steps[steps.length - 1];
      const name = `p = ${degree}`;
      const rate = 0.75 + degree / 2;
      const subdivisions = Math.ceil(Math.sqrt(last.elements / 6));
      const uniform = await solve({ ...RING, space: { degree, subdivisions }, adapt: { maxSteps: 1 } });
      if (full) yield published(`${name}, adaptive rate`, rateIn(steps, "elements", error, 0.5), rate, "shown");
      yield published(`${name}, rate of the estimator`, rateIn(steps, "elements", estimateOf, 0.5), rate, "shown");
      yield checked(`${name}, adaptive over uniform estimate`, estimateOf(last) / estimateOf(uniform), 0.5, {
        above: 0,
      });
      yield checked(
        `${name}, potential at (0.04, 0.04, 0.05)`,
        last.probes?.[0] as number,
        1 / (4 * Math.PI * Math.SQRT2 * (0.04 - CORNER)),
        { relative: 0.01 },
      );
    }
  },
};

export const BEM: readonly Reproduction[] = [pacman, cube, ring];
