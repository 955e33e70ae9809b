import { D, V } from "../memory";

/** Two adjacent lines of an array, one in each SIMD lane. If their number is odd, the last fills both lanes. */
class Lines {
  @inline static get(array: usize, index: i32, both: bool): v128 {
    return both ? V.get(array, index) : v128.load64_splat(D.at(array, index));
  }
  @inline static set(array: usize, index: i32, both: bool, value: v128): void {
    if (both) V.set(array, index, value);
    else v128.store64_lane(D.at(array, index), value, 0);
  }
}

export function pencilFactor(
  lines: i32,
  n: i32,
  width: i32,
  count: i32,
  bands: usize,
  weights: usize,
  factor: usize,
): void {
  const row = width + 1;
  for (let i = 0; i < n; i++) {
    const reach = min(i, width);
    for (let line = 0; line < lines; line += 2) {
      const both = line + 1 < lines;
      const own = D.at(factor, line);
      for (let a = reach; a >= 0; a--) {
        let sum = f64x2.splat(0);
        for (let k = 0; k < count; k++)
          sum = V.madd(
            Lines.get(weights, k * lines + line, both),
            f64x2.splat(D.get(bands, (k * n + i) * row + a)),
            sum,
          );
        for (let b = reach; b > a; b--) {
          const left = Lines.get(own, (i * row + b) * lines, both);
          sum = f64x2.sub(sum, f64x2.mul(left, Lines.get(own, ((i - a) * row + b - a) * lines, both)));
        }
        if (a == 0) sum = f64x2.div(f64x2.splat(1), f64x2.sqrt(sum));
        else sum = f64x2.mul(sum, Lines.get(own, (i - a) * row * lines, both));
        Lines.set(own, (i * row + a) * lines, both, sum);
      }
    }
  }
}

export function pencilSolve(lines: i32, n: i32, width: i32, factor: usize, x: usize): void {
  const row = width + 1;
  for (let i = 0; i < n; i++) {
    for (let line = 0; line < lines; line += 2) {
      const both = line + 1 < lines;
      let sum = Lines.get(x, i * lines + line, both);
      for (let a = min(i, width); a > 0; a--) {
        const entry = Lines.get(factor, (i * row + a) * lines + line, both);
        sum = f64x2.sub(sum, f64x2.mul(entry, Lines.get(x, (i - a) * lines + line, both)));
      }
      Lines.set(x, i * lines + line, both, f64x2.mul(sum, Lines.get(factor, i * row * lines + line, both)));
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let line = 0; line < lines; line += 2) {
      const both = line + 1 < lines;
      let sum = Lines.get(x, i * lines + line, both);
      for (let a = min(n - 1 - i, width); a > 0; a--) {
        const entry = Lines.get(factor, ((i + a) * row + a) * lines + line, both);
        sum = f64x2.sub(sum, f64x2.mul(entry, Lines.get(x, (i + a) * lines + line, both)));
      }
      Lines.set(x, i * lines + line, both, f64x2.mul(sum, Lines.get(factor, i * row * lines + line, both)));
    }
  }
}

export function pencilLuFactor(
  lines: i32,
  n: i32,
  width: i32,
  count: i32,
  bands: usize,
  weights: usize,
  factor: usize,
): void {
  const row = 2 * width + 1;
  for (let i = 0; i < n; i++) {
    const low = max(0, i - width);
    const high = min(n - 1, i + width);
    for (let line = 0; line < lines; line += 2) {
      const both = line + 1 < lines;
      const own = D.at(factor, line);
      for (let j = low; j <= high; j++) {
        let sum = f64x2.splat(0);
        for (let k = 0; k < count; k++)
          sum = V.madd(
            Lines.get(weights, k * lines + line, both),
            f64x2.splat(D.get(bands, (k * n + i) * row + width + j - i)),
            sum,
          );
        for (let m = max(low, j - width); m < min(i, j); m++) {
          const left = Lines.get(own, (i * row + width + m - i) * lines, both);
          sum = f64x2.sub(sum, f64x2.mul(left, Lines.get(own, (m * row + width + j - m) * lines, both)));
        }
        if (j < i) sum = f64x2.mul(sum, Lines.get(own, (j * row + width) * lines, both));
        else if (j == i) sum = f64x2.div(f64x2.splat(1), sum);
        Lines.set(own, (i * row + width + j - i) * lines, both, sum);
      }
    }
  }
}

export function pencilLuSolve(lines: i32, n: i32, width: i32, factor: usize, x: usize): void {
  const row = 2 * width + 1;
  for (let step = 0; step < 2 * n; step++) {
    const forward = step < n;
    const i = forward ? step : 2 * n - 1 - step;
    const low = forward ? max(0, i - width) : i + 1;
    const high = forward ? i : min(n, i + width + 1);
    for (let line = 0; line < lines; line += 2) {
      const both = line + 1 < lines;
      let sum = Lines.get(x, i * lines + line, both);
      for (let j = low; j < high; j++) {
        const entry = Lines.get(factor, (i * row + width + j - i) * lines + line, both);
        sum = f64x2.sub(sum, f64x2.mul(entry, Lines.get(x, j * lines + line, both)));
      }
      if (!forward) sum = f64x2.mul(sum, Lines.get(factor, (i * row + width) * lines + line, both));
      Lines.set(x, i * lines + line, both, sum);
    }
  }
}
