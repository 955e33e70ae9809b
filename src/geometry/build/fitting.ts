// Splines through or near points (Piegl and Tiller, "The NURBS Book", 1997, chapter 9).
import { largest, largestSize, sumOf, tabulate } from "../../base/arrays.js";
import { distance } from "../../linalg/small.js";
import { evaluationRows, HIGHEST_DEGREE, type SplineBasis } from "../basis.js";
import type { Point } from "../box.js";
import { check, checkedPoint } from "../checks.js";
import { type Patch, patch } from "../patch.js";

/** Points along a curve, or rows of points on a surface, each of which runs along u. */
export type PointSet = readonly Point[] | readonly (readonly Point[])[];
type Grid = readonly (readonly Point[])[];

const transposed = (grid: Grid): Grid => grid[0].map((_, i) => grid.map((row) => row[i]));

/** The distance from each point to the next, added up over the rows. */
function chordsOf(rows: Grid): number[] {
  return tabulate(rows[0].length - 1, (i) => sumOf(rows.map((row) => distance(row[i], row[i + 1]))));
}

/** Parameters from 0 to 1 by chord length. */
function chordParameters(chords: readonly number[]): number[] {
  const lengths = [0];
  for (const [i, chord] of chords.entries()) lengths.push(lengths[i] + chord);
  return lengths.map((length) => length / lengths[chords.length]);
}

/**
 * The chords whose ends coincide but for rounding, which would set the tangent of a curve through both. Such a chord is within
 * the precision of the coordinates, or far shorter than both the whole curve and the chords beside it. Graded points have none.
 */
function vanishingChords(rows: Grid, chords: readonly number[]): Set<number> {
  const rounding = 1e-15 * sumOf(rows.map((row) => largest(row.map(largestSize))));
  const negligible = 1e-6 * sumOf(chords);
  const vanishing = new Set<number>();
  const forwards = [...chords.keys()];
  for (const order of [forwards, forwards.toReversed()]) {
    let neighbour = 0;
    for (const i of order) {
      if (chords[i] <= rounding + Math.min(negligible, 1e-3 * neighbour)) vanishing.add(i);
      else neighbour = chords[i];
    }
  }
  return vanishing;
}

/** Knots that are running means of `size` of the parameters, so that every B-spline has data under it. */
function averagedBasis(parameters: readonly number[], degree: number, size: number): SplineBasis {
  const chosen = tabulate(size, (i) => parameters[Math.round((i * (parameters.length - 1)) / (size - 1))]);
  const knots = new Float64Array(size + degree + 1).fill(1, size);
  for (let i = 1; i < size - degree; i++) knots[i + degree] = sumOf(chosen.slice(i, i + degree)) / degree;
  return { degree, knots };
}

/** The least-squares control points that keep both ends, by Givens rotations in the band. */
function controlPolygon(basis: SplineBasis, parameters: readonly number[], points: readonly Point[]): Point[] {
  const { degree } = basis;
  const size = basis.knots.length - degree - 1;
  const ends = new Map([0, size - 1].map((i) => [i, points[i && points.length - 1]]));
  // A row is its band, from the diagonal on, and then its right-hand sides.
  const upper = tabulate(size, (i) => [
    ...tabulate(degree + 1, (k) => Number(k === 0 && ends.has(i))),
    ...(ends.get(i) ?? points[0].map(() => 0)),
  ]);
  for (const [q, { first, values }] of evaluationRows(basis, parameters).entries()) {
    const row = [...values, ...points[q]];
    for (const [i, end] of ends) {
      if (i < first || i > first + degree) continue;
      for (const [k, x] of end.entries()) row[degree + 1 + k] -= row[i - first] * x;
      row[i - first] = 0;
    }
    for (let i = first; i <= first + degree; i++) {
      const own = upper[i];
      const length = Math.hypot(upper[i][0], row[0]);
      const [cos, sin] = row[0] === 0 ? [1, 0] : [own[0] / length, row[0] / length];
      for (let k = 0; k < row.length; k++)
        [own[k], row[k]] = [cos * own[k] + sin * row[k], cos * row[k] - sin * own[k]];
      row.copyWithin(0, 1, degree + 1)[degree] = 0;
    }
  }
  const found: Point[] = [];
  for (let i = size - 1; i >= 0; i--) {
    const band = upper[i].slice(1, Math.min(degree + 1, size - i));
    found[i] = upper[i]
      .slice(degree + 1)
      .map((side, k) => band.reduce((rest, entry, j) => rest - entry * found[i + 1 + j][k], side) / upper[i][0]);
  }
  return found;
}

function splineNear(points: PointSet, degree?: number | readonly number[], size?: number | readonly number[]): Patch {
  check(Array.isArray(points) && Array.isArray(points[0]), "points: expected a list of points, or rows of points.");
  const surface = Array.isArray(points[0][0]);
  let grid = (surface ? points : [points]) as Grid;
  for (const row of grid) {
    check(row.length === grid[0].length, "points: all rows must have the same length.");
    for (const point of row)
      check(
        checkedPoint(point, "points").length === grid[0][0].length,
        "points: all must have the same number of coordinates.",
      );
  }
  const bases = (surface ? [grid, transposed(grid)] : [grid]).map((rows, k) => {
    const count = rows[0].length;
    check(count >= 2, `points: expected at least 2 in each direction, but got ${count}.`);
    const controls = (typeof size === "object" ? size[k] : size) ?? count;
    check(
      Number.isInteger(controls) && controls >= 2 && controls <= count,
      `size: expected a whole number from 2 to ${count}, but got ${controls}.`,
    );
    const own = (typeof degree === "object" ? degree[k] : degree) ?? Math.min(3, controls - 1);
    const most = Math.min(HIGHEST_DEGREE, controls - 1);
    check(
      Number.isInteger(own) && own >= 1 && own <= most,
      `degree: expected a whole number from 1 to ${most}, but got ${own}.`,
    );
    const chords = chordsOf(rows);
    const vanishing = vanishingChords(rows, chords);
    const [first] = vanishing;
    const cure = size === undefined ? "Remove one." : "Remove one, or lower the size.";
    check(controls <= count - vanishing.size, `points: ${first} and ${first + 1} coincide. ${cure}`);
    // Points that coincide share a parameter, so a fit takes their mean and no tangent from them.
    const parameters = chordParameters(chords.map((chord, i) => (vanishing.has(i) ? 0 : chord)));
    const distinct = parameters.filter((_, i) => !vanishing.has(i));
    return { parameters, basis: averagedBasis(distinct, own, controls) };
  });
  for (const { basis, parameters } of bases)
    grid = transposed(grid.map((row) => controlPolygon(basis, parameters, row)));
  return patch({
    degree: bases.map(({ basis }) => basis.degree),
    knots: bases.map(({ basis }) => [...basis.knots]),
    points: grid.flat(),
  });
}

/** The curve or surface through points. Its degree is 3 by default, or less for fewer than 4 points. */
export function interpolatePoints(
  points: PointSet,
  { degree }: { readonly degree?: number | readonly number[] } = {},
): Patch {
  return splineNear(points, degree);
}

/** The curve or surface with `size` control points per direction that fits points by least squares, and keeps their corners. */
export function fitPoints(
  points: PointSet,
  options: { readonly size: number | readonly number[]; readonly degree?: number | readonly number[] },
): Patch {
  check(options?.size !== undefined, "size: give the number of control points.");
  return splineNear(points, options.degree, options.size);
}
