// The problems of Köthe and Steinbach, and what is measured on their solutions.
import { largest, tabulate } from "../../base/arrays.js";
import type { Field } from "../../forms/field.js";
import type { Problem } from "../../problem/schema/problem.js";

type Stabilisation = "none" | "least-squares";
const ZERO = [{ on: "all", dirichlet: 0 }];

/** x less a layer of width eps at x = 1. */
const layer = (eps: number) => `x - (exp((x - 1) / ${eps}) - exp(-1 / ${eps})) / (1 - exp(-1 / ${eps}))`;

export function onInterval(
  subdivisions: number,
  diffusion: number,
  velocity: number | string,
  stabilisation: Stabilisation = "none",
): Problem {
  return {
    geometry: { shape: "box", max: [1] },
    space: { type: "lagrange", subdivisions },
    equation: { type: "poisson", diffusion, velocity: [velocity], stabilisation },
    exact: layer(diffusion),
    boundary: ZERO,
    quadrature: 12,
  };
}

export const ROTATION: Problem = {
  geometry: { shape: "box" },
  space: { type: "lagrange", subdivisions: 16 },
  parameters: { r: "abs(x - 0.5) - (1/6 - 0.001)" },
  equation: { type: "poisson", diffusion: 1e-5, velocity: ["-y", "x"], stabilisation: "least-squares" },
  boundary: [
    { on: "bottom", dirichlet: "r <= 0 ? 1 : r >= 0.002 ? 0 : 1 - (1 - cos(pi * r / 0.002))^2 / 4" },
    { on: ["right", "top"], dirichlet: 0 },
  ],
};

const CHANNEL = [
  [9, -3],
  [9, 3],
  [-3, 3],
  [-3, -3],
];

/** Four patches from the circle to the sides of the channel. No line of their mesh follows the flow, as in an unstructured one. */
export const HEMKER: Problem = {
  geometry: {
    patches: CHANNEL.map((from, side) => {
      const to = CHANNEL[(side + 1) % 4];
      const r = Math.SQRT1_2;
      const arc = [1, Math.SQRT2, 1].map((radius, i) =>
        [Math.cos, Math.sin].map((f) => radius * f(((2 * side + i - 1) * Math.PI) / 4)),
      );
      const points = [...arc, from, from.map((x, k) => (x + to[k]) / 2), to];
      return {
        degree: [2, 1],
        knots: [
          [0, 0, 0, 1, 1, 1],
          [0, 0, 1, 1],
        ],
        points,
        weights: [1, r, 1, 1, 1, 1],
      };
    }),
  },
  space: { type: "lagrange", subdivisions: [11, 9] },
  equation: { type: "poisson", diffusion: 1e-4, velocity: [1, 0], stabilisation: "least-squares" },
  boundary: [
    { on: { where: "x == -3" }, dirichlet: 0 },
    { on: { where: "x^2 + y^2 < 1.001" }, dirichlet: 1 },
  ],
};

type Transport = { diffusion: number; velocity: (number | string)[]; source?: number; initial?: string };

export function transient(n: number, terms: Transport, stabilisation: Stabilisation = "least-squares"): Problem {
  return {
    geometry: { shape: "box", max: terms.velocity.map(() => 1) },
    space: { type: "lagrange", subdivisions: n },
    time: { end: 1, steps: n },
    equation: { type: "heat", ...terms, stabilisation },
    boundary: ZERO,
  };
}

export const twoLayers = (n: number): Problem => ({
  ...transient(n, { diffusion: 0.01, velocity: [1] }),
  exact: `(1 - exp(-100 * t)) * (${layer(0.01)})`,
  quadrature: 6,
});

export const BUMP = "max(0, 1 - 100 * ((x - 0.5)^2 + (y - 0.5)^2))^2";

/** How far a linear field leaves the range from 0 to 1. */
export function oscillation({ coefficients }: Field): number {
  return largest(coefficients) + largest(coefficients.map((value) => -value)) - 1;
}

/** Where a field on the line at x first passes a level, on the way from one y to another. */
export function crossing(field: Field, x: number, [from, to]: readonly number[], level: number): number {
  const beyond = (y: number) => field.at([x, y]) < level !== field.at([x, from]) < level;
  let far = tabulate(400, (i) => from + ((to - from) * (i + 1)) / 400).find(beyond) ?? NaN;
  for (let step = (to - from) / 800; Math.abs(step) > 1e-10 && !Number.isNaN(far); step /= 2)
    if (beyond(far - step)) far -= step;
  return far;
}
