// Values of basis functions at the points of a rule, as the band matrices that the kernel `contract` applies.
import { remembered, sequence } from "../base/arrays.js";
import { knotSpan, type SplineBasis } from "../geometry/basis.js";
import { address, type Workspace } from "../kernels/workspace.js";
import type { LocalBasis, Rule } from "../spaces/blocks.js";

type Derivative = readonly number[];

/** At point q live the `width` functions from `offset + first[q]` on. `first` ascends from 0, and all are below `size`. */
export interface Tabulation {
  readonly offset: number;
  readonly size: number;
  readonly width: number;
  readonly first: Int32Array;
  /** As [point, function]. */
  values(derivative: Derivative): Float64Array;
}

/** A derivative of the degree + 1 B-splines on the knot span of each point, as [point, function], in the workspace. */
export function splineValues(
  ws: Workspace,
  { degree, knots }: SplineBasis,
  points: Float64Array,
  spans: Int32Array,
  order: number,
): Float64Array {
  const length = points.length * (degree + 1);
  const out = ws.doubles((order + 1) * length);
  const knotsAt = address(ws.copy(knots));
  const pointsAt = address(ws.copy(points));
  const spansAt = address(ws.copy(spans));
  const work = address(ws.rawDoubles(2 * (degree + 1) * (order + 3)));
  ws.kernels.coxDeBoor(degree, order, knotsAt, points.length, pointsAt, spansAt, address(out), work);
  return out.subarray(order * length);
}

/**
 * Tabulates B-splines at the points of a rule. For a point at an end of the range, only the `keep` functions next to that end are
 * taken.
 */
export function tabulateSplines(ws: Workspace, basis: SplineBasis, { points }: Rule, keep = Infinity): Tabulation {
  const { degree, knots } = basis;
  const spans = new Int32Array(points.length);
  for (let q = 0, span = degree; q < points.length; spans[q++] = span) {
    if (!(knots[span] <= points[q] && points[q] < knots[span + 1])) span = knotSpan(basis, points[q]);
  }
  const width = Math.min(keep, degree + 1);
  const skipped = points[0] > knots[0] ? degree + 1 - width : 0;
  const tables = new Map<number, Float64Array>();
  const compute = (order: number) =>
    ws.scope((scratch) =>
      splineValues(scratch, basis, points, spans, order).slice(skipped, skipped + points.length * width),
    );
  return {
    offset: spans[0] - degree + skipped,
    size: spans[spans.length - 1] - spans[0] + width,
    width,
    first: spans.map((span) => span - spans[0]),
    values: ({ length }) => remembered(tables, length, () => compute(length)),
  };
}

export function tabulateLocal(basis: LocalBasis, { points, weights }: Rule): Tabulation {
  return {
    offset: 0,
    size: basis.size,
    width: basis.size,
    first: new Int32Array(weights.length),
    values: (derivative) => basis.values(points, derivative),
  };
}

/** One function per point, which is 1 there and 0 at the others. Integrating against these gives the values at the points. */
export function tabulateDeltas({ weights: { length } }: Rule): Tabulation {
  return { offset: 0, size: length, width: 1, first: sequence(length), values: () => new Float64Array(length).fill(1) };
}

/** Matrices that share a band, one for each derivative or pair of derivatives. */
export interface Band {
  readonly rows: number;
  /** For each row: its first column, its length, and where its entries start. It is in the workspace. */
  readonly layout: Int32Array;
  /** The address of the entries. */
  table(test: Derivative, trial: Derivative): number;
}

/** Lays out rows of the given first columns and lengths one after the other. */
export function layoutOf(rows: number, first: (row: number) => number, end: (row: number) => number): Int32Array {
  const layout = new Int32Array(3 * rows);
  for (let row = 0, at = 0; row < rows; row++) {
    layout[3 * row] = first(row);
    layout[3 * row + 2] = at;
    at += layout[3 * row + 1] = Math.max(0, end(row) - layout[3 * row]);
  }
  return layout;
}

/** The number of entries in a layout. */
export function entriesIn(layout: Int32Array): number {
  return layout[layout.length - 2] + layout[layout.length - 1];
}

function bandOf(
  ws: Workspace,
  layout: Int32Array,
  entries: (test: Derivative, trial: Derivative) => Float64Array,
): Band {
  const tables = new Map<string, number>();
  return {
    rows: layout.length / 3,
    layout: ws.copy(layout),
    table: (test, trial) => remembered(tables, `${test}|${trial}`, () => address(ws.inside(entries(test, trial)))),
  };
}

/** From coefficients to values at the points. */
export function evaluationBand(ws: Workspace, { offset, first, width, values }: Tabulation): Band {
  return bandOf(
    ws,
    layoutOf(
      first.length,
      (q) => offset + first[q],
      (q) => offset + first[q] + width,
    ),
    values,
  );
}

/** For each function, the range of points in its support, from `start` up to `end`. */
function supports({ size, first, width }: Tabulation): { start: Int32Array; end: Int32Array } {
  const start = new Int32Array(size);
  const end = new Int32Array(size);
  for (let i = 0, low = 0, high = 0; i < size; i++) {
    while (low < first.length && first[low] + width <= i) low++;
    while (high < first.length && first[high] <= i) high++;
    start[i] = low;
    end[i] = high;
  }
  return { start, end };
}

/** From values at the points to their integrals against each function. */
export function testBand(ws: Workspace, test: Tabulation, weights: Float64Array): Band {
  const { start, end } = supports(test);
  const layout = layoutOf(
    test.size,
    (i) => start[i],
    (i) => end[i],
  );
  return bandOf(ws, layout, (derivative) => {
    const values = test.values(derivative);
    const entries = new Float64Array(entriesIn(layout));
    for (let i = 0, at = 0; i < test.size; i++) {
      for (let q = start[i]; q < end[i]; q++) entries[at++] = weights[q] * values[q * test.width + i - test.first[q]];
    }
    return entries;
  });
}

/** The layout of the matrix that couples test functions (rows) to the trial functions that share a point with them. */
export function couplingOf(test: Tabulation, trial: Tabulation): Int32Array {
  const { start, end } = supports(test);
  return layoutOf(
    test.size,
    (i) => trial.first[start[i]] ?? 0,
    (i) => (end[i] > start[i] ? trial.first[end[i] - 1] + trial.width : 0),
  );
}

/** From values at the points to their integrals against each pair of functions, in the order of a coupling. */
export function pairBand(
  ws: Workspace,
  test: Tabulation,
  trial: Tabulation,
  weights: Float64Array,
  coupling = couplingOf(test, trial),
): Band {
  const own = supports(test);
  const other = supports(trial);
  const rows = new Int32Array(entriesIn(coupling));
  const columns = new Int32Array(entriesIn(coupling));
  for (let i = 0, pair = 0; i < test.size; i++) {
    for (let j = 0; j < coupling[3 * i + 1]; j++, pair++) {
      rows[pair] = i;
      columns[pair] = coupling[3 * i] + j;
    }
  }
  const layout = layoutOf(
    rows.length,
    (pair) => Math.max(own.start[rows[pair]], other.start[columns[pair]]),
    (pair) => Math.min(own.end[rows[pair]], other.end[columns[pair]]),
  );
  // Where the values of the functions at each point would start, if all were stored.
  const [leftStart, rightStart] = [test, trial].map(({ first, width }) => first.map((from, q) => q * width - from));
  return bandOf(ws, layout, (testDerivative, trialDerivative) => {
    const left = test.values(testDerivative);
    const right = trial.values(trialDerivative);
    const entries = ws.rawDoubles(entriesIn(layout));
    for (let pair = 0, at = 0; pair < rows.length; pair++) {
      const i = rows[pair];
      const j = columns[pair];
      for (let q = layout[3 * pair], end = q + layout[3 * pair + 1]; q < end; q++)
        entries[at++] = weights[q] * (left[leftStart[q] + i] * right[rightStart[q] + j]);
    }
    return entries;
  });
}
