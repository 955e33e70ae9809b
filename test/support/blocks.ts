import { forEachIndex, tabulate } from "../../src/base/arrays.js";
import { patchGeometry, type PatchGeometry } from "../../src/geometry/multipatch.js";

/** The unit box, mapped by the identity, with uneven knots. */
export function unevenBox(d: number, degrees = tabulate(d, () => 1)): PatchGeometry {
  const knots = degrees.map((degree, k) => [
    ...tabulate(degree + 1, () => 0),
    0.1 + 0.13 * k,
    0.65,
    ...tabulate(degree + 1, () => 1),
  ]);
  const points: number[][] = [];
  const greville = (i: number, k: number) =>
    knots[k].slice(i + 1, i + 1 + degrees[k]).reduce((a, b) => a + b) / degrees[k];
  forEachIndex(
    degrees.map((degree) => degree + 3),
    (index) => points.push(index.map(greville)),
  );
  return patchGeometry([{ degree: degrees, knots, points }]);
}

/** The box from -1 to 1 in x and y, and from 0 to 1 in z, as four patches whose directions are all turned against each other. */
export function rotatedBlocks(d: number): PatchGeometry {
  return patchGeometry(
    tabulate(4, (patch) => {
      const points: number[][] = [];
      forEachIndex(
        tabulate(d, () => 2),
        (index) =>
          points.push(
            index.map((_, k) => {
              const own = index[(k + patch) % d];
              return (((patch * 3) >> k) & 1 ? 1 - own : own) - (k < 2 ? (patch >> k) & 1 : 0);
            }),
          ),
      );
      return { degree: 1, knots: tabulate(d, () => [0, 0, 1, 1]), points };
    }),
  );
}
