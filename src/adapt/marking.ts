import { largest, sequence, sumOf } from "../base/arrays.js";

/** The `count` elements with the largest values. Of equal ones, the first are taken. */
function top(values: Float64Array, ascending: Float64Array, count: number): Int32Array {
  const threshold = ascending[values.length - count];
  let ties = ascending.lastIndexOf(threshold) + 1 - (values.length - count);
  return sequence(values.length).filter((i) => values[i] > threshold || (values[i] === threshold && ties-- > 0));
}

/** The fewest elements whose squared indicators hold the share `theta` of the total (Dörfler 1996). */
function doerflerMark(squares: Float64Array, theta: number): Int32Array {
  const ascending = squares.toSorted();
  // What stays unmarked is summed from the small end, so that nothing is lost to rounding as theta nears 1.
  let unmarked = 0;
  for (let room = (1 - theta) * sumOf(ascending); ascending[unmarked] <= room;) room -= ascending[unmarked++];
  return top(squares, ascending, Math.max(squares.length - unmarked, Number(largest(squares) > 0)));
}

/** From squared indicators to the marked elements, in ascending order. */
export const MARKINGS = {
  doerfler: doerflerMark,
  maximum(squares: Float64Array, theta: number): Int32Array {
    const threshold = theta ** 2 * largest(squares);
    return sequence(squares.length).filter((i) => squares[i] >= threshold && squares[i] > 0);
  },
  percentile: (squares: Float64Array, theta: number) =>
    top(squares, squares.toSorted(), Math.max(1, squares.length - Math.floor(theta * squares.length))),
  uniform: (squares: Float64Array) => sequence(squares.length),
};

/** How elements are chosen for refinement. */
export interface MarkingOptions {
  /**
   * `doerfler` (the default) marks the fewest elements that hold the share `theta` of the squared indicators,
   * `maximum` those whose indicator is at least `theta` times the largest, `percentile` those above the percentile
   * 100 `theta`, and `uniform` all.
   */
  readonly marking?: "doerfler" | "maximum" | "percentile" | "uniform";
  /** 0.5 by default. */
  readonly theta?: number;
}

export function mark(squares: Float64Array, { marking = "doerfler", theta = 0.5 }: MarkingOptions): Int32Array {
  return MARKINGS[marking](squares, theta);
}
