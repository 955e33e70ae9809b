import { tabulate } from "../base/arrays.js";
import { bernsteinBasis, twoScale } from "../geometry/basis.js";
import type { LocalBasis, Rule } from "./blocks.js";

/** The Legendre polynomials up to a degree at x, orthonormal on [0, 1]. */
function legendreValues(degree: number, x: number): number[] {
  const values = [1];
  for (let n = 1; n <= degree; n++)
    values.push(((2 * n - 1) * (2 * x - 1) * values[n - 1] - (n - 1) * (values[n - 2] ?? 0)) / n);
  return values.map((value, n) => value * Math.sqrt(2 * n + 1));
}

/** Orthonormal polynomials on [0, 1], for moments. They give no derivatives. */
export function legendre(degree: number): LocalBasis {
  return {
    dimension: 1,
    degree,
    size: degree + 1,
    values: (points) => Float64Array.from([...points].flatMap((x) => legendreValues(degree, x))),
  };
}

/** From values at the points of a rule to those of their L2 projection onto polynomials at `targets`, by rows. */
export function projectionMatrix(degree: number, { points, weights }: Rule, targets: ArrayLike<number>): Float64Array {
  const sources = Array.from(points, (x) => legendreValues(degree, x));
  const rows = tabulate(targets.length, (i) => {
    const own = legendreValues(degree, targets[i]);
    return sources.map((values, q) => weights[q] * values.reduce((sum, value, n) => sum + value * own[n], 0));
  });
  return Float64Array.from(rows.flat());
}

/** From values at the points of a rule to the Bernstein coefficients of their L2 projection, by rows. */
export function bernsteinProjection(degree: number, { points, weights }: Rule): Float64Array {
  const sources = Array.from(points, (x) => legendreValues(degree, x));
  const matrix = new Float64Array((degree + 1) * points.length);
  // In its own degree n, a Legendre polynomial has the Bernstein coefficients (-1)^(n - j) (n choose j).
  for (let n = 0, own = [1]; n <= degree; own = tabulate(++n + 1, (j) => (own[j - 1] ?? 0) - (own[j] ?? 0))) {
    for (const [i, { values }] of twoScale(bernsteinBasis(n), bernsteinBasis(degree)).entries()) {
      const coefficient = Math.sqrt(2 * n + 1) * values.reduce((sum, value, j) => sum + value * own[j], 0);
      for (let q = 0; q < points.length; q++) matrix[i * points.length + q] += coefficient * weights[q] * sources[q][n];
    }
  }
  return matrix;
}
