// The relative error of the energy, from the steps of an adaptive run. An estimator gives the squared error only up to a factor.
// That factor is measured: from one mesh to a finer one, the change of the energy is the error that was removed.
import { largestSize, smallest, sumOf } from "../base/arrays.js";

export interface Measurement {
  readonly elements: number;
  /** The energy, or the eigenvalues. */
  readonly values: readonly number[];
  /** The sum of the squared indicators. */
  readonly square: number;
  /** The energy of the difference to the step before, if it is known. */
  readonly change?: number;
  /** A `square` below this is rounding error. */
  readonly negligible?: number;
}

/** Two steps are compared if the squared estimate has fallen by this factor between them. */
const FALL = 2.5;
/** On coarser meshes the factor still rises, as the smooth part of the error goes and that of singularities stays. */
const FEWEST_ELEMENTS = 200;
/** An estimate below this share of the energy shows that the solution lies in the space. */
const EXACT = 1e-12;

/** The sizes that errors are relative to. An eigenvalue near zero, as of a rigid motion, is judged against the others. */
function sizesOf(values: readonly number[]): number[] {
  return values.map((value) => Math.max(Math.abs(value), 1e-4 * largestSize(values)));
}

/** The latest step before `to` whose squared estimate is larger by `FALL`, and the relative error per squared estimate since. */
function calibration(steps: readonly Measurement[], to: number, sizes: readonly number[]) {
  const from = steps.findLastIndex(({ square }, k) => k < to && square >= FALL * steps[to].square);
  if (from < 0) return undefined;
  const changes = steps[to].values.map((value, k) => Math.abs(value - steps[from].values[k]) / sizes[k]);
  // Errors from given loads lower the energy and those from given values raise it, so its change can hide them.
  const distance = sumOf(steps.slice(from + 1, to + 1).map(({ change = 0 }) => change)) / sizes[0];
  return { from, factor: Math.max(distance, ...changes) / (steps[from].square - steps[to].square) };
}

/** The estimated relative error of the last step. It is undefined until the factor has been measured twice, and on coarse meshes. */
export function estimatedAccuracy(steps: readonly Measurement[]): number | undefined {
  const { elements, values, square, negligible = 0 } = steps[steps.length - 1];
  const sizes = sizesOf(values);
  if (square <= negligible) return 0;
  if (square <= EXACT * smallest(sizes)) return square / smallest(sizes);
  const latest = calibration(steps, steps.length - 1, sizes);
  const earlier = latest && calibration(steps, latest.from, sizes);
  if (!earlier || elements < FEWEST_ELEMENTS) return undefined;
  return Math.max(latest.factor, earlier.factor) * square;
}
