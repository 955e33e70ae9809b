// Quadrature on the simplex with the vertices 0, e_1, ..., e_d. All weights are positive, and all points inside.
import { factorial, remembered, sumOf, tabulate } from "../../base/arrays.js";
import { simplexLattice } from "../../geometry/simplex/lattice.js";
import { tridiagonalEigenvalues } from "../../linalg/symmetricEigen.js";
import type { Rule } from "../blocks.js";

/** Barycentric coordinates, and the share of the measure that the point stands for. */
export interface WeightedPoint {
  readonly shares: readonly number[];
  readonly weight: number;
}

/** The Gauss rule on [0, 1] for the density (b + 1) s^b, from the recurrence of Jacobi's polynomials (Golub and Welsch 1969). */
function gaussJacobi(n: number, b: number): { at: number; weight: number }[] {
  const diagonal = tabulate(n, (k) => (1 + (k === 0 ? b / (b + 2) : b ** 2 / ((2 * k + b) * (2 * k + b + 2)))) / 2);
  const beside = tabulate(n, (k) => {
    const m = 2 * k + 2 + b;
    return ((k + 1) * (k + 1 + b)) / (m * Math.sqrt(m * m - 1));
  });
  const roots = Float64Array.from(diagonal);
  tridiagonalEigenvalues(roots, Float64Array.from(beside).fill(0, n - 1));
  return Array.from(roots.sort(), (at) => {
    const values = [1];
    for (let k = 0; k + 1 < n; k++)
      values.push(((at - diagonal[k]) * values[k] - (k > 0 ? beside[k - 1] * values[k - 1] : 0)) / beside[k]);
    return { at, weight: 1 / sumOf(values.map((value) => value * value)) };
  });
}

/** The points with `count` coordinates of one value, and the others equal. */
function orbit(dimension: number, count: number, others: number, weight: number): WeightedPoint[] {
  const own = (1 - (dimension + 1 - count) * others) / count;
  return tabulate(2 ** (dimension + 1), (bits) => tabulate(dimension + 1, (i) => (bits >> i) & 1))
    .filter((chosen) => sumOf(chosen) === count)
    .map((chosen) => ({ shares: chosen.map((is) => (is ? own : others)), weight }));
}

/** Symmetric rules of the degrees 1, 2 and 5 (Radon 1948; Stroud 1971), and otherwise conical products of Gauss rules. */
export function weightedPoints(dimension: number, degree: number): WeightedPoint[] {
  const corners = dimension + 1;
  const root = Math.sqrt(15);
  const centre = (weight: number) => orbit(dimension, corners, 0, weight);
  if (degree <= 1 || dimension === 0) return centre(1);
  if (degree === 2) return orbit(dimension, 1, (1 - 1 / Math.sqrt(dimension + 2)) / corners, 1 / corners);
  if (dimension === 2 && (degree === 4 || degree === 5))
    return [...centre(9 / 40), ...[-root, root].flatMap((r) => orbit(2, 1, (6 + r) / 21, (155 + r) / 1200))];
  if (dimension === 3 && (degree === 4 || degree === 5)) {
    return [
      ...centre(16 / 135),
      ...[-root, root].flatMap((r) => orbit(3, 1, (7 + r) / 34, (2665 - 14 * r) / 37800)),
      ...orbit(3, 2, (5 - root) / 20, 10 / 189),
    ];
  }
  const base = weightedPoints(dimension - 1, degree);
  return gaussJacobi((degree >> 1) + 1, dimension - 1).flatMap(({ at, weight }) =>
    base.map((point) => ({
      shares: [...point.shares.map((share) => at * share), 1 - at],
      weight: weight * point.weight,
    })),
  );
}

/** A rule moved to the simplex with the given corners, which has the share `size` of the measure. */
export function onCorners(
  points: readonly WeightedPoint[],
  corners: readonly (readonly number[])[],
  size: number,
): WeightedPoint[] {
  return points.map(({ shares, weight }) => ({
    shares: corners[0].map((_, k) => corners.reduce((sum, corner, i) => sum + shares[i] * corner[k], 0)),
    weight: weight * size,
  }));
}

/** The points of a simplex as a rule on the reference cell, or with `face` as one on that face of a cell of one more dimension. */
export function ruleOf(points: readonly WeightedPoint[], face?: number): Rule {
  const measure = 1 / factorial(points[0].shares.length - 1);
  return {
    points: Float64Array.from(
      points.flatMap(({ shares }) => (face === undefined ? shares : shares.toSpliced(face, 0, 0)).slice(1)),
    ),
    weights: Float64Array.from(points, ({ weight }) => weight * measure),
  };
}

const rules = new Map<string, Rule>();

/** A rule for polynomials of a degree, on the cell or on a face, or on each of the pieces that cut its edges into `parts`. */
export function simplexRule(dimension: number, degree: number, face?: number, parts = 1): Rule {
  return remembered(rules, `${dimension} ${degree} ${face} ${parts}`, () => {
    const own = dimension - Number(face !== undefined);
    const points = weightedPoints(own, degree);
    const lattice = simplexLattice(own, parts);
    const corners = lattice.points.map((point) => point.map((share) => share / parts));
    return ruleOf(
      lattice.pieces.flatMap((piece) =>
        onCorners(
          points,
          piece.map((i) => corners[i]),
          1 / lattice.pieces.length,
        ),
      ),
      face,
    );
  });
}
