// State-based control of Poisson's equation and of waves.
import { solve } from "../api/solve.js";
import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";
import { controlOf, controlOnBox, PEAK } from "./problems/control.js";

/** Targets on (0, 1), with their coefficients of sin(k x), and the slopes in rho of the misfit for the two costs. */
export const SERIES = {
  parabola: { target: "4 * x * (1 - x)", of: (k: number) => (32 * Math.sin(k / 2) ** 2) / k ** 3, slopes: [1, 5 / 8] },
  hat: {
    target: "max(0, 1 - 4 * abs(x - 0.5))",
    of: (k: number) => (16 * Math.sin(k / 2) * (1 - Math.cos(k / 4))) / k ** 2,
    slopes: [3 / 4, 3 / 8],
  },
  step: {
    target: "abs(x - 0.5) < 0.25",
    of: (k: number) => (4 * Math.sin(k / 2) * Math.sin(k / 4)) / k,
    slopes: [1 / 4, 1 / 8],
  },
};

/** The misfit and the norm of y' of the optimal state, which damps each coefficient by 1 + rho k^power. */
export function seriesOptimum(
  coefficient: (k: number) => number,
  rho: number,
  power: number,
): { misfit: number; slope: number } {
  let misfit = 0;
  let slope = 0;
  for (let j = 1; j < 4e5; j += 2) {
    const k = j * Math.PI;
    const b = coefficient(j * Math.PI);
    const kept = b / (1 + rho * k ** power);
    misfit += (b - kept) ** 2 / 2;
    slope += (k * kept) ** 2 / 2;
  }
  return { misfit: Math.sqrt(misfit), slope: Math.sqrt(slope) };
}

const series: Reproduction = {
  name: "control-series",
  title: "Control of Poisson's equation on an interval, beside the sine series of the optimum",
  paper: PAPERS.stateControl,
  async *figures() {
    const methods = [
      ["energy", "energy", { type: "lagrange", subdivisions: 4096 }],
      ["L2, mixed", "l2", { type: "lagrange", subdivisions: 1024 }],
      ["L2, splines", "l2", { degree: 2, subdivisions: 512 }],
    ] as const;
    for (const [name, { target, of, slopes }] of Object.entries(SERIES)) {
      for (const [method, cost, space] of methods) {
        const power = cost === "l2" ? 4 : 2;
        const at = (rho: number) => solve({ ...controlOnBox(1, 1, { target, cost, rho }), space });
        const result = await at(2 ** -8);
        const exact = seriesOptimum(of, 2 ** -8, power);
        yield checked(`${name}, ${method}: misfit`, controlOf(result).misfit, exact.misfit, { relative: 1e-4 });
        yield checked(`${name}, ${method}: norm of y'`, Math.sqrt(result.energy), exact.slope, { relative: 1e-4 });
        const [high, low] = [await at(32 ** -power), await at(64 ** -power)].map((own) => controlOf(own).misfit);
        yield published(`${name}, ${method}: slope in rho`, Math.log2(high / low) / power, slopes[power / 2 - 1], {
          within: 0.03,
        });
      }
    }
  },
};

const ball = (value: number, [x, y, z]: number[], radius: number) =>
  `${value} * ((x - ${x})^2 + (y - ${y})^2 + (z - ${z})^2 < ${radius}^2)`;
const INCLUSIONS = [
  ball(1, [0.5, 0.5, 0.5], 0.05),
  ball(2, [0.5, 0.25, 0.75], 0.0625),
  ball(3, [0.5, 0.75, 0.75], 0.0625),
  ball(4, [0.5, 0.75, 0.25], 0.075),
  "5 * (abs(x - 0.5) < 0.25 && abs(y - 0.475) < 0.025 && abs(z - 0.25) < 0.125)",
  ball(6, [0.5, 0.25, 0.25], 0.0625),
].join(" + ");

/** For n = 16, 32, 64, 128. `kuhn` has n = 16 and 32 on Kuhn meshes, and then 32 by nested iteration. */
const SOLIDS = {
  peak: {
    target: PEAK,
    low: -1,
    errors: [3.34e-2, 1.25e-2, 3.48e-3, 8.87e-4],
    nested: [3.34e-2, 1.28e-2, 3.74e-3, 9.91e-4],
    steps: [10, 11, 11, 11],
    nestedSteps: 2,
    kuhn: [3.3546e-2, 1.222e-2, 1.229e-2],
  },
  pedestal: {
    target: "max(abs(x), abs(y), abs(z)) < 0.5",
    low: -1,
    errors: [3.66e-1, 2.67e-1, 1.87e-1, 1.31e-1],
    nested: [3.66e-1, 2.73e-1, 1.93e-1, 1.35e-1],
    steps: [10, 11, 11, 11],
    nestedSteps: 1,
    kuhn: [3.6583e-1, 2.5946e-1, 2.6096e-1],
  },
  inclusions: {
    target: INCLUSIONS,
    low: 0,
    errors: [3.5e-1, 3.26e-1, 2.35e-1, 1.6e-1],
    nested: [3.5e-1, 3.31e-1, 2.35e-1, 1.61e-1],
    steps: [22, 25, 24, 24],
    nestedSteps: 2,
    kuhn: undefined,
  },
};

function solidTable(name: keyof typeof SOLIDS): Reproduction {
  const { target, low, errors, nested, steps, nestedSteps, kuhn } = SOLIDS[name];
  return {
    name: `control-${name}`,
    title: `Control of Poisson's equation in a cube with the energy cost: ${name}`,
    paper: PAPERS.stateControl,
    note: `The table needs rho = 1/n^2. ${kuhn ? "The paper does not say how it refines, and these are Kuhn meshes." : "The elements cut the inclusions, so the paper's errors depend on its quadrature."}`,
    async *figures({ full }) {
      const sizes = full ? [16, 32, 64, 128] : [16, 32];
      const run = (n: number, more = {}) =>
        solve({
          ...controlOnBox(3, n, { target, kappa: 1 / (1 - low), ...more }, low),
          solver: { type: "cg", tolerance: 1e-6 },
        });
      const misfits: number[] = [];
      const levels =
        (await run(16, { levels: sizes.length, nestedSteps })).steps?.map((step) => controlOf(step).misfit) ?? [];
      for (const [k, n] of sizes.entries()) {
        const result = await run(n);
        misfits.push(controlOf(result).misfit);
        yield published(
          `n = ${n}: misfit`,
          misfits[k],
          errors[k],
          kuhn && k < 2 ? { relative: [0.005, 0.03][k] } : "shown",
        );
        if (kuhn && k < 2) yield checked(`n = ${n}: misfit`, misfits[k], kuhn[k], { relative: 1e-3 });
        yield published(`n = ${n}: CG steps`, result.solver.iterations, steps[k], { above: 0.1 });
        if (k > 0) yield published(`n = ${n}: nested misfit`, levels[k], nested[k], { above: 0.03 });
        if (kuhn && k === 1) yield checked(`n = ${n}: nested misfit`, levels[k], kuhn[2], { relative: 1e-3 });
      }
      const rate = Math.log2(misfits[sizes.length - 2] / misfits[sizes.length - 1]);
      yield published(
        "last rate",
        rate,
        name === "peak" ? 2 : 0.5,
        full || name === "pedestal" ? { within: 0.1 } : "shown",
      );
    },
  };
}

const further: Reproduction = {
  name: "control-boundary-wave",
  title: "Dirichlet boundary control on a square (V6), and the control of a wave on an interval (V8)",
  paper: PAPERS.stateControl,
  note: "The paper formulates both, and computes neither.",
  async *figures() {
    const cases = [
      ["V6, x^2 - y^2", 2, { cost: "boundary", target: "x^2 - y^2" }, [8.061e-2, 2.827e-2, 8.833e-3, 2.59e-3]],
      [
        "V8, sines",
        1,
        { state: "wave", target: "sin(pi * x) * sin(pi * t)^3" },
        [6.168e-2, 2.546e-2, 8.621e-3, 2.704e-3],
      ],
      [
        "V8, square",
        1,
        { state: "wave", target: "max(abs(x - 0.5), abs(t - 0.5)) < 0.25" },
        [2.2748e-1, 1.7422e-1, 1.2772e-1, 9.191e-2],
      ],
    ] as const;
    for (const [name, dimension, equation, errors] of cases)
      for (const [k, n] of [8, 16, 32, 64].entries())
        yield checked(
          `${name}, n = ${n}: misfit`,
          controlOf(await solve(controlOnBox(dimension, n, equation))).misfit,
          errors[k],
          { relative: 5e-4 },
        );
  },
};

export const STATE_CONTROL: readonly Reproduction[] = [
  series,
  solidTable("peak"),
  solidTable("pedestal"),
  solidTable("inclusions"),
  further,
];
