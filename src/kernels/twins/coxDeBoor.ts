import { heap } from "../heap.js";

/**
 * The B-splines that live on knot span `spans[q]`, and their derivatives up to `order`, at each of the points.
 * Derivative r of the i-th one at point q goes to `out[(r * count + q) * (degree + 1) + i]`; derivatives above the
 * degree are not written. `scratch` is room for 2 (degree + 1) (order + 3) doubles.
 */
// prettier-ignore
export function coxDeBoor(
  degree: number, order: number, knots: number, count: number, points: number, spans: number, out: number, _scratch: number,
): void {
  const { f64, i32 } = heap();
  for (let q = 0; q < count; q++) {
    const x = f64[(points >>> 3) + q], span = (knots >>> 3) + i32[(spans >>> 2) + q];
    for (let r = 0; r <= Math.min(order, degree); r++) {
      const row = (out >>> 3) + (r * count + q) * (degree + 1);
      f64[row] = 1;
      // The last r levels take the derivative formula in place of the recurrence for values.
      for (let level = 1; level <= degree; level++) {
        const differentiates = level > degree - r;
        let carry = 0;
        for (let i = 0; i < level; i++) {
          const left = f64[span + 1 - level + i], right = f64[span + 1 + i];
          const share = f64[row + i] / (right - left);
          f64[row + i] = carry + (differentiates ? -level : right - x) * share;
          carry = (differentiates ? level : x - left) * share;
        }
        f64[row + level] = carry;
      }
    }
  }
}
