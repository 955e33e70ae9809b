// The rules of Wei, Li, Zhang and Hughes, "Tuned hybrid nonuniform subdivision surfaces with optimal convergence rates" (2021).
// Away from the polygons they are knot insertion. A pattern is the five intervals along an element, over its own.
import { remembered, sumOf, tabulate } from "../../base/arrays.js";
import { type BandRows, bernsteinBasis, type SplineBasis, twoScale } from "../../geometry/basis.js";
import { transformNet } from "../../geometry/net.js";
import { solveSmall } from "../../linalg/small.js";
import { next } from "./faces.js";
import { type Hybrid, intervalsAlong, stencilAt } from "./hybrid.js";

type Pattern = readonly number[];

/** The four cubic B-splines that live on (0, 1). */
export function basisOf([far, near, , after, last]: Pattern): SplineBasis {
  const low = -near - far;
  const high = 1 + after + last;
  return { degree: 3, knots: Float64Array.of(low, low, -near, 0, 1, 1 + after, high, high) };
}

/** The pattern of the first or the second half of an element. */
function halfOf([far, near, , after, last]: Pattern, half: number): Pattern {
  return half ? [near, 1, 1, after, after || last] : [near || far, near, 1, 1, after];
}

/** From the four points of an element to those of one half. */
function halving(pattern: Pattern, half: number): BandRows {
  const { knots } = basisOf(halfOf(pattern, half));
  return twoScale(basisOf(pattern), { degree: 3, knots: knots.map((knot) => (knot + half) / 2) });
}

export const bezierRows = (pattern: Pattern): BandRows => twoScale(basisOf(pattern), bernsteinBasis(3));

/** The matrix Q that contracts the polygon of an extraordinary vertex with these intervals on its spokes. */
export function polygonRule(spokes: readonly number[], lambda: number): number[][] {
  const n = spokes.length;
  const d = (i: number) => spokes[(i + 2 * n) % n];
  const w = (i: number) => d(i - 1) + d(i + 3);
  const scale = sumOf(tabulate(n, (j) => (d(j) + d(j + 2)) * w(j)));
  const beta = tabulate(n, (j) => (d(j + 2) * w(j) + d(j - 1) * w(j - 1)) / scale);
  return tabulate(n, (i) => {
    // The paper prints d(i - 1) d(i + 2) here, with which valence 4 would not give B-splines.
    const alpha = (d(i) * d(i + 1)) / (n * (d(i - 1) + d(i + 1)) * (d(i) + d(i + 2)));
    const wave = (j: number) => 1 + 2 * Math.cos((2 * Math.PI * (j - i)) / n) - n * Number(i === j);
    return beta.map((share, j) => (1 - lambda) * share + lambda * Number(i === j) + 2 * lambda * alpha * wave(j));
  });
}

/** The weights of the polygon's corners in its limit point: the left eigenvector of Q for 1, with the sum 1. */
export function limitWeights(rule: readonly (readonly number[])[]): number[] {
  const system = rule.map((_, j) => rule.map((row, i) => row[j] - Number(i === j) + 1));
  return (
    solveSmall(
      system,
      rule.map(() => [1]),
    ) as number[][]
  ).flat();
}

/** Each coordinate of the points in a stencil, as boxes of 4 x 4. A missing one has no weight, and is zero. */
export function gathered(net: Float64Array, size: number, stencil: Int32Array): Float64Array {
  const values = new Float64Array((16 * net.length) / size);
  for (let at = 0; at < values.length; at++)
    if (stencil[at & 15] >= 0) values[at] = net[(at >> 4) * size + stencil[at & 15]];
  return values;
}

/** The control points, or any coefficients, on the refined mesh. */
export function refinedNet(coarse: Hybrid, fine: Hybrid, net: Float64Array, lambda: number): Float64Array {
  const components = net.length / coarse.size;
  const result = new Float64Array(components * fine.size);
  const known = new Map<string, BandRows>();
  const stencil = new Int32Array(16);
  for (let h = 0; h < coarse.intervals.length; h++) {
    const rows = [h, next(h)].map((along) => {
      const pattern = intervalsAlong(coarse, along);
      return remembered(known, `${pattern}`, () => halving(pattern, 0));
    });
    const values = transformNet(gathered(net, coarse.size, stencilAt(coarse, h, stencil)), [4, 4], rows);
    stencilAt(fine, 4 * h, stencil);
    for (let at = 0; at < values.length; at++)
      if (stencil[at & 15] >= 0) result[(at >> 4) * fine.size + stencil[at & 15]] = values[at];
  }
  for (const spokes of coarse.spokes.values()) {
    for (const [i, row] of polygonRule(
      spokes.map((h) => coarse.intervals[h]),
      lambda,
    ).entries()) {
      for (let k = 0; k < components; k++)
        result[k * fine.size + fine.inner[4 * spokes[i]]] = sumOf(
          row.map((weight, j) => weight * net[k * coarse.size + coarse.inner[spokes[j]]]),
        );
    }
  }
  return result;
}

/** The three tiles of each level, by their offsets in the square of that level. */
export const TILES = [
  [1, 0],
  [1, 1],
  [0, 1],
] as const;

/** The places in a stencil of the polygon's corners 0, 1 and n - 1. */
const cornersIn = (n: number) => [
  [0, 5],
  [1, 4],
  [n - 1, 1],
];

/**
 * For an element with an extraordinary first corner, the Bernstein coefficients of its functions on the tiles of each level.
 * The functions are the 16 of the stencil, of which the first is zero, and then the polygon's corners 2 to n - 2.
 */
export function tileTables(
  spokes: readonly number[],
  first: readonly Pattern[],
  lambda: number,
  depth: number,
): Float64Array[] {
  const n = spokes.length;
  const rule = polygonRule(spokes, lambda);
  const tables: Float64Array[] = [];
  const count = n + 13;
  let grid: Float64Array = new Float64Array(16 * count).map((_, at) => Number(at > 0 && at >> 4 === (at & 15)));
  let polygon = tabulate(n, (i) => {
    const own = cornersIn(n).find(([corner]) => corner === i)?.[1] ?? 14 + i;
    return tabulate(count, (f) => Number(f === own));
  });
  for (let level = 0, patterns = first; level < depth; level++) {
    const before = polygon;
    polygon = rule.map((row) => tabulate(count, (f) => sumOf(row.map((weight, j) => weight * before[j][f]))));
    const quarter = ([u, v]: readonly number[]) => {
      const values = transformNet(grid, [4, 4], [halving(patterns[0], u), halving(patterns[1], v)]);
      for (const [corner, place] of [...cornersIn(n), [-1, 0]]) {
        const i = (place & 3) - u;
        const j = (place >> 2) - v;
        for (let f = 0; i >= 0 && j >= 0 && f < count; f++) values[16 * f + i + 4 * j] = polygon[corner]?.[f] ?? 0;
      }
      return values;
    };
    for (const tile of TILES)
      tables.push(
        transformNet(
          quarter(tile),
          [4, 4],
          tile.map((half, k) => bezierRows(halfOf(patterns[k], half))),
        ),
      );
    grid = quarter([0, 0]);
    patterns = patterns.map((pattern) => halfOf(pattern, 0));
  }
  return tables;
}
