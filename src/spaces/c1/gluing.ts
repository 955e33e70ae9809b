// Gluing data (Collin, Sangalli and Takacs 2016). Along an edge with the tangent t(s), s from 0 to 1, the derivative
// of each patch into its interior is alpha d + beta t for one transversal vector d(s). The edge is analysis-suitable
// if alpha and beta can be linear. A function with the trace f0 and the derivative f1 along d is then C1 if its
// derivative into each patch is alpha f1 + beta f0'.
import { largest, largestSize, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { short } from "../../base/wording.js";
import { basisRange, breaksOf, parameterAt } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { tangentsAt } from "../../geometry/patch.js";
import { determinant, dotSmall, leastSquares } from "../../linalg/small.js";
import { compositeRule, gaussRule } from "../gauss.js";

/** A linear function, by its values at 0 and at 1. */
type Linear = readonly number[];

export const linearAt = ([first, last]: Linear, s: number): number => first + s * (last - first);

/** A side of a patch, and whether it runs against its edge. */
export interface OrientedSide {
  readonly facet: number;
  readonly reversed: boolean;
}

export interface GluedSide extends OrientedSide {
  readonly alpha: Linear;
  readonly beta: Linear;
}

/** The largest relative defect of a geometry that counts as analysis-suitable. */
export const MOST_DEFECT = 1e-6;
/** Smaller relative defects are rounding errors. */
const ROUNDING = 1e-12;

/** The parameter of a patch at the point s of a side, and the factors that turn its derivatives into those along the edge and into the patch. */
export function onSide({ patches }: PatchGeometry, { facet, reversed }: OrientedSide, s: number) {
  const shape = patches[facet >> 2];
  const across = (facet & 3) >> 1;
  const backwards = shape.bases.map((_, k) => (k === across ? (facet & 1) === 1 : reversed));
  const parameter = shape.bases.map((basis, k) => {
    const share = k === across ? 0 : s;
    return parameterAt(basis, backwards[k] ? 1 - share : share);
  });
  const factors = shape.bases.map(basisRange).map(([low, high], k) => (backwards[k] ? low - high : high - low));
  return { shape, across, parameter, factors };
}

/** At each point, the parts of the derivative into the patch that are normal and parallel to the tangent, in its units. */
function inwardParts(geometry: PatchGeometry, side: OrientedSide, points: readonly number[]) {
  const normal: number[] = [];
  const parallel: number[] = [];
  const squares: number[] = [];
  for (const s of points) {
    const { shape, across, parameter, factors } = onSide(geometry, side, s);
    const vectors = tangentsAt(shape, parameter).tangents.map((vector, k) => vector.map((x) => x * factors[k]));
    const inward = vectors[across];
    const tangent = vectors[1 - across];
    const area = determinant([inward, tangent]);
    if (!(Math.abs(area) > 1e-8 * (dotSmall(inward, inward) + dotSmall(tangent, tangent))) || area * normal[0] < 0) {
      throw new KnotspanError(
        "unsupported",
        `type: a "c1" space needs a map that is regular up to the sides, and it is singular on ${geometry.facetName(side.facet)}. Use patches with four proper corners.`,
      );
    }
    normal.push(area);
    parallel.push(dotSmall(inward, tangent) / dotSmall(tangent, tangent));
    squares.push(dotSmall(tangent, tangent));
  }
  return { normal, parallel, steepness: largest(normal.map((area, i) => Math.abs(area) / squares[i])) };
}

/** The integral of the product of two linear functions. */
const product = (a: Linear, b: Linear) => (2 * (a[0] * b[0] + a[1] * b[1]) + a[0] * b[1] + a[1] * b[0]) / 6;

/** Linear functions in the ratio of the two areas, with no common factor and as near to 1 in size as may be. */
function alphasOf(points: readonly number[], areas: readonly number[][]): { alphas: Linear[]; defect: number } {
  const hats = [points.map((s) => 1 - s), [...points]];
  const ratios = areas[1].map((area, i) => area / areas[0][i]);
  const defectOf = ([a, b]: Linear[]) =>
    largest(points.map((s, i) => Math.abs(linearAt(b, s) / linearAt(a, s) / ratios[i] - 1)));
  const [first, last, tilt] = leastSquares([...hats, points.map((s, i) => (0.5 - s) * ratios[i])], ratios, ROUNDING);
  const mean = sumOf(ratios) / ratios.length;
  // The second is exact on bilinear patches, where the third is badly conditioned if the ratio hardly varies.
  const candidates = [
    [
      [1, 1],
      [mean, mean],
    ],
    areas.map((values) => leastSquares(hats, values, 0)),
    [
      [1 - tilt / 2, 1 + tilt / 2],
      [first, last],
    ],
  ];
  const defects = candidates.map(defectOf);
  const best = defects.findIndex((defect) => defect <= 10 * Math.max(ROUNDING, Math.min(...defects)));
  const alphas = candidates[Math.max(0, best)];
  const size = sumOf(alphas.map(([a, b]) => Math.abs(a + b) / 2)) / sumOf(alphas.map((a) => product(a, a)));
  return { alphas: alphas.map((alpha) => alpha.map((x) => size * x)), defect: defects[best] };
}

/** The solution of alpha1 beta0 - alpha0 beta1 = alpha1 parallel0 - alpha0 parallel1 that has the least L2 norm. */
function betasOf(points: readonly number[], alphas: readonly Linear[], parallels: readonly number[][]) {
  const hats = [points.map((s) => 1 - s), [...points]];
  const partners = [1, -1].map((sign, k) => points.map((s) => sign * linearAt(alphas[1 - k], s)));
  const restOf = (betas: Linear[]) =>
    points.map((s, i) => sumOf(betas.map((beta, k) => partners[k][i] * (parallels[k][i] - linearAt(beta, s)))));
  let betas = parallels.map((values) => leastSquares(hats, values, 0));
  if (largestSize(restOf(betas)) > ROUNDING) {
    const columns = partners.flatMap((partner) => hats.map((hat) => hat.map((x, i) => x * partner[i])));
    const change = leastSquares(columns, restOf(betas), 1e-10);
    betas = betas.map((beta, k) => beta.map((x, end) => x + change[2 * k + end]));
  }
  // Adding lambda t to d takes lambda alpha from each beta. Lambda is constant, or linear if the alphas are constant.
  const constant = alphas.every(([a, b]) => a === b);
  const lambda = [0, 1].map((end) =>
    constant
      ? sumOf(alphas.map((alpha, k) => alpha[0] * betas[k][end])) / sumOf(alphas.map(([a]) => a * a))
      : sumOf(alphas.map((alpha, k) => product(alpha, betas[k]))) / sumOf(alphas.map((a) => product(a, a))),
  );
  return {
    betas: betas.map((beta, k) => beta.map((x, end) => x - lambda[end] * alphas[k][end])),
    defect: largestSize(restOf(betas)),
  };
}

/** The gluing data of an interface, or of a side on the boundary. Refuses an interface that is not analysis-suitable. */
export function glued(geometry: PatchGeometry, sides: readonly OrientedSide[]): GluedSide[] {
  const { shape, across } = onSide(geometry, sides[0], 0);
  const basis = shape.bases[1 - across];
  const [low, high] = basisRange(basis);
  const shares = breaksOf(basis).map((at) => (at - low) / (high - low));
  const points = [0, 1, ...compositeRule(gaussRule(2 * basis.degree + 3), shares).points];
  const parts = sides.map((side) => inwardParts(geometry, side, points));
  if (sides.length === 1) return [{ ...sides[0], alpha: [1, 1], beta: [0, 0] }];
  const { alphas, defect: ofAlphas } = alphasOf(
    points,
    parts.map(({ normal }) => normal),
  );
  const { betas, defect: ofBetas } = betasOf(
    points,
    alphas,
    parts.map(({ parallel }) => parallel),
  );
  const defect = Math.max(ofAlphas, ofBetas / largest(parts.map(({ steepness }) => steepness)));
  if (defect <= MOST_DEFECT) return sides.map((side, k) => ({ ...side, alpha: alphas[k], beta: betas[k] }));
  throw new KnotspanError(
    "unsupported",
    `type: a "c1" space needs an analysis-suitable geometry, and the interface of ${sides.map(({ facet }) => geometry.facetName(facet)).join(" and ")} is not: linear gluing data miss it by ${short(defect, 2)} of its size, where ${MOST_DEFECT} is allowed. Use bilinear patches, as the shape "polygon" gives, or one patch.`,
  );
}
