import { D, I, V } from "../memory";

// Two points at a time, one in each lane.
// prettier-ignore
export function coxDeBoor(
  degree: i32, order: i32, knots: usize, count: i32, points: usize, spans: usize, out: usize, scratch: usize,
): void {
  const width = degree + 1, window = scratch, rows = D.at(window, 4 * width);
  const zero = f64x2.splat(0), one = f64x2.splat(1);
  order = min(order, degree);
  for (let q = 0; q < count; q += 2) {
    const next = min(q + 1, count - 1);
    const x = V.pair(D.at(points, q), D.at(points, next));
    const low = D.at(knots, I.get(spans, q) - degree + 1), high = D.at(knots, I.get(spans, next) - degree + 1);
    for (let i = 0; i < 2 * degree; i++) V.set(window, 2 * i, V.pair(D.at(low, i), D.at(high, i)));
    V.set(rows, 0, one);
    for (let level = 1; level <= degree; level++) {
      // Row r takes its last r levels by the derivative formula, so it starts as a copy of the values.
      const live = order - (degree - level);
      if (live > 0) for (let i = 0; i < level; i++) V.set(rows, 2 * ((degree - level + 1) * width + i), V.get(rows, 2 * i));
      const factor = f64x2.splat(<f64>level);
      let carry = zero;
      for (let i = 0; i < level; i++) {
        const left = V.get(window, 2 * (degree - level + i)), right = V.get(window, 2 * (degree + i));
        const inverse = f64x2.div(one, f64x2.sub(right, left));
        const share = f64x2.mul(V.get(rows, 2 * i), inverse);
        V.set(rows, 2 * i, V.madd(f64x2.sub(right, x), share, carry));
        carry = f64x2.mul(f64x2.sub(x, left), share);
        for (let r = degree - level + 1; r <= order; r++) {
          const at = 2 * (r * width + i);
          V.set(rows, at, f64x2.mul(V.get(rows, at), f64x2.mul(factor, inverse)));
        }
      }
      V.set(rows, 2 * level, carry);
      for (let r = degree - level + 1; r <= order; r++) {
        let previous = zero;
        for (let i = 0; i <= level; i++) {
          const slope = i < level ? V.get(rows, 2 * (r * width + i)) : zero;
          V.set(rows, 2 * (r * width + i), f64x2.sub(previous, slope));
          previous = slope;
        }
      }
    }
    for (let r = 0; r <= order; r++) {
      const first = D.at(out, (r * count + q) * width), second = D.at(out, (r * count + next) * width);
      for (let i = 0; i < width; i++) {
        const value = V.get(rows, 2 * (r * width + i));
        v128.store64_lane(D.at(second, i), value, 1);
        v128.store64_lane(D.at(first, i), value, 0);
      }
    }
  }
}
