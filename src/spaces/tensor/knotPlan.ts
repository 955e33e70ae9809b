// The knot vectors of a spline space, made to agree along the interfaces.
import { productOf, remembered, sumOf, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { grouped } from "../../base/wording.js";
import {
  basisRange,
  breakpointsOf,
  breaksOf,
  HIGHEST_DEGREE,
  openBasis,
  parameterAt,
  type SplineBasis,
} from "../../geometry/basis.js";
import type { Patch } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { requireMemory } from "../../kernels/workspace.js";

type PerDirection = number | readonly number[];

/** The mesh and the degree of a spline space. Each is a number, or one for each direction. */
export interface Resolution {
  /** 3 by default. */
  readonly degree?: PerDirection;
  /** The number of continuous derivatives at new knots; degree - 1 by default. */
  readonly continuity?: PerDirection;
  /** Into how many equal parts each knot span of the geometry is cut. By default, enough for a decent picture. */
  readonly subdivisions?: PerDirection;
}

export interface PatchResolutions extends Resolution {
  /** Other values for single patches, by their number. Patches that share a side get the finer knots along it. */
  readonly patches?: Readonly<Record<string, Resolution>>;
}

/** A knot at a share of the range, across which functions have this many continuous derivatives. */
interface Knot {
  readonly share: number;
  readonly smoothness: number;
}

/** Knots of two patches that differ by less than this share of the range are one knot, written with few digits. */
const SAME_KNOT = 1e-6;

function merged(knots: readonly Knot[], tolerance: number): Knot[] {
  const result: Knot[] = [];
  for (const knot of knots.toSorted((a, b) => a.share - b.share)) {
    const last = result.at(-1);
    if (!last || knot.share - last.share > tolerance) result.push(knot);
    else result[result.length - 1] = { share: last.share, smoothness: Math.min(last.smoothness, knot.smoothness) };
  }
  return result;
}

function valuesOf(
  value: PerDirection,
  dimension: number,
  place: string,
  least: number,
  most: (k: number) => number,
): readonly number[] {
  const values = typeof value === "number" ? tabulate(dimension, () => value) : value;
  if (values.length !== dimension)
    throw new KnotspanError(
      "invalid-argument",
      `${place}: expected a number, or one for each of the ${dimension} directions, but got ${values.length}.`,
    );
  for (const [k, entry] of values.entries()) {
    if (Number.isInteger(entry) && entry >= least && entry <= most(k)) continue;
    throw new KnotspanError(
      "invalid-argument",
      `${place}: expected a whole number from ${least}${most(k) < Infinity ? ` to ${most(k)}` : ""}, but got ${entry}.`,
    );
  }
  return values;
}

/** What is asked for in each direction of each patch, the directions of one patch after the other. */
function requests(
  patches: readonly Patch[],
  options: PatchResolutions,
): { degree: number; continuity: number; parts: number }[] {
  const dimension = patches[0].bases.length;
  const stray = Object.keys(options.patches ?? {}).find(
    (key) => !/^(0|[1-9]\d*)$/.test(key) || Number(key) >= patches.length,
  );
  if (stray !== undefined)
    throw new KnotspanError(
      "invalid-argument",
      `patches: there is no patch "${stray}". They count from 0 to ${patches.length - 1}.`,
    );
  const spans = sumOf(patches.map(({ bases }) => productOf(bases.map((basis) => breaksOf(basis).length - 1))));
  const decent = Math.max(1, Math.round(([64, 400, 512, 256][dimension - 1] / spans) ** (1 / dimension)));
  return patches.flatMap((_, index) => {
    const own = options.patches?.[index] ?? {};
    const place = (key: keyof Resolution) => (own[key] === undefined ? key : `patches.${index}.${key}`);
    const degrees = valuesOf(own.degree ?? options.degree ?? 3, dimension, place("degree"), 0, () => HIGHEST_DEGREE);
    const smooth = own.continuity ?? options.continuity ?? degrees.map((degree) => degree - 1);
    const continuity = valuesOf(smooth, dimension, place("continuity"), -1, (k) => degrees[k] - 1);
    const parts = valuesOf(
      own.subdivisions ?? options.subdivisions ?? decent,
      dimension,
      place("subdivisions"),
      1,
      () => Infinity,
    );
    return degrees.map((degree, k) => ({ degree, continuity: continuity[k], parts: parts[k] }));
  });
}

/** The patch and the direction in it of direction k within a side. */
export function alongSide(facet: number, k: number, dimension: number): { patch: number; direction: number } {
  return { patch: Math.floor(facet / (2 * dimension)), direction: k + Number(k >= (facet % (2 * dimension)) >> 1) };
}

/**
 * The bases of each patch, with their continuity at new knots. Directions that run along each other at an interface, however indirectly, get the highest
 * degree, the lowest continuity and all the knots that any of them asks for. `components` is for the check of size.
 */
export function planAxes(
  patches: readonly Patch[],
  interfaces: readonly Interface[],
  options: PatchResolutions,
  components: number,
): { basis: SplineBasis; continuity: number }[][] {
  const dimension = patches[0].bases.length;
  const asked = requests(patches, options);
  const own = patches.flatMap(({ bases }) => bases);
  // Item 2 a is axis a, and item 2 a + 1 the same axis run backwards.
  const sets = new DisjointSets(2 * own.length);
  for (const { facets, directions, reversed } of interfaces) {
    for (const [k, other] of directions.entries()) {
      const [a, b] = [alongSide(facets[0], k, dimension), alongSide(facets[1], other, dimension)].map(
        ({ patch, direction }) => patch * dimension + direction,
      );
      for (const flip of [0, 1]) sets.join(2 * a + flip, 2 * b + (flip ^ Number(reversed[k])));
    }
  }
  const members = new Map<number, number[]>();
  for (let item = 0; item < 2 * own.length; item++) remembered(members, sets.find(item), () => []).push(item);
  const knotsOf = (item: number): Knot[] => {
    const basis = own[item >> 1];
    const [low, high] = basisRange(basis);
    return breakpointsOf(basis).map(({ at, multiplicity }) => ({
      share: (item & 1 ? high - at : at - low) / (high - low),
      smoothness: basis.degree - multiplicity,
    }));
  };
  const plans = new Map(
    [...members].map(([root, items]) => {
      const lists = items.map(knotsOf);
      const closest = lists.reduce(
        (least, list) =>
          list.reduce((gap, knot, i) => (i ? Math.min(gap, Math.abs(knot.share - list[i - 1].share)) : gap), least),
        1,
      );
      const tolerance = Math.min(SAME_KNOT, closest / 4);
      const wishes = items.map((item) => asked[item >> 1]);
      const degree = wishes.reduce((most, wish) => Math.max(most, wish.degree), 0);
      const continuity = wishes.reduce((least, wish) => Math.min(least, wish.continuity), degree);
      return [
        root,
        {
          coarse: merged(lists.flat(), tolerance),
          tolerance,
          degree,
          continuity,
          parts: [...new Set(wishes.map((wish) => wish.parts))],
        },
      ];
    }),
  );
  const planOf = (axis: number) =>
    remembered(plans, sets.find(2 * axis), () => {
      throw new Error("An axis has no plan.");
    });

  const functions = (axis: number) => {
    const { coarse, parts, degree, continuity } = planOf(axis);
    return (coarse.length - 1) * Math.max(...parts) * (degree - continuity) + continuity + 1;
  };
  const unknowns =
    components *
    sumOf(patches.map((_, index) => productOf(tabulate(dimension, (k) => functions(index * dimension + k)))));
  const longest = own.reduce((most, _, axis) => Math.max(most, functions(axis)), 0);
  requireMemory(100 * unknowns + 1000 * longest, `a space of ${grouped(unknowns)} unknowns`, "Use fewer subdivisions.");

  return patches.map(({ bases }, index) =>
    bases.map((basis, k) => {
      const { coarse, tolerance, degree, continuity, parts } = planOf(index * dimension + k);
      const cuts = merged(
        parts.flatMap((count) => tabulate(count, (j) => ({ share: j / count, smoothness: continuity }))),
        1e-12,
      );
      // The patch's own knots keep their exact values, so that its map is smooth on each element.
      const ownKnots = knotsOf(2 * (index * dimension + k));
      const ownBreaks = breaksOf(basis);
      let next = 0;
      const breaks = coarse.map(({ share }) =>
        Math.abs(ownKnots[next]?.share - share) <= tolerance ? ownBreaks[next++] : parameterAt(basis, share),
      );
      const breakpoints = coarse.flatMap(({ smoothness }, i) => [
        { at: breaks[i], multiplicity: degree - Math.min(continuity, Math.max(0, smoothness)) },
        ...(i + 1 < breaks.length ? cuts.slice(1) : []).map(({ share }) => ({
          at: breaks[i] + share * (breaks[i + 1] - breaks[i]),
          multiplicity: degree - continuity,
        })),
      ]);
      return { basis: openBasis(degree, breakpoints), continuity };
    }),
  );
}

/** The bases of `planAxes` alone. */
export function planBases(...args: Parameters<typeof planAxes>): SplineBasis[][] {
  return planAxes(...args).map((axes) => axes.map(({ basis }) => basis));
}
