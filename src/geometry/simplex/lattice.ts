import { forEachIndex, remembered, tabulate } from "../../base/arrays.js";

/** A simplex cut into equal ones. */
interface Lattice {
  /** Barycentric coordinates, times the number of parts. */
  readonly points: readonly (readonly number[])[];
  /** The points of each piece, in an order on which neighbours agree. */
  readonly pieces: readonly (readonly number[])[];
}

function permutations(count: number): number[][] {
  if (count === 0) return [[]];
  return permutations(count - 1).flatMap((rest) => tabulate(count, (i) => rest.toSpliced(count - 1 - i, 0, count - 1)));
}

/**
 * Freudenthal's subdivision into parts^dimension simplices: those of the Kuhn mesh that lie in
 * parts >= x_1 >= ... >= x_d >= 0. Repeating it gives no new shapes (Bey 2000).
 */
export function simplexLattice(dimension: number, parts: number): Lattice {
  const points: number[][] = [];
  const pieces: number[][] = [];
  const numbers: Map<string, number> = new Map();
  const barycentric = (x: readonly number[]) => tabulate(dimension + 1, (i) => (x[i - 1] ?? parts) - (x[i] ?? 0));
  const orders = permutations(dimension);
  forEachIndex(
    tabulate(dimension, () => parts),
    (corner) => {
      for (const order of orders) {
        const x = [...corner];
        const path = [barycentric(x)];
        for (const k of order) {
          x[k]++;
          path.push(barycentric(x));
        }
        if (path.every((point) => point.every((share) => share >= 0)))
          pieces.push(path.map((point) => remembered(numbers, `${point}`, () => points.push(point) - 1)));
      }
    },
  );
  return { points, pieces };
}
