import { dirichlet, integrate } from "../api/assembly.js";
import { lagrangeSpace } from "../api/simplices.js";
import { solveNonlinear } from "../api/systems.js";
import { tabulate } from "../base/arrays.js";
import type { Field } from "../forms/field.js";
import { shape } from "../problem/geometry/inline.js";
import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";
import { type Case, heatOn, lastRate } from "./problems/heatOnBox.js";

/** The distance to the middle of the box, to a power. */
function radial(dimension: number, power: number, graded = false): Case {
  const square = [..."xy"]
    .slice(0, dimension)
    .concat("t")
    .map((x) => `(${x} - 0.2)^2`)
    .join(" + ");
  const quadrature = graded ? { singular: [tabulate(dimension + 1, () => 0.2)] } : undefined;
  return { exact: `(${square})^(${power / 2})`, dimension, side: 0.4, quadrature };
}

/** Et, EFt and EFx. */
function upwindErrors(field: Field, { exact }: Case, p: number, epsilon = 1): number[] {
  const gap = (of: string) =>
    ["u", "w"].map((u) => `(${epsilon} + norm(${of}(${u})))^${(p - 2) / 2} * ${of}(${u})`).join(" - ");
  return integrate<number[]>(field, `[dt(u - w)^2, (${gap("dt")})^2, dot(${gap("grad")}, ${gap("grad")})]`, {
    w: exact,
  }).map(Math.sqrt);
}

/** The paper's weight with delta u_t in place of delta f, which makes the scheme consistent for a known solution. */
function verified(smooth: Case, n: number): Field {
  const space = lagrangeSpace(shape({ shape: "box", max: [0.4] }), { subdivisions: n, time: { end: 0.4, steps: n } });
  const flow = (u: string) => `(1 + (dot(grad(${u}), grad(${u})) > 0 ? norm(grad(${u})) : 0))^-0.5 * grad(${u})`;
  const residual = `dt(u - w) * (v + delta * dt(v)) + dot(${flow("u")}, grad(v)) + div(${flow("w")}) * v`;
  const fixed = dirichlet(space, ["all", "initial"], smooth.exact);
  return solveNonlinear(space, residual, { w: smooth.exact, delta: 0.2 * Math.sqrt(0.4 / n) }, { fixed }).field;
}

const weights: Reproduction = {
  name: "quasilinear-weights",
  title: "Quasilinear diffusion with upwinding in time: Ex. 1 with p = 1.5 on 64 x 64 squares",
  paper: PAPERS.quasilinear,
  note: "With linear elements the diffusion is not tested with delta v_t, so the paper's weight 0.2 h^0.5 stalls the error in time. The default is 0.2 h^2.",
  async *figures() {
    const smooth = radial(1, 2 + 2 / 1.5);
    for (const [weight, values] of [
      ["0.2 * h^0.5", [2.146e-2, 0.08, 2.014e-3, 0.55]],
      ["0.2 * h", [5.754e-3, 0.18, 4.652e-4, 1.01]],
      ["default", [4.769e-4, 0.98, 4.091e-4, 1.0]],
      ["0", [5.11e-4, 0.98, 4.09e-4, 1.0]],
      ["verification load", [4.233e-4, 1.01, 4.091e-4, 1.0]],
    ] as const) {
      const errors: number[][] = [];
      for (const n of [32, 64]) {
        const result =
          weight === "verification load"
            ? undefined
            : await heatOn(smooth, n, {
                stabilisation: "upwind",
                exponent: 1.5,
                ...(weight !== "default" && { weight }),
              });
        errors.push(upwindErrors(result?.field ?? verified(smooth, n), smooth, 1.5));
        if (n === 64 && weight === "default")
          yield checked("Picard steps", result?.newton?.iterations ?? NaN, 6, "exact");
      }
      for (const [k, name] of [
        [0, "Et"],
        [2, "EFx"],
      ] as const) {
        yield checked(`${weight}, ${name}`, errors[1][k], values[k], { relative: 0.005 });
        yield checked(`${weight}, rate of ${name}`, lastRate(errors.map((list) => list[k])), values[k + 1], {
          within: 0.015,
        });
      }
    }
  },
};

const upwindRates: Reproduction = {
  name: "quasilinear-rates",
  title: "Quasilinear diffusion with upwinding in time: rates with the default weight",
  paper: PAPERS.quasilinear,
  note: "The published rates belong to the weight 0.2 h^0.5 and to unknown meshes, and are only shown. The reference for Ex. 2 is for rules that are not graded. Smooth solutions must reach the rate 1 of interpolation.",
  async *figures({ full }) {
    const ratesOf = async (
      own: Case,
      sizes: readonly number[],
      exponent: number,
      epsilon = 1,
      steps?: (n: number) => number,
    ) => {
      const errors: number[][] = [];
      for (const n of sizes) {
        const { field } = await heatOn(own, n, { stabilisation: "upwind", exponent, epsilon }, steps?.(n));
        errors.push(upwindErrors(field, own, exponent, epsilon));
      }
      return tabulate(3, (k) =>
        lastRate(
          errors.map((list) => list[k]),
          sizes[1] / sizes[0],
        ),
      );
    };
    const plane = [32, 64];
    for (const [p, rate] of [
      [1.15, 0.36],
      [1.25, 0.44],
      [1.5, 0.65],
    ].slice(full ? 0 : 2))
      yield checked(`Ex. 2, p = ${p}, EFx`, (await ratesOf(radial(1, 2.1 - 2 / p), plane, p))[2], rate, {
        within: 0.05,
      });
    for (const [p, rate] of [
      [1.15, 0.9],
      [1.5, 0.94],
    ]) {
      const exact = `x^${2 + 1 / p} * abs(t - 0.2)^${2.11 - 1 / p}`;
      const [time, , space] = await ratesOf({ exact, dimension: 1, side: 0.4, low: 0.1 }, plane, p);
      yield checked(`Ex. 3, p = ${p}, Et`, time, rate, { within: 0.05 });
      yield checked(`Ex. 3, p = ${p}, EFx`, space, 1, { within: 0.05 });
    }
    const solid = full ? [16, 32] : [6, 12];
    for (const [p, singular, smooth, anisotropic] of [
      [1.6, 0.43, 0.77, 1.12],
      [1.7, 0.45, 0.8, 1.14],
      [1.85, 0.71, 0.76, 1.17],
    ].slice(0, full ? 3 : 1)) {
      yield published(
        `Ex. 4, p = ${p}, EFx`,
        (await ratesOf(radial(2, 2.25 - 3 / p, true), solid, p))[2],
        singular,
        "shown",
      );
      const own = { exact: `(x^2 + y^2 + t^2)^${(5 + 3 / p) / 2}`, dimension: 2, side: 0.4 };
      const [, , rate] = await ratesOf(own, solid, p, 0.01);
      yield published(`Ex. 5, p = ${p}, EFx`, rate, smooth, "shown");
      yield checked(`Ex. 5, p = ${p}, EFx against interpolation`, rate, 1, { within: 0.1 });
      const [, , graded] = await ratesOf(own, full ? [9, 16] : [4, 9], p, 0.01, (n) => Math.round(n ** 1.5));
      yield published(`Ex. 5, p = ${p}, h_t = h_x^1.5, EFx`, graded, anisotropic, { within: 0.2 });
    }
    const own = { exact: "sin(x + 2*y + z) * exp(t)", dimension: 3, side: 0.4 };
    yield checked("3 + 1 dimensions, p = 1.5, EFx", (await ratesOf(own, full ? [5, 10] : [2, 4], 1.5))[2], 1, {
      within: 0.1,
    });
  },
};

export const QUASILINEAR: readonly Reproduction[] = [weights, upwindRates];
