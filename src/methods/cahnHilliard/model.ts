// u_t = laplace(F'(u) - lambda laplace(u)) with the double well F = sigma / 4 (u^2 - nu / sigma)^2. No mass crosses
// the boundary, and Nitsche's method imposes dn(u) = 0. After Bracco, Giannelli, Reali, Torre and Vazquez, "Adaptive
// isogeometric phase-field modeling of the Cahn-Hilliard equation" (2023).
import { largest } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import { inverseHeight } from "../../equations/nitsche.js";
import type { Coefficient } from "../../forms/coefficient.js";
import type { Data } from "../../forms/data.js";
import type { Integral } from "../../forms/job.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { constant, type Expr, leaf } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { Value } from "../../formula/value.js";
import type { Space } from "../../spaces/space.js";

export interface Material {
  readonly lambda: number;
  readonly sigma: number;
  readonly nu: number;
}

export interface Model extends Material {
  /** The value of u in the pure phases, up to its sign. */
  readonly well: number;
  readonly quadrature: Quadrature;
  /** An expression in the constants of the material, the test function v, and u: the trial function unless it is given. */
  formula(text: string, u?: Value): Expr;
  /** The linear part of the equation. */
  stiffness(space: Space): Integral[];
  /** The penalty term that keeps dn(u) near 0 in a projection. */
  normalDerivativePenalty(space: Space): Integral;
}

export const MASS = "u * v";
export const NONLINEAR = "(3 * sigma * u^2 - nu) * dot(grad(u), grad(v))";
export const ENERGY = "sigma / 4 * (u^2 - nu / sigma)^2 + lambda / 2 * dot(grad(u), grad(u))";

/** The penalty of Nitsche's method is this times lambda / h. */
const NITSCHE = 1e4;
/** The penalty of a projection is this times h, in a domain of size 1. */
const PROJECTION = 1e3;

export function materialOf(given: { readonly [K in keyof Material]?: Coefficient }, data: Data): Material {
  const [lambda, sigma, nu] = (["lambda", "sigma", "nu"] as const).map((key) => {
    const value = data.scalar(given[key] ?? 1, `equation.${key}`);
    if (value.op === "const" && value.value > 0 && value.value < Infinity) return value.value;
    return refuse(
      `equation.${key}`,
      `expected a positive constant${value.op === "const" ? `, but got ${value.value}` : ""}.`,
    );
  });
  return { lambda, sigma, nu };
}

/** `walls` are the facets of the boundary that are not periodic. */
export function modelOf(material: Material, data: Data, walls: readonly number[], quadrature: Quadrature): Model {
  const { lambda, sigma, nu } = material;
  const { min, max } = data.geometry.boundingBox;
  const rate = inverseHeight(data, (u) => data.scope.builtIn("dn(u)", { u }));
  const names = { lambda: constant(lambda), sigma: constant(sigma), nu: constant(nu), v: leaf(TEST), rate };
  const formula = (text: string, u: Value = leaf(TRIAL)) => data.scope.builtIn(text, { ...names, u }) as Expr;
  const [inside, onWalls, penalty] = [
    "lambda * laplace(u) * laplace(v)",
    `lambda * (${NITSCHE} * rate * dn(u) * dn(v) - dn(u) * laplace(v) - laplace(u) * dn(v))`,
    `${PROJECTION * largest(max.map((x, k) => x - min[k])) ** 2} / rate * dn(u) * dn(v)`,
  ].map((text) => formula(text));
  return {
    ...material,
    well: Math.sqrt(nu / sigma),
    quadrature,
    formula,
    stiffness: (space) => [{ integrand: inside }, { integrand: onWalls, regions: space.boundary(walls) }],
    normalDerivativePenalty: (space) => ({ integrand: penalty, regions: space.boundary(walls) }),
  };
}

/** Numbers from -1 to 1 that depend on a seed and on the point alone, and so not on how a mesh is numbered. */
export function whiteNoise({ geometry }: Data, seed: number): (...point: number[]) => number {
  const { min, max } = geometry.boundingBox;
  const unit = largest(max.map((x, k) => x - min[k])) / 2 ** 24;
  const mixed = (state: number, word: number) => {
    const first = Math.imul((state ^ word) + 0x9e3779b9, 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 15), 0xc2b2ae35);
    return second ^ (second >>> 16);
  };
  const start = mixed(mixed(1, seed), Math.floor(seed / 2 ** 32));
  // The offset keeps dyadic points, which rounding could tip, off the borders.
  return (...point) =>
    mixed(
      point.reduce((state, x, k) => mixed(state, Math.floor((x - min[k]) / unit + 0.382)), start),
      0,
    ) /
    2 ** 31;
}
