// The reference simplex, and polynomials on it as products of its barycentric coordinates.
import { largest, remembered, sumOf, tabulate } from "../../base/arrays.js";
import { simplexLattice } from "../../geometry/simplex/lattice.js";
import type { CellShape, LocalBasis } from "../blocks.js";
import { pointRule } from "../gauss.js";
import { simplexRule } from "./rules.js";

const shapes = new Map<number, CellShape>();

export function simplexShape(dimension: number): CellShape {
  return remembered(shapes, dimension, () => ({
    name: "simplex",
    dimension,
    rules: (points, face) => [simplexRule(dimension, 2 * largest(points) - 1, face)],
    faceNormal: (face) =>
      tabulate(dimension, (k) => {
        if (face === 0) return 1;
        return k === face - 1 ? -1 : 0;
      }),
    lattice(parts) {
      const { points, pieces } = simplexLattice(dimension, parts);
      const coordinates = points.flatMap((point) => point.slice(1).map((share) => share / parts));
      return { rules: [pointRule(coordinates, dimension)], corners: Int32Array.from(pieces.flat()) };
    },
  }));
}

/** A number times a product of factors, each a barycentric coordinate less a shift. */
interface Product {
  readonly scale: number;
  readonly factors: readonly (readonly [corner: number, shift: number])[];
}

/** The product rule. Along direction k, coordinate k + 1 rises and coordinate 0 falls. */
function derived({ scale, factors }: Product, k: number): Product[] {
  return factors.flatMap(([corner], i) =>
    corner === 0 || corner === k + 1
      ? [{ scale: corner === 0 ? -scale : scale, factors: factors.toSpliced(i, 1) }]
      : [],
  );
}

/** The pairs of corners of a simplex, in the order of the functions on its edges. */
export function edgesOf(dimension: number): [number, number][] {
  return tabulate(dimension + 1, (j) => tabulate(j, (i): [number, number] => [i, j])).flat();
}

const bases = new Map<string, LocalBasis>();

/**
 * The nodal basis of degree 1 or 2, on the vertices and then the edges; none for the degree 0. With `bubble` it is
 * followed by the product of all coordinates, scaled to 1 at the centre, and stays as it is.
 */
export function lagrangeBasis(dimension: number, degree: number, bubble: boolean): LocalBasis {
  return remembered(bases, `${dimension} ${degree} ${bubble}`, () => {
    const corners = tabulate(dimension + 1, (i) => i);
    const nodes = [...(degree > 0 ? corners.map((i) => [i, i]) : []), ...(degree > 1 ? edgesOf(dimension) : [])];
    const functions = nodes.map(([i, j]): Product => {
      if (degree === 1) return { scale: 1, factors: [[i, 0]] };
      return {
        scale: i === j ? 2 : 4,
        factors: [
          [i, 0],
          [j, i === j ? 0.5 : 0],
        ],
      };
    });
    if (bubble) functions.push({ scale: corners.length ** corners.length, factors: corners.map((i) => [i, 0]) });
    return {
      dimension,
      degree: bubble ? dimension + 1 : degree,
      size: functions.length,
      nodes: nodes.map((ends) => corners.map((corner) => ends.filter((end) => end === corner).length / 2)),
      values(points, derivative) {
        const sums = functions.map((own) =>
          derivative.reduce((terms, k) => terms.flatMap((term) => derived(term, k)), [own]),
        );
        const values = new Float64Array((points.length / dimension) * sums.length);
        const shares = corners.map(() => 0);
        for (let q = 0, at = 0; at < values.length; q += dimension) {
          for (let k = 0; k < dimension; k++) shares[k + 1] = points[q + k];
          shares[0] = 0;
          shares[0] = 1 - sumOf(shares);
          for (const terms of sums) {
            for (const { scale, factors } of terms)
              values[at] += factors.reduce((product, factor) => product * (shares[factor[0]] - factor[1]), scale);
            at++;
          }
        }
        return values;
      },
    };
  });
}
