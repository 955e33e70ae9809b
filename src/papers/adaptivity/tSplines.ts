import { solve } from "../../api/solve.js";
import { tSplineSpace } from "../../api/spaces.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { resolveGeometry } from "../../problem/geometry/resolve.js";
import type { Problem } from "../../problem/schema/problem.js";
import { PAPERS } from "../citations.js";
import { checked, type Reproduction } from "../figures.js";
import {
  countFigure,
  EDGES,
  EDGES_UNIFORM,
  errorOf,
  finalRate,
  rateFigure,
  SQUARE,
  stepsOf,
} from "../problems/adaptiveRuns.js";

const note = "The paper has no computation with T-splines. The rates are those that its theory gives.";

/** The published counts after each round of refinement. */
const CORNERS = [
  {
    degree: [3, 3],
    elements: [17, 21, 27, 36, 48, 60, 72, 84],
    dofs: [52, 60, 70, 85, 106, 124, 142, 160],
    cells: [19, 27, 35, 49, 64, 82, 100, 118],
  },
  {
    degree: [5, 3],
    elements: [17, 21, 32, 41, 63, 75, 97, 116],
    dofs: [66, 75, 93, 109, 145, 164, 196, 224],
    cells: [19, 28, 43, 58, 86, 102, 134, 159],
  },
  { degree: [3, 3, 3], elements: [65, 113, 189, 332], dofs: [352, 499, 695, 1003], cells: [73, 121, 221, 412] },
];

const corner: Reproduction = {
  name: "tspline-corner",
  title: "T-splines, A: refinement at a corner",
  paper: PAPERS.adaptivity,
  async *figures() {
    for (const { degree, elements, dofs, cells } of CORNERS) {
      const at = degree.map(() => 0);
      const box = (await resolveGeometry({ shape: "box", min: at, max: degree.map(() => 1) })) as PatchGeometry;
      for (let k = 0; k < elements.length; k++) {
        const space = tSplineSpace(box, { degree, subdivisions: 4, refine: [{ at, times: k + 1 }] });
        const name = `p = (${degree.join(", ")}), round ${k + 1}`;
        yield countFigure(`${name}, elements`, space.elements, elements[k]);
        yield countFigure(`${name}, dofs`, space.dofs, dofs[k]);
        yield countFigure(`${name}, Bézier cells`, space.cells.leaves.length, cells[k]);
      }
    }
  },
};

const tensorLimit: Reproduction = {
  name: "tspline-tensor",
  title: "T-splines, B: splitting everything gives tensor-product splines",
  paper: PAPERS.adaptivity,
  async *figures() {
    const steps = await stepsOf({
      ...EDGES,
      space: { type: "tspline", subdivisions: 4 },
      quadrature: { ...EDGES.quadrature, points: 10 },
      adapt: { marking: "uniform", maxSteps: 5 },
    });
    for (const [k, [reference]] of EDGES_UNIFORM[3].entries())
      yield checked(`error after ${2 * k} rounds`, errorOf(steps[2 * k]), reference, { digits: 4 });
  },
};

const POINT: Problem = {
  geometry: SQUARE,
  equation: { type: "poisson", source: 0 },
  exact: "(x^2 + y^2)^(1/3) * sin(2/3 * atan2(y, x))",
  boundary: [{ on: "all", dirichlet: "exact" }],
  quadrature: { singular: [[0, 0]] },
};

const rates: Reproduction = {
  name: "tspline-rates",
  title: "T-splines, C: adaptive rates",
  paper: PAPERS.adaptivity,
  note: `${note} At the corner the error falls faster at first; --full reaches the rate for p = 3.`,
  async *figures({ full }) {
    for (const [name, problem, uniform, cap] of [
      ["edges", EDGES, 0.9, 1.8],
      ["corner", POINT, 1 / 3, Infinity],
    ] as const) {
      const run = (degree: number, adapt: Problem["adapt"]) =>
        stepsOf({ ...problem, space: { type: "tspline", degree, subdivisions: 4 }, adapt });
      const halvings = (await run(3, { marking: "uniform", maxSteps: 9 })).filter((_, k) => k % 2 === 0);
      yield rateFigure(`${name}, p = 3, uniform rate`, finalRate(halvings, errorOf, 1), uniform, "check");
      for (const degree of [3, 5]) {
        const atCorner = name === "corner";
        const fullDofs = atCorner ? 60_000 : 20_000;
        const steps = await run(degree, {
          theta: atCorner ? 0.8 : 0.25,
          maxDofs: full ? fullDofs : 2500,
          maxLevels: 90,
        });
        const rate = finalRate(steps, errorOf, atCorner ? 0.4 : 0.1);
        yield rateFigure(
          `${name}, p = ${degree}, adaptive rate`,
          rate,
          Math.min(cap, degree / 2),
          "check",
          !atCorner || (full && degree === 3),
        );
      }
    }
  },
};

const solid: Reproduction = {
  name: "tspline-solid",
  title: "T-splines, D: a smooth solution in 3D",
  paper: PAPERS.adaptivity,
  note,
  async *figures({ full }) {
    const errors: number[] = [];
    for (const halvings of [1, 2]) {
      const result = await solve({
        geometry: { shape: "box", min: [0, 0, 0], max: [1, 1, 1] },
        space: { type: "tspline", subdivisions: full ? 6 : 4, refine: [{ where: "1", times: 3 * halvings }] },
        equation: { type: "poisson" },
        exact: "sin(pi * x) * sin(pi * y) * sin(pi * z)",
        boundary: [{ on: "all", dirichlet: 0 }],
      });
      errors.push(errorOf(result));
    }
    yield rateFigure("p = 3, order in h", Math.log2(errors[0] / errors[1]), 3, "check");
  },
};

export const T_SPLINES: readonly Reproduction[] = [corner, tensorLimit, rates, solid];
