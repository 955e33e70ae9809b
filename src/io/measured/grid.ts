// Measured values on a rectilinear grid, as a function of the coordinates.
import { productOf, stridesOf, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { short } from "../../base/wording.js";

export interface Grid {
  /** The coordinates along each axis, ascending or descending. A grid in space alone serves at all times. */
  readonly axes: readonly (readonly number[])[];
  /** The first axis runs fastest. */
  readonly values: Float64Array;
}

type Lists = number | ArrayLike<Lists>;

function refuse(message: string): never {
  throw new KnotspanError("invalid-problem", message);
}

/** The lengths of lists within lists, the innermost first, and their numbers. */
function flattened(lists: Lists): { sizes: number[]; values: Float64Array } {
  const sizes: number[] = [];
  const values: number[] = [];
  for (let list = lists; typeof list === "object"; list = list[0]) sizes.unshift(list.length);
  const visit = (item: Lists, depth: number, path: string) => {
    if (depth < 0)
      return void values.push(
        typeof item === "number" && Number.isFinite(item) ? item : refuse(`values${path} is not a finite number.`),
      );
    if (typeof item !== "object" || item.length !== sizes[depth])
      refuse(`values${path} must be a list of ${sizes[depth]}, like the first.`);
    for (let i = 0; i < item.length; i++) visit(item[i], depth - 1, `${path}[${i}]`);
  };
  visit(lists, sizes.length - 1, "");
  return { sizes, values: Float64Array.from(values) };
}

/** Without `axes`, the grid spans the box evenly. If the box is `timed`, its last axis may be missing. */
export function gridOfLists(
  lists: Lists,
  given: Grid["axes"] | undefined,
  { min, max }: { min: readonly number[]; max: readonly number[] },
  timed: boolean,
): Grid {
  const { sizes, values } = flattened(lists);
  const axes = given ?? sizes.map((size, k) => tabulate(size, (i) => min[k] + ((max[k] - min[k]) * i) / (size - 1)));
  if (axes.length !== min.length && axes.length !== min.length - Number(timed))
    refuse(
      `the domain has ${min.length} coordinates, but the grid has ${axes.length}. Give one of \`axes\`, or one level of lists, for each.`,
    );
  for (const [k, axis] of axes.entries()) {
    if (axis.length < 2) refuse(`axis ${k} of the grid needs at least two points.`);
    if (axis.some((at, i) => i > 0 && !((at - axis[i - 1]) * (axis[1] - axis[0]) > 0)))
      refuse(`axes[${k}] must ascend or descend throughout.`);
  }
  const lengths = axes.map(({ length }) => length);
  if (sizes.length === 1 ? values.length !== productOf(lengths) : `${sizes}` !== `${lengths}`)
    refuse(
      `the axes call for ${lengths.join(" x ")} values, but there are ${sizes.join(" x ")}. The innermost lists run along x.`,
    );
  return { axes, values };
}

/** Multilinear interpolation. The outermost values also hold for one more spacing, as values at the centres of pixels need. */
export function gridFunction(
  { axes, values }: Grid,
  place: string,
  names: readonly string[],
): (...point: number[]) => number {
  const strides = stridesOf(axes.map(({ length }) => length));
  const shares = new Float64Array(axes.length);
  const blend = (k: number, at: number): number =>
    k < 0 ? values[at] : (1 - shares[k]) * blend(k - 1, at) + shares[k] * blend(k - 1, at + strides[k]);
  return (...point) => {
    let first = 0;
    for (let k = 0; k < axes.length; k++) {
      const axis = axes[k];
      let low = 0;
      for (let high = axis.length - 1; high - low > 1;) {
        const middle = (low + high) >> 1;
        if (axis[middle] <= point[k] === axis[0] < axis[1]) low = middle;
        else high = middle;
      }
      const share = (point[k] - axis[low]) / (axis[low + 1] - axis[low]);
      if (Math.abs(share - 0.5) > 1.5 + 1e-9) {
        throw new KnotspanError(
          "outside-domain",
          `${place}: a value is needed at ${names[k]} = ${short(point[k])}, but the grid runs from ${short(axis[0])} to ${short(axis[axis.length - 1])}. Check its units, or extend it.`,
        );
      }
      shares[k] = Math.max(0, Math.min(1, share));
      first += low * strides[k];
    }
    return blend(axes.length - 1, first);
  };
}
