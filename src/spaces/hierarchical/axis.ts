// The B-splines of all levels in one direction, cell by cell. No level is ever built as a whole.
import { remembered, tabulate } from "../../base/arrays.js";
import { bernsteinBasis, breakpointsOf, type SplineBasis, twoScale } from "../../geometry/basis.js";
import { denseRows } from "../tree/boxes.js";
import { inCellUnits } from "../tree/forest.js";

/** The degree + 1 B-splines that live on an interval. All intervals with the same knots around them share one. */
export interface Stencil {
  readonly id: number;
  /** Its 2 degree + 2 knots, with the interval as [0, 1]. */
  readonly basis: SplineBasis;
  /** The same knots, counted in cells. */
  readonly offsets: readonly number[];
  /** How many of the B-splines end with the interval. */
  readonly ending: number;
  /** From their coefficients to those of Bernstein polynomials. */
  readonly bezier: Float64Array;
  readonly innerKnots: readonly Float64Array[];
  readonly halves: Map<number, Float64Array>;
}

/** The stencil of the interval that starts at `low` in index space. */
export type Axis = (low: number, width: number) => Stencil;

function stencilOf(id: number, basis: SplineBasis, offsets: number[]): Stencil {
  const { degree, knots } = basis;
  return {
    id,
    basis,
    offsets,
    ending: offsets.filter((offset) => offset === 1).length,
    bezier: denseRows(twoScale(basis, bernsteinBasis(degree))),
    innerKnots: tabulate(degree + 1, (a) => knots.slice(a + 1, a + 1 + degree)),
    halves: new Map(),
  };
}

/** New knots stand `multiplicity` times. Axes share their stencils through `known`. */
export function axisOf(basis: SplineBasis, multiplicity: number, known: Map<string, Stencil>): Axis {
  const { degree } = basis;
  const breakpoints = breakpointsOf(basis);
  const breaks = breakpoints.map(({ at }) => at);
  const byMiddle = new Map<number, Stencil>();
  const make = (low: number, width: number) => {
    const walk = (first: number, step: number) => {
      const list: number[] = [];
      for (let offset = first; list.length <= degree; offset += step) {
        const x = low + offset * width;
        list.push(...tabulate(Number.isInteger(x) ? breakpoints[x].multiplicity : multiplicity, () => offset));
      }
      return list.slice(0, degree + 1);
    };
    const offsets = [...walk(0, -1).reverse(), ...walk(1, 1)];
    const knots = offsets.map((offset) => inCellUnits(breaks, low, width, low + offset * width));
    return remembered(known, `${offsets} ${knots.map((knot) => knot.toPrecision(13))}`, () =>
      stencilOf(known.size, { degree, knots: Float64Array.from(knots) }, offsets),
    );
  };
  return (low, width) => byMiddle.get(low + width / 2) ?? remembered(byMiddle, low + width / 2, () => make(low, width));
}

/** From the coefficients on an interval to those of the next level on its lower (0) or upper (1) half. */
export function halving(whole: Stencil, half: Stencil, side: number): Float64Array {
  return remembered(whole.halves, 2 * half.id + side, () => {
    const { degree, knots } = half.basis;
    const rows = twoScale(whole.basis, { degree, knots: knots.map((knot) => (knot + side) / 2) });
    // Truncation needs exact zeros, which the rounding of the knots would blur.
    const cleaned = rows.map(({ values }) => values.map((value) => (value < 1e-11 ? 0 : value)));
    return Float64Array.from(cleaned.flatMap((row) => row.map((value) => value / row.reduce((a, b) => a + b))));
  });
}
