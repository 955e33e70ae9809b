// What a reproduction is made of.
import { sumOf } from "../base/arrays.js";

/** How near our value must be. `"shown"` is for one that is only put beside its reference, such as a rate that has not set in. */
export type Agreement =
  | "exact"
  | "shown"
  | { readonly digits: number }
  | { readonly within: number }
  | { readonly relative: number }
  | { readonly above: number }
  | { readonly below: number };

export interface Figure {
  readonly name: string;
  readonly ours: number;
  readonly reference: number;
  /** `paper` if the reference is published there, and `check` if it was worked out independently of it and of this library. */
  readonly source: "paper" | "check";
  readonly agreement: Agreement;
}

/** Our value beside the paper's. One that is missing counts as missed. */
export function published(name: string, ours: number | undefined, reference: number, agreement: Agreement): Figure {
  return { name, ours: ours ?? NaN, reference, source: "paper", agreement };
}

/** Our value beside an independent one. */
export function checked(...parts: Parameters<typeof published>): Figure {
  return { ...published(...parts), source: "check" };
}

export interface Settings {
  /** Whether to go to the paper's sizes, however long that takes. */
  readonly full: boolean;
  /** The folder with the files that a reproduction `needs`. */
  readonly data: string;
}

/** One table or experiment of a paper. */
export interface Reproduction {
  /** The method, a hyphen and a word, such as `thb-closure`. */
  readonly name: string;
  readonly title: string;
  /** By authors, title and year. */
  readonly paper: string;
  /** Files that are not part of the package, by their paths in the data folder. */
  readonly needs?: readonly string[];
  /** What a reader must know to judge the figures. */
  readonly note?: string;
  figures(settings: Settings): AsyncIterable<Figure>;
}

/** Whether a figure agrees with its reference. With `digits`, it may be off by half a unit of the last. */
export function agrees({ ours, reference, agreement }: Figure): boolean {
  const gap = Math.abs(ours - reference);
  if (agreement === "shown") return Number.isFinite(ours);
  if (agreement === "exact") return gap === 0;
  if ("above" in agreement) return ours <= (1 + agreement.above) * reference;
  if ("below" in agreement) return ours >= (1 - agreement.below) * reference;
  if ("within" in agreement) return gap <= agreement.within;
  if ("relative" in agreement) return gap <= agreement.relative * Math.abs(reference);
  return gap <= 0.5 * 10 ** (Math.floor(Math.log10(Math.abs(reference))) + 1 - agreement.digits);
}

/** The s for which y ~ x^-s fits best, by least squares on the logarithms. */
export function rateOf(points: readonly (readonly [x: number, y: number])[]): number {
  const [xs, ys] = [0, 1].map((k) => {
    const logs = points.map((point) => Math.log(point[k]));
    return logs.map((value) => value - sumOf(logs) / logs.length);
  });
  return -sumOf(xs.map((x, i) => x * ys[i])) / sumOf(xs.map((x) => x * x));
}
