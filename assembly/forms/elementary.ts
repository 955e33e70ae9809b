import { V } from "../memory";

// Pi and log 2 split into parts with trailing zeros, whose small integer multiples are exact (Cody and Waite 1980).
const PI_HIGH = 3.1415926534682512;
const PI_MIDDLE = 1.2154201012607932e-10;
const PI_LOW = 4.044532497591901e-21;
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
/** Adding this leaves a small whole number in the low bits of a double. */
const SHIFT = 6755399441055744.0;

/** Elementary functions of two doubles at once. Arguments outside the reduced range go to the scalar library. */
export class Elementary {
  @inline private static step(sum: v128, x: v128, coefficient: f64): v128 {
    return V.madd(sum, x, f64x2.splat(coefficient));
  }

  @inline private static within(x: v128, limit: f64): bool {
    return i64x2.all_true(f64x2.lt(f64x2.abs(x), f64x2.splat(limit)));
  }

  /** (-1)^k sin(x - turns * pi), by the Taylor series on [-pi/2, pi/2]. */
  @inline private static reducedSine(x: v128, turns: v128, k: v128): v128 {
    let r = f64x2.sub(x, f64x2.mul(turns, f64x2.splat(PI_HIGH)));
    r = f64x2.sub(r, f64x2.mul(turns, f64x2.splat(PI_MIDDLE)));
    r = f64x2.sub(r, f64x2.mul(turns, f64x2.splat(PI_LOW)));
    const s = f64x2.mul(r, r);
    let sum = Elementary.step(f64x2.splat(1.0 / 51090942171709440000.0), s, -1.0 / 121645100408832000.0);
    sum = Elementary.step(Elementary.step(sum, s, 1.0 / 355687428096000.0), s, -1.0 / 1307674368000.0);
    sum = Elementary.step(Elementary.step(sum, s, 1.0 / 6227020800.0), s, -1.0 / 39916800.0);
    sum = Elementary.step(Elementary.step(sum, s, 1.0 / 362880.0), s, -1.0 / 5040.0);
    sum = Elementary.step(Elementary.step(sum, s, 1.0 / 120.0), s, -1.0 / 6.0);
    return v128.xor(V.madd(f64x2.mul(sum, s), r, r), i64x2.shl(f64x2.add(k, f64x2.splat(SHIFT)), 63));
  }

  @inline static sin(x: v128): v128 {
    if (!Elementary.within(x, 1e5))
      return f64x2(Math.sin(f64x2.extract_lane(x, 0)), Math.sin(f64x2.extract_lane(x, 1)));
    const k = f64x2.nearest(f64x2.mul(x, f64x2.splat(1 / Math.PI)));
    return Elementary.reducedSine(x, k, k);
  }

  @inline static cos(x: v128): v128 {
    if (!Elementary.within(x, 1e5))
      return f64x2(Math.cos(f64x2.extract_lane(x, 0)), Math.cos(f64x2.extract_lane(x, 1)));
    const k = f64x2.ceil(f64x2.mul(x, f64x2.splat(1 / Math.PI)));
    return Elementary.reducedSine(x, f64x2.sub(k, f64x2.splat(0.5)), k);
  }

  @inline static exp(x: v128): v128 {
    if (!Elementary.within(x, 700))
      return f64x2(Math.exp(f64x2.extract_lane(x, 0)), Math.exp(f64x2.extract_lane(x, 1)));
    const k = f64x2.nearest(f64x2.mul(x, f64x2.splat(Math.LOG2E)));
    const r = f64x2.sub(f64x2.sub(x, f64x2.mul(k, f64x2.splat(LN2_HIGH))), f64x2.mul(k, f64x2.splat(LN2_LOW)));
    let sum = Elementary.step(f64x2.splat(1.0 / 6227020800.0), r, 1.0 / 479001600.0);
    sum = Elementary.step(Elementary.step(sum, r, 1.0 / 39916800.0), r, 1.0 / 3628800.0);
    sum = Elementary.step(Elementary.step(sum, r, 1.0 / 362880.0), r, 1.0 / 40320.0);
    sum = Elementary.step(Elementary.step(sum, r, 1.0 / 5040.0), r, 1.0 / 720.0);
    sum = Elementary.step(Elementary.step(sum, r, 1.0 / 120.0), r, 1.0 / 24.0);
    sum = Elementary.step(Elementary.step(sum, r, 1.0 / 6.0), r, 0.5);
    sum = Elementary.step(Elementary.step(sum, r, 1), r, 1);
    return f64x2.mul(sum, i64x2.shl(f64x2.add(k, f64x2.splat(SHIFT + 1023)), 52));
  }
}
