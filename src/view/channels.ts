// The scalars in some samples that can give a colour.
import { productOf, tabulate } from "../base/arrays.js";
import type { Samples } from "../forms/sampling.js";

export interface Channel {
  readonly name: string;
  /** Whether there is a value for each element, and not for each point. */
  readonly perElement: boolean;
  /** Whether it comes from derivatives, which may be unbounded at a corner. */
  readonly derived: boolean;
  values(): Float64Array;
}

/** The values that the colours span, within the least and the most that there are. */
export interface ColourRange {
  readonly low: number;
  readonly high: number;
  readonly least: number;
  readonly most: number;
}

/** For each run of `width` values, what `of` makes of its start. */
function perPoint(values: Float64Array, width: number, of: (at: number) => number): Float64Array {
  const result = new Float64Array(values.length / width);
  for (let i = 0; i < result.length; i++) result[i] = of(i * width);
  return result;
}

export function magnitudes(values: Float64Array, width: number): Float64Array {
  return perPoint(values, width, (at) => {
    let sum = 0;
    for (let k = at; k < at + width; k++) sum += values[k] * values[k];
    return Math.sqrt(sum);
  });
}

export function channelsOf({ quantities, elementData, physicalDimension }: Samples): Channel[] {
  const atPoints = quantities.flatMap(({ name, shape, values }, index): Channel[] => {
    const width = productOf(shape);
    const kind = { perElement: false, derived: index > 0 };
    if (width === 1) return [{ name, ...kind, values: () => values }];
    const suffix = (k: number) =>
      shape
        .map((length, axis) => {
          const i = Math.floor(k / productOf(shape.slice(axis + 1))) % length;
          return length === physicalDimension ? "xyz"[i] : `[${i}]`;
        })
        .join("");
    return [
      { name: `|${name}|`, ...kind, values: () => magnitudes(values, width) },
      ...tabulate(width, (k) => ({
        name: `${name} ${suffix(k)}`,
        ...kind,
        values: () => perPoint(values, width, (at) => values[at + k]),
      })),
    ];
  });
  const onElements = Object.entries(elementData).map(([name, values]) => ({
    name,
    perElement: true,
    derived: false,
    values: () => values,
  }));
  return [...atPoints, ...onElements];
}

export function boundsOf(values: ArrayLike<number>): [number, number] {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return [least, most];
}

/** All values, but for a derived quantity without a peak so narrow and high that it would take most of the colours. */
export function colourRange(values: Float64Array, derived: boolean): ColourRange {
  const [least, most] = boundsOf(values);
  // A constant gets the middle colour, and its rounding errors get none.
  const size = Math.max(-least, most);
  if (most - least <= 1e-10 * size) return { low: least - (size || 1), high: most + (size || 1), least, most };
  if (!derived) return { low: least, high: most, least, most };
  const stride = Math.ceil(values.length / 20_000);
  const sorted = values.filter((_, i) => i % stride === 0).sort();
  const [low, high] = [0.005, 0.995].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  const far = high - low > 1e-10 * size ? (high - low) / 2 : Infinity;
  return { low: low - least > far ? low : least, high: most - high > far ? high : most, least, most };
}

/** A round step that cuts a range into about `count` parts. */
export function roundStep({ low, high }: ColourRange, count: number): number {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => 1.5 * factor * power > rough) ?? 10);
}
