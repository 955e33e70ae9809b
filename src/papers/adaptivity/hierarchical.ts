import { integrate } from "../../api/assembly.js";
import { hierarchicalSpace } from "../../api/spaces.js";
import { type PatchGeometry, patchGeometry } from "../../geometry/multipatch.js";
import { resolveGeometry } from "../../problem/geometry/resolve.js";
import type { Result } from "../../problem/result.js";
import type { Problem } from "../../problem/schema/problem.js";
import type { Admissibility } from "../../spaces/hierarchical/neighbourhood.js";
import { PAPERS } from "../citations.js";
import { checked, type Figure, type Reproduction } from "../figures.js";
import {
  countFigure,
  EDGES,
  EDGES_UNIFORM,
  errorOf,
  estimateOf,
  finalRate,
  rateBetween,
  rateFigure,
  SQUARE,
  stepsOf,
} from "../problems/adaptiveRuns.js";

const GRADINGS = [
  { type: "H", class: 2 },
  { type: "T", class: 2 },
  { type: "H", class: 3 },
  { type: "T", class: 3 },
  "none",
] as const;

/** The slopes of the estimate and of the error from 400 to 1700 unknowns, by degree. */
const EDGE_SLOPES: Readonly<Record<number, readonly number[]>> = { 2: [0.93, 0.96], 3: [1.58, 1.62], 4: [1.84, 1.61] };

const nameOf = (grading: Admissibility) =>
  grading === "none" ? "no closure" : `${grading.type}, class ${grading.class}`;

const measureFigure = (name: string, geometry: PatchGeometry, reference: number): Figure => ({
  name,
  ours: integrate(hierarchicalSpace(geometry, { subdivisions: 4 }), "1"),
  reference,
  source: "check",
  agreement: { digits: 8 },
});

const edges: Reproduction = {
  name: "thb-edges",
  title: "THB-splines, A: singularities along two edges",
  paper: PAPERS.adaptivity,
  note: "Rates are against the free unknowns N. From p = 4 on the error falls in stairs, so the rate of the estimate is checked.",
  async *figures({ full }) {
    for (const degree of [2, 3, 4, 5]) {
      const space = { degree, subdivisions: 4 };
      const table = await stepsOf({
        ...EDGES,
        space,
        quadrature: { ...EDGES.quadrature, points: 10 },
        adapt: { marking: "uniform", maxSteps: 3 },
      });
      for (const [k, references] of EDGES_UNIFORM[degree].entries()) {
        for (const [i, valueOf] of [errorOf, estimateOf].entries()) {
          const name = `p = ${degree}, ${4 << k} x ${4 << k}, ${i ? "estimate" : "error"}`;
          yield checked(name, valueOf(table[k]), references[i], { digits: 4 });
        }
      }
      const uniform = await stepsOf({ ...EDGES, space, adapt: { marking: "uniform", maxSteps: full ? 7 : 5 } });
      yield rateFigure(`p = ${degree}, uniform rate`, finalRate(uniform, errorOf, 1), 0.9, "paper");
      for (const admissibility of degree === 4 ? [GRADINGS[1], GRADINGS[0], GRADINGS[4]] : [GRADINGS[1]]) {
        const usualDofs = degree === 5 ? 6000 : 2500;
        const steps = await stepsOf({
          ...EDGES,
          space: { ...space, admissibility },
          adapt: { theta: 0.25, maxDofs: full ? 20_000 : usualDofs },
        });
        const name = `p = ${degree}, ${nameOf(admissibility)}, rate of the`;
        const rate = Math.min(1.8, degree / 2);
        yield rateFigure(`${name} estimate`, finalRate(steps, estimateOf, 0.1), rate, "paper");
        yield rateFigure(`${name} error`, finalRate(steps, errorOf, 0.1), rate, "paper", degree < 4);
        for (const [i, slope] of (admissibility === GRADINGS[1] ? (EDGE_SLOPES[degree] ?? []) : []).entries())
          yield checked(
            `${name} ${i ? "error" : "estimate"}, N = 400 to 1700`,
            rateBetween(steps, i ? errorOf : estimateOf, 400, 1700),
            slope,
            { within: 0.02 },
          );
      }
    }
  },
};

/** The sector of a ring about (2, 0) from `inner` to `inner` + 1 and over a sixteenth of a turn, with x mirrored. */
function sector(inner: number, start: number) {
  const half = Math.PI / 16;
  const weights = [1, Math.cos(half), 1];
  const points = weights.flatMap((weight, j) =>
    [inner, inner + 1].map((radius) => [
      2 - (radius / weight) * Math.cos(start + j * half),
      (radius / weight) * Math.sin(start + j * half),
    ]),
  );
  return {
    degree: [1, 2],
    knots: [
      [0, 0, 1, 1],
      [0, 0, 0, 1, 1, 1],
    ],
    points,
    weights: weights.flatMap((weight) => [weight, weight]),
  };
}

/** The unknowns at which a run gets its error down to a value, by interpolating the logarithms. */
function dofsAt(steps: readonly Result[], error: number): number {
  const after = steps.findIndex((step) => errorOf(step) <= error);
  const a = steps[after - 1];
  const b = steps[after];
  return a.dofs * (b.dofs / a.dofs) ** (Math.log(error / errorOf(a)) / Math.log(errorOf(b) / errorOf(a)));
}

const curvedL: Reproduction = {
  name: "thb-curved-l",
  title: "THB-splines, B: a curved L of three patches",
  paper: PAPERS.adaptivity,
  note: "The paper only draws its domain and first mesh, and its runs for p > 2 end before their rates set in. A trend is 1 where it holds.",
  async *figures({ full }) {
    const geometry = patchGeometry([sector(2, -Math.PI / 8), sector(2, 0), sector(1, 0)]);
    yield measureFigure("area", geometry, (13 * Math.PI) / 16);
    const run = (degree: number, admissibility: Admissibility, adapt: Problem["adapt"]) =>
      stepsOf({
        geometry,
        space: { degree, subdivisions: 4, admissibility },
        equation: { type: "poisson", source: 0 },
        exact: "(x^2 + y^2)^(1/3) * sin(2/3 * (3*pi/4 + atan2(-x - y, y - x)))",
        boundary: [{ on: "all", dirichlet: "exact" }],
        quadrature: { singular: [[0, 0]] },
        adapt,
      });
    yield rateFigure(
      "p = 2, uniform rate",
      finalRate(await run(2, {}, { marking: "uniform", maxSteps: full ? 6 : 5 }), errorOf, 1),
      1 / 3,
      "paper",
    );
    const adapt = { theta: 0.9, maxLevels: 13 };
    for (const degree of [2, 3, 4, 5]) {
      const steps = await run(degree, { type: "T", class: 2 }, adapt);
      yield rateFigure(
        `p = ${degree}, adaptive rate, T, class 2`,
        finalRate(steps, errorOf, 0.4),
        degree / 2,
        "paper",
        degree === 2,
      );
      if (degree > 3 && !full) continue;
      const error = 2 * errorOf(steps[steps.length - 1]);
      const [own, strict, loose] = [
        steps,
        await run(degree, { type: "H", class: 2 }, adapt),
        await run(degree, { type: "T", class: 4 }, adapt),
      ].map((list) => dofsAt(list, error));
      const trend = (name: string, fewer: number, more: number): Figure => ({
        name: `p = ${degree}, trend: ${name} (${Math.round(fewer)}, ${Math.round(more)})`,
        ours: Number(fewer < more),
        reference: 1,
        source: "paper",
        agreement: "exact",
      });
      yield trend("T needs fewer dofs than H", own, strict);
      yield trend("class 4 needs fewer than 2", loose, own);
    }
  },
};

const smoothness: Reproduction = {
  name: "thb-smoothness",
  title: "THB-splines, C: the continuity of the space and the rate",
  paper: PAPERS.adaptivity,
  async *figures({ full }) {
    for (const parts of [4, 5]) {
      for (const continuity of [1, 2, 3]) {
        const problem: Problem = {
          geometry: SQUARE,
          space: { degree: 4, continuity, subdivisions: 2, admissibility: { type: "T", class: 4 } },
          parameters: { a: 1 / parts },
          // With a = 1/5 the source jumps inside elements. The load in this form has only a kink there.
          equation: { type: "form", bilinear: "dot(grad(u), grad(v))", linear: "dot(grad(exact), grad(v))" },
          exact: "x > a && x < 1 - a ? sin(pi * (x - a) / (1 - 2*a))^2 * sin(pi * y) : 0",
          boundary: [{ on: "all", dirichlet: 0 }],
          quadrature: [parts === 5 ? 16 : 6, 6],
        };
        const name = `a = 1/${parts}, C${continuity}`;
        const fits = parts === 4 && continuity === 1;
        const uniform = await stepsOf({ ...problem, adapt: { marking: "uniform", maxDofs: full ? 100_000 : 4000 } });
        yield rateFigure(`${name}, uniform rate`, finalRate(uniform, errorOf, 0.05), fits ? 2 : 0.75, "paper");
        const adaptive = await stepsOf({ ...problem, adapt: { theta: 0.5, maxDofs: full ? 40_000 : 8000 } });
        yield rateFigure(`${name}, adaptive rate`, finalRate(adaptive, errorOf, 0.1), fits ? 2 : 1.5, "paper");
      }
    }
  },
};

function twistedRing(): PatchGeometry {
  const arc = [
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  const bottom = arc.flatMap(([x, y]) => [1, 2].map((radius) => [radius * x, radius * y, 0]));
  const weights = [1, 1, Math.SQRT1_2, Math.SQRT1_2, 1, 1];
  const points = [...bottom, ...bottom.map(([x, y]) => [0.5 - y, x, 1])];
  return patchGeometry([
    {
      degree: [1, 2, 1],
      knots: [
        [0, 0, 1, 1],
        [0, 0, 0, 1, 1, 1],
        [0, 0, 1, 1],
      ],
      points,
      weights: [...weights, ...weights],
    },
  ]);
}

const ring: Reproduction = {
  name: "thb-twisted-ring",
  title: "THB-splines, D: a twisted thick ring",
  paper: PAPERS.adaptivity,
  note: "Rates are those of the estimator. At these sizes they may not have set in, so they are shown and not checked.",
  async *figures({ full }) {
    const geometry = twistedRing();
    yield measureFigure("volume", geometry, Math.PI / 2);
    const run = (degree: number, adapt: Problem["adapt"]) =>
      stepsOf({
        geometry,
        space: { degree, subdivisions: 1 },
        equation: { type: "poisson" },
        boundary: [
          { on: "w1", neumann: 1 },
          { on: "rest", dirichlet: 0 },
        ],
        adapt,
      });
    yield rateFigure(
      "p = 2, uniform rate",
      finalRate(await run(2, { marking: "uniform", maxSteps: full ? 6 : 5 }), estimateOf, 1),
      0.25,
      "paper",
      false,
    );
    for (const degree of full ? [2, 3, 4] : [2, 3]) {
      const steps = await run(degree, { theta: 0.75, maxDofs: (degree === 2 ? 6000 : 2000) * (full ? 5 : 1) });
      yield rateFigure(
        `p = ${degree}, adaptive rate, T, class 2`,
        finalRate(steps, estimateOf),
        Math.min(0.75, degree / 3),
        "paper",
        false,
      );
    }
  },
};

/** Elements and dofs for each grading, after six rounds at the point (x, x). */
const CLOSURES = [
  { x: 0, degree: 1, counts: [79, 88, 34, 43, 70, 79, 34, 43, 34, 43] },
  { x: 0, degree: 2, counts: [238, 274, 79, 99, 130, 150, 70, 90, 34, 54] },
  { x: 0, degree: 3, counts: [406, 463, 139, 172, 214, 271, 70, 103, 34, 67] },
  { x: 1 / 3, degree: 2, counts: [628, 581, 292, 277, 328, 318, 130, 108, 34, 36] },
];

const closure: Reproduction = {
  name: "thb-closure",
  title: "THB-splines, E: the size of admissible meshes",
  paper: PAPERS.adaptivity,
  async *figures() {
    const square = (await resolveGeometry(SQUARE)) as PatchGeometry;
    for (const { x, degree, counts } of CLOSURES) {
      for (const [k, admissibility] of GRADINGS.entries()) {
        const { elements, dofs } = hierarchicalSpace(square, {
          degree,
          subdivisions: 4,
          admissibility,
          refine: [{ at: [x, x], times: 6 }],
        });
        const name = `at ${x ? "(1/3, 1/3)" : "(0, 0)"}, p = ${degree}, ${nameOf(admissibility)}`;
        yield countFigure(`${name}, elements`, elements, counts[2 * k]);
        yield countFigure(`${name}, dofs`, dofs, counts[2 * k + 1]);
      }
    }
  },
};

export const HIERARCHICAL: readonly Reproduction[] = [edges, curvedL, smoothness, ring, closure];
