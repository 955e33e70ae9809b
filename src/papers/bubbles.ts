import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";
import { type Case, heatOn, lastRate } from "./problems/heatOnBox.js";

const BUBBLE: Record<string, Case> = {
  "Ex. 1": { exact: "sin(2*pi*x) * sin(pi*t)", dimension: 1, end: 2 },
  "Ex. 2": { exact: "sin(2*pi*x) * sin(2*pi*t)", dimension: 1, degree: 2 },
  "Ex. 3": { exact: "2 * sin(2*pi*x) * sin(2*pi*y) * sin(2*pi*t)", dimension: 2 },
  "3 + 1": { exact: "sin(pi*x) * sin(pi*y) * sin(pi*z) * sin(pi*t)", dimension: 3, quadrature: 3 },
};

async function bubbleErrors(
  name: string,
  sizes: readonly number[],
  diffusion: (n: number) => number,
  theta: number | string,
) {
  const errors: number[] = [];
  for (const n of sizes)
    errors.push(
      (await heatOn(BUBBLE[name], n, { stabilisation: "bubble", diffusion: diffusion(n), theta })).errors?.energy ??
        NaN,
    );
  return errors;
}

const bubbleValues: Reproduction = {
  name: "bubble-values",
  title: "Bubble stabilisation in space and time: errors in the starred norm",
  paper: PAPERS.bubbles,
  note: "The paper prints rates alone and does not describe its meshes. These are squares of side 1/n, cut from (x, t) to (x + h, t + h).",
  async *figures() {
    for (const [name, kappa, theta, values, rate] of [
      ["Ex. 1", 1, 1, [1.1273, 0.56253, 0.27936, 0.13893], 1.01],
      ["Ex. 1", 1, "h", [1.0799, 0.54817, 0.27534, 0.13786], 1.0],
      ["Ex. 1", 1e-6, 1, [0.3484, 0.11727, 0.040593, 0.014217], 1.51],
      ["Ex. 2", 1, "h", [0.16058, 0.040648, 0.010194], 2.0],
      ["Ex. 2", 1, 1, [0.28907, 0.10085, 0.035194], 1.52],
    ] as const) {
      const label = `${name}, kappa = ${kappa}, theta = ${theta}`;
      const sizes = values.map((_, k) => 8 * 2 ** k);
      const errors = await bubbleErrors(name, sizes, () => kappa, theta);
      for (const [k, n] of sizes.entries())
        yield checked(`${label}, n = ${n}`, errors[k], values[k], { relative: 0.001 });
      yield checked(`${label}, rate`, lastRate(errors), rate, { within: 0.01 });
    }
  },
};

const bubbleRates: Reproduction = {
  name: "bubble-rates",
  title: "Bubble stabilisation in space and time: the last rates",
  paper: PAPERS.bubbles,
  note: "Rates above those of the theory come from meshes on which the diffusion is not yet resolved, and are only shown. The paper has no example in three dimensions of space.",
  async *figures({ full }) {
    const plane = [16, 32];
    const solid = full ? [16, 32] : [6, 12];
    const near = { within: 0.12 };
    for (const [name, sizes, kappa, theta, rate, agreement] of [
      ["Ex. 1", plane, 1, 1, 1.04, near],
      ["Ex. 1", plane, 1, "h", 1.01, near],
      ["Ex. 2", plane, 1, 1, 1.94, "shown"],
      ["Ex. 2", plane, 1, "h", 1.97, near],
      ["Ex. 2", plane, 0.1, 1, 2.1, "shown"],
      ["Ex. 2", plane, 0.1, "h", 2.0, near],
      ["Ex. 3", solid, 1, 1, 1.05, full ? near : "shown"],
      ["Ex. 3", solid, 1, "h", 1.05, full ? near : "shown"],
      ["Ex. 3", solid, 0.2, 1, 1.1, "shown"],
      ["Ex. 3", solid, 0.2, "h", 1.11, "shown"],
    ] as const)
      yield published(
        `${name}, kappa = ${kappa}, theta = ${theta}`,
        lastRate(await bubbleErrors(name, sizes, () => kappa, theta)),
        rate,
        agreement,
      );
    const shrinking = await bubbleErrors("Ex. 1", plane, (n) => (0.92 * Math.SQRT2) / n, 1);
    yield checked("Ex. 1, kappa = 0.92 h, theta = 1", lastRate(shrinking), 1.5, { within: 0.02 });
    yield checked(
      "3 + 1 dimensions, kappa = 1, theta = 1",
      lastRate(await bubbleErrors("3 + 1", full ? [6, 12] : [3, 6], () => 1, 1)),
      1,
      near,
    );
  },
};

export const BUBBLES: readonly Reproduction[] = [bubbleValues, bubbleRates];
