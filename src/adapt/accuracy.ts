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
  /** Whether there is no estimator, and `square` is the last change of the values. The estimate is then Aitken's. */
  readonly isChange?: boolean;
}

/** Two steps are compared if the squared estimate has fallen by this factor between them. Single steps gain too unevenly. */
const FALL = 6;
/** On coarser meshes the factor still rises, as the smooth part of the error goes and that of singularities stays. */
const FEWEST_ELEMENTS = 200;
/** The powers of the squared estimate that the error may go as. */
const POWERS = [1, 0.9, 0.8, 0.7, 0.6, 0.5];
/** An estimate below this share of the energy shows that the solution lies in the space. */
const EXACT = 1e-12;

/** The sizes that errors are relative to. An eigenvalue near zero, as of a rigid motion, is judged against the others. */
function sizesOf(values: readonly number[]): number[] {
  return values.map((value) => Math.max(Math.abs(value), 1e-4 * largestSize(values)));
}

/** The error that was removed between two steps, and the factor by which the squared estimate fell. */
interface Stretch {
  readonly from: number;
  readonly removed: number;
  readonly fall: number;
}

/** The shortest stretch up to the step `to` over which the squared estimate falls by `FALL`. */
function stretchTo(steps: readonly Measurement[], to: number, sizes: readonly number[]): Stretch | undefined {
  const from = steps.findLastIndex(({ square }, k) => k < to && square >= FALL * steps[to].square);
  if (from < 0) return undefined;
  const changes = steps[to].values.map((value, k) => Math.abs(value - steps[from].values[k]) / sizes[k]);
  // Errors from given loads lower the energy and those from given values raise it, so its change can hide them.
  const distance = sumOf(steps.slice(from + 1, to + 1).map(({ change = 0 }) => change)) / sizes[0];
  return { from, removed: Math.max(distance, ...changes), fall: steps[from].square / steps[to].square };
}

/** The error that is left after a stretch, if errors go as the squared estimate to a power. */
function errorAfter({ removed, fall }: Stretch, power: number): number {
  return removed / (fall ** power - 1);
}

/** The estimated relative error of the last step. It is undefined until there are two stretches to compare, and on coarse meshes. */
export function estimatedAccuracy(steps: readonly Measurement[]): number | undefined {
  const { elements, values, square, negligible = 0, isChange } = steps[steps.length - 1];
  const sizes = sizesOf(values);
  if (square <= negligible) return 0;
  if (square <= EXACT * smallest(sizes)) return square / smallest(sizes);
  const latest = stretchTo(steps, steps.length - 1, sizes);
  const earlier = latest && stretchTo(steps, latest.from, sizes);
  if (!earlier || elements < FEWEST_ELEMENTS) return undefined;
  if (isChange) return errorAfter(latest, 1);
  // The power is 1 for a sound estimator. It is lower while the estimate falls faster than the error, and both stretches then
  // agree on what is left only for that lower power.
  const leftBy = (power: number) => errorAfter(earlier, power) / latest.fall ** power;
  const power = POWERS.find((own) => leftBy(own) >= errorAfter(latest, own));
  return power === undefined
    ? errorAfter(latest, smallest(POWERS))
    : Math.sqrt(leftBy(power) * errorAfter(latest, power));
}
