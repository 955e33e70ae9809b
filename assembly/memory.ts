/** Indexed access to arrays of doubles. */
export class D {
  @inline static at(array: usize, index: i32): usize {
    return array + ((<usize>index) << 3);
  }
  @inline static get(array: usize, index: i32): f64 {
    return load<f64>(D.at(array, index));
  }
  @inline static set(array: usize, index: i32, value: f64): void {
    store<f64>(D.at(array, index), value);
  }
  @inline static add(array: usize, index: i32, value: f64): void {
    D.set(array, index, D.get(array, index) + value);
  }
}

/** Indexed access to arrays of 32-bit integers. */
export class I {
  @inline static at(array: usize, index: i32): usize {
    return array + ((<usize>index) << 2);
  }
  @inline static get(array: usize, index: i32): i32 {
    return load<i32>(I.at(array, index));
  }
  @inline static set(array: usize, index: i32, value: i32): void {
    store<i32>(I.at(array, index), value);
  }
}

/** Pairs of doubles. */
export class V {
  /** a * b + c, fused in the relaxed build. */
  @inline static madd(a: v128, b: v128, c: v128): v128 {
    if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
    return f64x2.add(f64x2.mul(a, b), c);
  }
  @inline static sum(a: v128): f64 {
    return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
  }
  @inline static get(array: usize, index: i32): v128 {
    return v128.load(D.at(array, index));
  }
  @inline static set(array: usize, index: i32, value: v128): void {
    v128.store(D.at(array, index), value);
  }
  /** The doubles at two addresses. */
  @inline static pair(low: usize, high: usize): v128 {
    return v128.load64_lane(high, v128.load64_zero(low), 1);
  }
  /** Adds a pair to the one at an address. */
  @inline static bump(address: usize, value: v128): void {
    v128.store(address, f64x2.add(v128.load(address), value));
  }
}
