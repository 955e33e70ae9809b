import { solve } from "../api/solve.js";
import { largest } from "../base/arrays.js";
import type { Result } from "../problem/result.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { checked, published, rateOf, type Reproduction } from "./figures.js";
import {
  BUMP,
  crossing,
  HEMKER,
  onInterval,
  oscillation,
  ROTATION,
  transient,
  twoLayers,
} from "./problems/convection.js";

async function stepsOf(problem: Problem, maxDofs: number, theta?: number): Promise<readonly Result[]> {
  return (await solve({ ...problem, adapt: { maxDofs, theta } })).steps ?? [];
}

/** A figure of adaptive steps at a number of vertices, on the line through the two nearest in a log-log plot. */
function atSize(steps: readonly Result[], dofs: number, of: (step: Result) => number | undefined): number {
  const later = steps.findIndex((step, k) => k > 0 && step.dofs >= dofs);
  const [a, b] = later < 0 ? steps.slice(-2) : steps.slice(later - 1);
  return (of(a) ?? NaN) * ((of(b) ?? NaN) / (of(a) ?? NaN)) ** (Math.log(dofs / a.dofs) / Math.log(b.dofs / a.dofs));
}

/** The rate in H = vertices^(-1 / dimension). */
const rateIn = (dimension: number, steps: readonly Result[], of: (step: Result) => number | undefined) =>
  dimension * rateOf(steps.map((step) => [step.dofs, of(step) ?? NaN]));
const eta = ({ estimate }: Result) => estimate;

const galerkin: Reproduction = {
  name: "convection-galerkin",
  title: "Convection and diffusion, E1 and E2: Galerkin's method on an interval",
  paper: PAPERS.leastSquares,
  async *figures({ full }) {
    const errorOf = async (...parts: Parameters<typeof onInterval>) =>
      (await solve(onInterval(...parts))).errors?.h1 ?? NaN;
    for (const [velocity, errors] of [
      [10, [1.567e-1, 7.554e-2, 3.759e-2, 1.877e-2, 9.385e-3, 1.173e-3]],
      [100, [5.283e-1, 9.943e-2, 3.877e-2, 1.89e-2, 9.4e-3, 1.173e-3]],
      [1000, [5.073, 6.511e-1, 8.967e-2, 2.155e-2, 9.563e-3, 1.173e-3]],
      ["x^-0.5", [1.485e-1, 7.487e-2, 3.751e-2, 1.876e-2, 9.383e-3, 1.173e-3]],
      ["1 / x", [1.494e-1, 7.503e-2, 3.754e-2, 1.877e-2, 9.384e-3, 1.173e-3]],
    ] as const) {
      for (const [k, n] of [2, 4, 8, 16, 32, 256].entries())
        yield published(`E1, v = ${velocity}, N = ${n}`, await errorOf(n, 1, velocity), errors[k], {
          relative: n > 2 ? 6e-4 : 3e-3,
        });
    }
    for (const [eps, first, errors] of [
      [1e-2, 128, [1.567, 7.938e-1, 3.982e-1, 1.993e-1, 9.966e-2]],
      [1e-4, 4096, [42.8, 23.89, 12.33, 6.213, 3.113].slice(0, full ? 5 : 3)],
      [1e-5, 65536, [92.37, 48.43, 24.52, 12.3, 6.154].slice(0, full ? 5 : 1)],
    ] as const) {
      // The published error on the coarsest mesh for 1e-4 is 0.45 % low from its quadrature.
      for (const [k, error] of errors.entries())
        yield published(`E2, eps = ${eps}, N = ${first * 2 ** k}`, await errorOf(first * 2 ** k, eps, 1), error, {
          relative: error === 42.8 ? 5e-3 : 1e-3,
        });
    }
  },
};

const layer: Reproduction = {
  name: "least-squares-layer",
  title: "Least squares, E3: a boundary layer of width 1e-5",
  paper: PAPERS.leastSquares,
  note: "Values are read at equal numbers of vertices.",
  async *figures() {
    const steps = await stepsOf(onInterval(4, 1e-5, 1, "least-squares"), 614);
    const error = ({ errors }: Result) => Math.sqrt(1e-5) * (errors?.h1 ?? NaN);
    for (const [dofs, size, estimate] of [
      [42, 3.543e-2, 3.566e-2],
      [81, 1.017e-2, 1.023e-2],
      [614, 9.49e-4, 9.494e-4],
    ]) {
      yield checked(`${dofs} vertices, error`, atSize(steps, dofs, error), size, { relative: 0.001 });
      yield checked(`${dofs} vertices, eta`, atSize(steps, dofs, eta), estimate, { relative: 0.001 });
    }
    yield published("rate of the error", rateIn(1, steps.slice(-5), error), 1, { within: 0.1 });
    const resolved = steps.filter(({ dofs }) => dofs >= 42);
    yield checked(
      "overshoot from 42 vertices on",
      Math.max(0, largest(resolved.map(({ field }) => oscillation(field)))),
      0,
      { within: 1e-3 },
    );
  },
};

const rotation: Reproduction = {
  name: "least-squares-rotation",
  title: "Least squares, E4: a profile in a rotating flow",
  paper: PAPERS.leastSquares,
  note: "Only the limits can be reproduced, which takes --full. Without it, the widths are shown beside the paper's on a mesh of like size.",
  async *figures({ full }) {
    const steps = await stepsOf(ROTATION, full ? 140_000 : 1666, full ? 0.7 : 0.5);
    const { field, dofs } = steps[steps.length - 1];
    const [[a, b], [c, d]] = [0, 1].map((end) => [0.1, 0.9].map((level) => crossing(field, 0, [0.5, end], level)));
    yield checked("overshoot on the first mesh", oscillation(steps[0].field), 0.235, { within: 0.03 });
    for (const [name, ours, limit] of [
      ["lower layer", b - a, 0.01439869],
      ["upper layer", c - d, 0.01439637],
      ["profile", c - a, 0.3482541],
    ] as const)
      yield published(`${name}, ${dofs} vertices`, ours, limit, full ? { within: 5e-5 } : "shown");
    yield published(`overshoot, ${dofs} vertices`, oscillation(field), full ? 7.373e-4 : 0.284, {
      above: full ? 1 : 0,
    });
  },
};

const hemker: Reproduction = {
  name: "least-squares-hemker",
  title: "Least squares, E5: Hemker's problem",
  paper: PAPERS.leastSquares,
  note: "The first mesh differs from the paper's, so only the trend towards the width 0.0723 can be compared: neither figure may be much above the paper's at an equal number of vertices. With theta = 0.9 the meshes grow about as fast as the paper's; with 0.5 the width falls more slowly.",
  async *figures({ full }) {
    const rows = [
      [12_048, 0.4873, 0.6315],
      [82_453, 0.1603, 0.1909],
      [227_728, 0.0801, 0.0165],
    ];
    const steps = await stepsOf(HEMKER, full ? 200_000 : 1200, 0.9);
    const width = ({ field }: Result) => crossing(field, 4, [0, 3], 0.1) - crossing(field, 4, [3, 0], 0.9);
    const overshoot = ({ field }: Result) => oscillation(field);
    if (!full)
      yield published(
        `overshoot, ${steps[steps.length - 1].dofs} vertices`,
        overshoot(steps[steps.length - 1]),
        0.9742,
        "shown",
      );
    for (const [dofs, layerWidth, excess] of full ? rows : []) {
      yield published(`${dofs} vertices, width`, atSize(steps, dofs, width), layerWidth, { above: 0.25 });
      yield published(`${dofs} vertices, overshoot`, atSize(steps, dofs, overshoot), excess, { above: 0.5 });
    }
  },
};

const spaceTime: Reproduction = {
  name: "least-squares-time",
  title: "Least squares, E6: layers in space and in time",
  paper: PAPERS.leastSquares,
  note: "Values are read at equal numbers of vertices.",
  async *figures({ full }) {
    const measures = {
      "Y error": ({ errors }: Result) => 0.1 * (errors?.h1 ?? NaN),
      "L2 error": ({ errors }: Result) => errors?.l2,
      eta,
    };
    for (const [n, ...values] of [
      [32, 4.675e-1, 4.465e-2, 5.718],
      [64, 2.899e-1, 1.42e-2, 3.317],
    ]) {
      const result = await solve(twoLayers(n));
      for (const [k, [name, of]] of Object.entries(measures).entries())
        yield checked(`uniform, ${n} x ${n}, ${name}`, of(result) ?? NaN, values[k], { relative: 0.005 });
    }
    const steps = await stepsOf(twoLayers(8), full ? 7152 : 1613);
    for (const [dofs, ...values] of [
      [1613, 1.375e-1, 2.89e-3, 1.503e-1],
      [4328, 7.03e-2, 1.03e-3, 7.88e-2],
      [7152, 4.71e-2, 4.81e-4, 5.08e-2],
    ].slice(0, full ? 3 : 1))
      for (const [k, [name, of]] of Object.entries(measures).entries())
        yield checked(`adaptive, ${dofs} vertices, ${name}`, atSize(steps, dofs, of), values[k], { relative: 0.01 });
    // The rates are approached from above.
    for (const [name, rate] of [
      ["Y error", 1],
      ["L2 error", 2],
    ] as const)
      yield published(
        `adaptive, rate of the ${name}`,
        rateIn(2, steps.slice(-4), measures[name]),
        rate,
        full ? { relative: 0.35 } : "shown",
      );
  },
};

const transport: Reproduction = {
  name: "least-squares-transport",
  title: "Least squares, E7 and E8: transport in two dimensions of space",
  paper: PAPERS.leastSquares,
  note: "The paper gives trends on far finer meshes. Rates are those of eta in H = vertices^(-1/3); they are shown where they have not set in.",
  async *figures({ full }) {
    const [coarse, fine] = full ? [16, 24] : [6, 8];
    const lowest = ({ field }: Result) => largest(field.coefficients.map((value) => -value));
    for (const [name, terms, uniform, settled] of [
      ["E7, eps = 1e-3", { diffusion: 1e-3, velocity: [0, 0.3], initial: BUMP }, 1, false],
      ["E7, eps = 1e-6", { diffusion: 1e-6, velocity: [0, 1], initial: BUMP }, 0.4, true],
      ["E8", { diffusion: 1e-2, velocity: ["sin(2*pi*t)", "cos(2*pi*t)"], source: 1 }, 1, false],
    ] as const) {
      const own = { ...terms, velocity: [...terms.velocity] };
      const results = [await solve(transient(coarse, own)), await solve(transient(fine, own))];
      yield published(`${name}, uniform rate`, rateIn(3, results, eta), uniform, full ? { within: 0.3 } : "shown");
      if (settled) {
        const plain = await solve({ ...transient(fine, own, "none"), solver: { type: "direct" } });
        yield checked(`${name}, undershoot beside Galerkin's`, lowest(results[1]), lowest(plain), { above: 0 });
      }
      const steps = await stepsOf(transient(full ? 8 : 4, own), full ? 12_000 : 600, full ? 0.5 : 0.8);
      yield published(
        `${name}, adaptive rate`,
        rateIn(3, steps.slice(-6), eta),
        1,
        full && settled ? { within: 0.3 } : "shown",
      );
      yield checked(
        `${name}, adaptive eta beside the uniform one`,
        atSize(steps, results[1].dofs, eta),
        eta(results[1]) ?? NaN,
        { above: 0 },
      );
    }
  },
};

export const LEAST_SQUARES: readonly Reproduction[] = [galerkin, layer, rotation, hemker, spaceTime, transport];
