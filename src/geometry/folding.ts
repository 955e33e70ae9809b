import { largest, largestSize, productOf, smallest, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { pointText, short } from "../base/wording.js";
import { determinant } from "../linalg/small.js";
import { breaksOf } from "./basis.js";
import { type Patch, pointAt, sampleGrid, subdivide } from "./patch.js";

/** A fold that holds at most these shares of the measure and of the parameter box is a sliver. */
const SLIVER = { measure: 1e-3, parameters: 0.02 };

/** Points that fill each knot span, and reach almost to its ends. */
function gridOf(shape: Patch, perSpan: (degree: number, spans: number) => number): number[][] {
  const most = 1e6 ** (1 / shape.bases.length);
  return shape.bases.map((basis) => {
    const breaks = breaksOf(basis);
    const spans = breaks.length - 1;
    const parts = Math.max(1, Math.min(perSpan(basis.degree, spans), Math.floor(most / spans)));
    return breaks
      .slice(1)
      .flatMap((end, i) => subdivide([breaks[i] + 1e-9 * (end - breaks[i]), end - 1e-9 * (end - breaks[i])], parts));
  });
}

/** The Jacobian determinant, or on a surface the element of area, and the most that tangents of those lengths could span. */
function jacobians(shape: Patch, grid: number[][]): { values: Float64Array; bound: number } {
  const tangents = shape.bases.map((_, direction) => sampleGrid(shape, grid, direction));
  const square = shape.bases.length === shape.physicalDimension;
  const rows = tangents.map(() => tangents.map(() => 0));
  const values = tangents[0][0].map((_, i) => {
    for (let a = 0; a < rows.length; a++) {
      for (let b = 0; b < rows.length; b++) {
        rows[a][b] = square
          ? tangents[a][b][i]
          : tangents[a].reduce((sum, part, k) => sum + part[i] * tangents[b][k][i], 0);
      }
    }
    return square ? determinant(rows) : Math.sqrt(Math.max(0, determinant(rows)));
  });
  return {
    values,
    bound: productOf(tangents.map((parts) => largest(parts.map((part) => largestSize(part))))),
  };
}

/** The range of the Jacobian on a coarse grid, and whether it is more than rounding. */
function coarseRange(shape: Patch): { low: number; high: number; extended: boolean } {
  const dimension = shape.bases.length;
  const { values, bound } = jacobians(
    shape,
    gridOf(shape, (degree) => dimension * degree - Number(!shape.rational)),
  );
  const high = largest(values);
  const low = smallest(values);
  return { low, high, extended: Math.max(high, -low) > (dimension === shape.physicalDimension ? 1e-13 : 1e-7) * bound };
}

/** Whether a patch has a length, an area or a volume. */
export function hasExtent(shape: Patch): boolean {
  return coarseRange(shape).extended;
}

/**
 * Throws if the map of a patch folds over or has no extent, and returns a warning if it folds in a sliver only. The
 * Jacobian is sampled on a grid that depends on the patch alone, and on a much finer one if it comes near zero.
 */
export function checkFolding(shape: Patch, name: string): string | undefined {
  const dimension = shape.bases.length;
  const { low, high, extended } = coarseRange(shape);
  const square = dimension === shape.physicalDimension;
  if (!extended) {
    const measure = ["length", "area", "volume"][Math.min(2, dimension - 1)];
    throw new KnotspanError("invalid-geometry", `${name} has no ${measure}. Check its control points and their order.`);
  }
  if (!square || low > 0.2 * high || high < 0.2 * low) return undefined;

  const grid = gridOf(shape, (degree, spans) =>
    Math.max(2 * dimension * degree, Math.ceil([512, 96, 20, 8][dimension - 1] / spans)),
  );
  const { values } = jacobians(shape, grid);
  const sign = Math.sign(values.reduce((sum, value) => sum + value, 0)) || 1;
  // Rounded control points leave a Jacobian that should vanish a little to either side of zero.
  const noise = 1e-6 * Math.max(high, -low);
  let total = 0;
  let folded = 0;
  let count = 0;
  let worst = 0;
  for (const [i, value] of values.entries()) {
    total += Math.abs(value);
    if (sign * value < -noise) {
      folded += Math.abs(value);
      count += 1;
    }
    if (sign * value < sign * values[worst]) worst = i;
  }
  if (count === 0) return undefined;
  const sizes = grid.map((points) => points.length);
  const where = pointText(
    pointAt(
      shape,
      tabulate(dimension, (k) => grid[k][Math.floor(worst / productOf(sizes.slice(0, k))) % sizes[k]]),
    ),
  );
  if (folded <= SLIVER.measure * total && count <= SLIVER.parameters * values.length) {
    return `The map of ${name} folds over in a sliver near ${where}. Derivatives of the solution are unreliable there.`;
  }
  throw new KnotspanError(
    "invalid-geometry",
    `${name} is folded: its Jacobian changes sign near ${where}, in ${short((100 * count) / values.length, 2)} % of its parameter box. ` +
      "Check the order of the control points (the first index runs fastest), or move those near that point.",
  );
}
