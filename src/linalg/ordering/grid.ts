import { productOf } from "../../base/arrays.js";

/** Boxes of at most this many unknowns are not cut further. */
const LEAF = 20;

/**
 * Nested dissection of a box of indices. In direction k, index i is coupled to those up to `reach[k][i]`. `visit`
 * gets the lower corner and the extent of each group, in the order of elimination.
 */
export function dissectGrid(
  reach: readonly Int32Array[],
  low: readonly number[],
  extent: readonly number[],
  components: number,
  visit: (low: readonly number[], extent: readonly number[]) => void,
): void {
  const size = productOf(extent);
  let best = { cost: Infinity, direction: -1, left: 0, width: 0 };
  for (let direction = 0; direction < extent.length && size * components > LEAF; direction++) {
    for (let left = 1; left < extent[direction]; left++) {
      const width = reach[direction][low[direction] + left - 1] + 1 - low[direction] - left;
      const right = extent[direction] - left - width;
      if (right <= 0) break;
      // The size of the separator, raised where the halves are uneven.
      const cost = (((width + 0.01) / extent[direction]) * (left + right) ** 2) / (left * right);
      if (cost < best.cost) best = { cost, direction, left, width };
    }
  }
  const { direction, left, width } = best;
  if (direction < 0) return visit(low, extent);
  const start = low[direction];
  const length = extent[direction];
  dissectGrid(reach, low, extent.with(direction, left), components, visit);
  dissectGrid(
    reach,
    low.with(direction, start + left + width),
    extent.with(direction, length - left - width),
    components,
    visit,
  );
  visit(low.with(direction, start + left), extent.with(direction, width));
}

/**
 * The entries of the Cholesky factor and the operations to compute it, for nested dissection of a box whose
 * separators are `widths` thick. It takes halves to be equal, and so costs no time.
 */
export function gridFactorCost(
  sizes: readonly number[],
  widths: readonly number[],
  components: number,
): { entries: number; operations: number } {
  const cost = (extent: number[], closed: number[]): [entries: number, operations: number] => {
    const inside = productOf(extent) * components;
    const rim = productOf(extent.map((length, k) => length + closed[k] * widths[k])) * components - inside;
    const ratios = extent.map((length, k) => length / Math.max(widths[k], 0.01));
    const k = ratios.indexOf(Math.max(...ratios));
    const leaf = inside <= LEAF || extent[k] < widths[k] + 2;
    const pivots = leaf ? inside : (inside / extent[k]) * widths[k];
    const own: [number, number] = [pivots * (pivots + rim), pivots ** 3 / 3 + pivots * rim * (pivots + rim)];
    if (leaf) return own;
    // The two halves have this many separators beside them in direction k, on average.
    const [entries, operations] = cost(extent.with(k, (extent[k] - widths[k]) / 2), closed.with(k, 1 + closed[k] / 2));
    return [own[0] + 2 * entries, own[1] + 2 * operations];
  };
  const [entries, operations] = cost(
    [...sizes],
    sizes.map(() => 0),
  );
  return { entries, operations };
}
