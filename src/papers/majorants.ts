import { mark } from "../adapt/marking.js";
import { errorBounds } from "../api/bounds.js";
import { solve } from "../api/solve.js";
import { largest, tabulate } from "../base/arrays.js";
import { openBasis } from "../geometry/basis.js";
import { shape } from "../problem/geometry/inline.js";
import type { Problem } from "../problem/schema/problem.js";
import { elementAt } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import { bisecting } from "../spaces/tensor/bisection.js";
import { joinedSplineSpace, spaceOnBases } from "../spaces/tensor/splineSpace.js";
import { PAPERS } from "./citations.js";
import { type Agreement, checked, type Figure, published, rateOf, type Reproduction } from "./figures.js";

const SQUARE = shape({ shape: "box" });
const POISSON = { equation: { type: "poisson" }, boundary: [{ on: "all", dirichlet: 0 }] } as const;
const SINE = { ...POISSON, exact: "sin(6 * pi * x) * sin(3 * pi * y)" };
const FLUXES = {
  mixed: { elevation: "mixed" },
  "case 1": { coarsening: 1 },
  "case 2": { coarsening: 2 },
  "case 3": { coarsening: 4 },
} as const;
const RULE =
  "The terms of the upper bounds use degree + 1 Gauss points, as the thesis does; the default rule is accurate, and gives up to 5 % more.";

type Data = Pick<Problem, "equation" | "boundary" | "exact">;
type Published = Partial<Record<keyof typeof FLUXES | "lower", readonly number[]>>;

/** Solves, and gives the efficiency indices in one column of a table: the bounds over the true error. */
async function* indices(
  name: string,
  space: Space,
  data: Data,
  points: number,
  table: Published,
  column: number,
  agreement: { upper: Agreement; lower: Agreement },
  friedrichs?: number,
): AsyncIterable<Figure> {
  const { field, errors } = await solve({ ...data, geometry: space.geometry, space });
  let lower = NaN;
  for (const [flux, options] of Object.entries(FLUXES)) {
    const reference = table[flux as keyof typeof FLUXES]?.[column];
    if (reference === undefined || Number.isNaN(reference)) continue;
    const bounds = errorBounds(field, { ...data, quadrature: points, bounds: { ...options, friedrichs } });
    lower = bounds.lower;
    yield published(`${name}, upper / error, ${flux}`, bounds.upper / (errors?.h1 ?? NaN), reference, agreement.upper);
  }
  const reference = table.lower?.[column];
  if (reference) yield published(`${name}, lower / error`, lower / (errors?.h1 ?? NaN), reference, agreement.lower);
}

const PRINTED = { upper: { within: 0.005 }, lower: { within: 0.00005 } };
const NEAR = { upper: { relative: 0.03 }, lower: { within: 0.001 } };

const sine: Reproduction = {
  name: "majorant-sine",
  title: "Error bounds: a sine on the unit square",
  paper: PAPERS.majorants,
  note: `${RULE} For n = 8 and 16 the last digits differ from the printed ones for an unknown reason, and 1.5 % is allowed. At 512 x 512 only the coarse fluxes are computed.`,
  async *figures({ full }) {
    const table = {
      mixed: [3.43, 1.92, 1.41, 1.2, 1.1, 1.05],
      "case 1": [2.77, 1.71, 1.32, 1.16, 1.08, 1.04],
      "case 2": [14.19, 8.49, 1.82, 1.16, 1.04, 1.01, 1.0],
      "case 3": [11.28, 36.43, 12.63, 1.17, 1.01, 1.0, 1.0],
      lower: [0.9924, 0.9918, 0.9966, 0.999, 0.9997],
    };
    for (let k = 0; k < (full ? 7 : 5); k++) {
      yield* indices(
        `n = ${8 << k}`,
        joinedSplineSpace(SQUARE, { degree: 2, subdivisions: 8 << k }, []),
        SINE,
        3,
        table,
        k,
        k < 2 ? { ...PRINTED, upper: { relative: 0.015 } } : PRINTED,
      );
    }
  },
};

const kinked: Reproduction = {
  name: "majorant-repeated",
  title: "Error bounds: quartic splines that are C1 along the middle lines",
  paper: PAPERS.majorants,
  note: `${RULE} The thesis does not say how its third case treats the repeated knot, so that is left out.`,
  async *figures({ full }) {
    const table = {
      "case 1": [1.84, 1.4, 1.2, 1.1, 1.05],
      "case 2": [15.43, 6.04, 1.76, 1.16, 1.04],
      lower: [0.9976, 0.9975, 0.999, 0.9997],
    };
    for (let k = 0; k < (full ? 5 : 3); k++) {
      const n = 16 << k;
      const basis = openBasis(
        4,
        tabulate(n + 1, (i) => ({ at: i / n, multiplicity: 2 * i === n ? 3 : 1 })),
      );
      yield* indices(`n = ${n}`, spaceOnBases(SQUARE, [[basis, basis]], [], "bspline"), SINE, 5, table, k, NEAR);
    }
  },
};

const annulus: Reproduction = {
  name: "majorant-annulus",
  title: "Error bounds: a ridge on a quarter annulus",
  paper: PAPERS.majorants,
  note: `${RULE} They also use its constant, the unit square's, which is too small here, so they are not guaranteed.`,
  async *figures({ full }) {
    const geometry = shape({ shape: "annulus", angle: 90 });
    const tables = {
      20: {
        "case 1": [1.83, 1.29, 1.13, 1.07, 1.03, 1.02],
        "case 2": [13.99, 4.17, 1.31, 1.06, 1.01, 1.0],
        "case 3": [24.87, 56.02, 10.42, 1.11, 1.0, 1.0],
        lower: [0.9922, 0.9953, 0.9985, 0.9996],
      },
      50: {
        "case 1": [3.02, 1.92, 1.34, 1.16, 1.08, 1.04],
        "case 2": [13.84, 16.76, 3.16, 1.25, 1.05, 1.01],
        "case 3": [17.2, 76.95, 83.72, 4.19, 1.04, 1.0],
        lower: [0.9928, 0.9926, 0.9967, 0.999],
      },
    };
    for (const [a, table] of Object.entries(tables)) {
      const exact = `(norm([x, y]) - 1) * (norm([x, y]) - 2) * atan2(y, x) * (atan2(y, x) - pi / 2) * exp(-${a} * (x - 1)^2)`;
      for (let k = 0; k < (full ? 5 : 4); k++) {
        const space = joinedSplineSpace(geometry, { degree: 2, subdivisions: [8 << k, 16 << k] }, []);
        yield* indices(
          `a = ${a}, ${16 << k} x ${8 << k}`,
          space,
          { ...POISSON, exact },
          3,
          table,
          k,
          NEAR,
          Math.SQRT1_2 / Math.PI,
        );
      }
    }
  },
};

const peaks: Reproduction = {
  name: "majorant-peaks",
  title: "Error bounds: two peaks, with tensor-product adaptivity",
  paper: PAPERS.majorants,
  note: `${RULE} On the first mesh the rule for the flux's load moves the bound by 5 %, so the accurate value is checked too. The meshes after the first depend on ties in the marking, so their figures are only near the published ones.`,
  async *figures() {
    const exact =
      "(x^2 - x) * (y^2 - y) * (exp(-100 * ((x - 0.8)^2 + (y - 0.05)^2)) + exp(-100 * ((x - 0.8)^2 + (y - 0.95)^2)))";
    const data = { ...POISSON, exact };
    const table = { "case 1": [3.77, 2.06, 1.69, 1.47], lower: [0.9911, 0.9947, 0.9971, 0.9983] };
    const first = await solve({
      ...data,
      geometry: SQUARE,
      space: { degree: 2, subdivisions: 16 },
      bounds: FLUXES["case 1"],
    });
    const ours = (first.bounds?.upper ?? NaN) / (first.errors?.h1 ?? NaN);
    yield checked("step 0, upper / error, accurate rule", ours, 3.997, { digits: 4 });
    let space = bisecting(joinedSplineSpace(SQUARE, { degree: 2, subdivisions: 16 }, []));
    for (const [k, elements] of [16 * 16, 25 * 26, 38 * 44, 64 * 74].entries()) {
      yield published(`step ${k}, elements`, space.elements, elements, { relative: 0.15 });
      yield* indices(`step ${k}`, space, data, 3, table, k, {
        upper: { relative: k === 0 ? 0.05 : 0.1 },
        lower: NEAR.lower,
      });
      const { field } = await solve({ ...data, geometry: SQUARE, space });
      const { indicators } = errorBounds(field, { ...data, quadrature: 3, bounds: FLUXES["case 1"] });
      space = space.refinement.refined(
        mark(
          indicators.map((value) => value ** 2),
          { marking: "percentile", theta: 0.75 },
        ),
      );
    }
  },
};

const trend = (name: string, holds: boolean): Figure => ({
  name: `${name} (1 = yes)`,
  ours: Number(holds),
  reference: 1,
  source: "check",
  agreement: "exact",
});

const corner: Reproduction = {
  name: "majorant-corner",
  title: "Error bounds: the re-entrant corner of an L-shape",
  paper: PAPERS.majorants,
  note: "The published values imply the order 1/3, where theory gives 2/3, so only independent values and trends are compared.",
  async *figures() {
    const points = [
      [0, 1],
      [0, 0],
      [1, 0],
      [-1, 1],
      [-1, -1],
      [1, -1],
    ];
    const problem: Problem = {
      geometry: {
        patches: [
          {
            degree: 1,
            knots: [
              [0, 0, 0.5, 1, 1],
              [0, 0, 1, 1],
            ],
            points,
          },
        ],
      },
      equation: { type: "poisson", source: 0 },
      exact: "norm([x, y])^(2 / 3) * sin((2 * atan2(x - y, -x - y) + 1.5 * pi) / 3)",
      boundary: [{ on: "all", dirichlet: "exact" }],
      quadrature: { singular: [[0, 0]] },
      bounds: FLUXES["case 1"],
    };
    const uniform = [];
    for (const [k, reference] of [0.1226, 0.0784, 0.05].entries()) {
      const { errors, bounds, dofs } = await solve({ ...problem, space: { degree: 1, subdivisions: 8 << k } });
      const error = errors?.h1 ?? NaN;
      uniform.push({ n: 8 << k, error, dofs });
      yield checked(`${16 << k} x ${8 << k}, error`, error, reference, { relative: 0.03 });
      yield trend(
        `${16 << k} x ${8 << k}, the bounds enclose it`,
        bounds !== undefined && bounds.lower <= error && error <= bounds.upper,
      );
    }
    yield checked("order", rateOf(uniform.map(({ n, error }) => [n, error])), 2 / 3, { within: 0.05 });
    const adapt = {
      estimator: "majorant",
      refinement: "tensor",
      marking: "percentile",
      theta: 0.9,
      maxSteps: 4,
    } as const;
    const { field, errors, dofs } = await solve({ ...problem, space: { degree: 1, subdivisions: 8 }, adapt });
    const atCorner = field.space.locate([-1e-9, 1e-9]);
    yield trend(
      "the corner is on the finest level",
      atCorner !== undefined && field.elementData.level[elementAt(field.space, atCorner)] === 3,
    );
    yield trend(
      "adaptivity has less error with fewer dofs",
      (errors?.h1 ?? NaN) < uniform[2].error && dofs < uniform[2].dofs,
    );
  },
};

const layers: Reproduction = {
  name: "majorant-layers",
  title: "Error bounds: layers of a convection-dominated problem",
  paper: PAPERS.majorants,
  note: "The data jump, so the true energy is infinite, and only the indicators have a meaning. The bound is tried on a smooth solution.",
  async *figures() {
    const n = 64;
    const equation = {
      type: "poisson",
      diffusion: 1e-6,
      velocity: [0.5, Math.sqrt(0.75)],
      stabilisation: "supg",
    } as const;
    const common = { geometry: SQUARE, space: { degree: 2, subdivisions: n }, bounds: FLUXES["case 1"] };
    const { field, bounds } = await solve({
      ...common,
      equation,
      boundary: [
        { on: "bottom", dirichlet: 1 },
        { on: "rest", dirichlet: 0 },
      ],
    });
    yield trend("data that jump are not guaranteed", bounds?.guaranteed === false);
    const marked = Array.from(
      mark(
        field.elementData.indicator.map((value) => value ** 2),
        { marking: "percentile", theta: 0.9 },
      ),
      (e) => [((e % n) + 0.5) / n, (Math.floor(e / n) + 0.5) / n],
    );
    const inner = ([x, y]: number[]) => Math.abs(Math.sqrt(0.75) * x - 0.5 * y) < 4 / n;
    const outflow = (point: number[]) => largest(point) > 1 - 4 / n;
    const share = marked.filter((point) => inner(point) || outflow(point)).length / marked.length;
    yield checked("share of the marked elements within four of a layer", share, 1, "shown");
    yield trend("most of them are", share > 0.5);
    yield trend(
      "both kinds of layer are marked",
      marked.some((point) => inner(point) && !outflow(point)) && marked.some(outflow),
    );
    const smooth = await solve({ ...common, ...POISSON, equation, exact: "sin(pi * x) * sin(2 * pi * y)" });
    const error = smooth.errors?.energy ?? NaN;
    yield trend(
      "a smooth solution's error is enclosed",
      smooth.bounds?.guaranteed === true && smooth.bounds.lower <= error && error <= smooth.bounds.upper,
    );
  },
};

export const MAJORANTS: readonly Reproduction[] = [sine, kinked, annulus, peaks, corner, layers];
