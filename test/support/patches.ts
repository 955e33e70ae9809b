import fc from "fast-check";
import { forEachIndex, randomNumbers, stridesOf } from "../../src/base/arrays.js";
import { patch, type PatchData, patchData } from "../../src/index.js";

/** A gently warped unit box with uneven knots and, if rational, uneven weights. */
export function warpedPatch(
  seed: number,
  degrees: number[],
  rational: boolean,
  physicalDimension = degrees.length,
): PatchData {
  const random = randomNumbers(seed);
  const knots = degrees.map((p) => {
    const inner = [0.2 + 0.2 * random(), 0.6 + 0.2 * random()].slice(0, Math.floor(3 * random()));
    return [...Array(p + 1).fill(0), ...inner, ...Array(p + 1).fill(1)];
  });
  const sizes = knots.map((list, k) => list.length - degrees[k] - 1);
  const points: number[][] = [];
  forEachIndex(sizes, (index) => {
    const greville = index.map(
      (i, k) => knots[k].slice(i + 1, i + 1 + degrees[k]).reduce((a, b) => a + b) / degrees[k],
    );
    points.push(
      Array.from({ length: physicalDimension }, (_, k) =>
        k < sizes.length ? greville[k] + 0.02 * random() : 0.3 * random(),
      ),
    );
  });
  return { degree: degrees, knots, points, weights: rational ? points.map(() => 1 + 0.1 * random()) : undefined };
}

export const anyPatch = fc
  .record({
    seed: fc.nat(),
    degrees: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 }),
    rational: fc.boolean(),
    embedded: fc.boolean(),
  })
  .map(({ seed, degrees, rational, embedded }) =>
    warpedPatch(seed, degrees, rational, Math.min(3, degrees.length + Number(embedded))),
  );

/** The same shape with its directions reordered, and some of them reversed. */
export function reoriented(data: PatchData, order: number[], flips: boolean[]): PatchData {
  const { degree, knots, points, weights } = patchData(patch(data));
  const sizes = knots.map((list, k) => list.length - degree[k] - 1);
  const strides = stridesOf(sizes);
  const sources: number[] = [];
  forEachIndex(
    order.map((k) => sizes[k]),
    (index) =>
      sources.push(order.reduce((sum, k, j) => sum + strides[k] * (flips[j] ? sizes[k] - 1 - index[j] : index[j]), 0)),
  );
  return {
    degree: order.map((k) => degree[k]),
    knots: order.map((k, j) => (flips[j] ? knots[k].map((knot) => -knot).reverse() : knots[k])),
    points: sources.map((i) => points[i]),
    weights: weights && sources.map((i) => weights[i]),
  };
}
