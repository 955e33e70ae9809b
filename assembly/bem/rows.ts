// The loops over points, two at a time. They may read and write one entry beyond an odd count.
// prettier-ignore
import {
  ADJOINT, DENSITY, DOUBLE, JOB_DIMENSION, JOB_LENGTH, JOB_PANELS, MONOMIALS, PANEL_DEGREES, PANEL_NET, PANEL_SIZE,
  ROW_FUNCTIONS, ROW_NORMAL, ROW_U, ROW_V, ROW_WEIGHT, SIDE_COEFFICIENTS, SIDE_DEGREE, SIDE_MODE, SINGLE, STRIDE,
} from "../../src/kernels/panelLayout";
import { D, V } from "../memory";

class W {
  @inline static all(array: usize, index: i32): v128 {
    return v128.load64_splat(D.at(array, index));
  }
  @inline static dot(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
    return V.madd(a, x, V.madd(b, y, f64x2.mul(c, z)));
  }
  /** a b - c d. */
  @inline static minor(a: v128, b: v128, c: v128, d: v128): v128 {
    return f64x2.sub(f64x2.mul(a, b), f64x2.mul(c, d));
  }
  /** The logarithm of normal numbers, from the series of 2 atanh((m - 1) / (m + 1)) with the mantissa m between sqrt(1/2) and sqrt 2. */
  @inline static log(x: v128): v128 {
    const biased = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x00095f619980c433)), 52);
    const m = i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(1023)), 52));
    const exponent = f64x2.sub(v128.or(biased, f64x2.splat(4503599627370496.0)), f64x2.splat(4503599627371519.0));
    const t = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
    const s = f64x2.mul(t, t);
    let sum = V.madd(V.madd(f64x2.splat(2.0 / 19), s, f64x2.splat(2.0 / 17)), s, f64x2.splat(2.0 / 15));
    sum = V.madd(V.madd(V.madd(sum, s, f64x2.splat(2.0 / 13)), s, f64x2.splat(2.0 / 11)), s, f64x2.splat(2.0 / 9));
    sum = V.madd(V.madd(V.madd(sum, s, f64x2.splat(2.0 / 7)), s, f64x2.splat(2.0 / 5)), s, f64x2.splat(2.0 / 3));
    return V.madd(exponent, f64x2.splat(Math.LN2), f64x2.mul(V.madd(sum, s, f64x2.splat(2)), t));
  }
}

export function evaluate(job: usize, side: usize, panel: i32, count: i32, points: usize, origin: usize): void {
  const record = D.at(usize(D.get(job, JOB_PANELS)), panel * PANEL_SIZE);
  const net = usize(D.get(record, PANEL_NET));
  const p = i32(D.get(record, PANEL_DEGREES));
  const q = i32(D.get(record, PANEL_DEGREES + 1));
  const curve = D.get(job, JOB_DIMENSION) == 1;
  const mode = side ? i32(D.get(side, SIDE_MODE)) : -1;
  const across = side ? i32(D.get(side, SIDE_DEGREE)) + 1 : 0;
  const up = curve ? 1 : across;
  const density = mode == DENSITY ? D.at(usize(D.get(side, SIDE_COEFFICIENTS)), panel * across * up) : 0;
  const ox = f64x2.splat(D.get(record, 0) - (origin ? D.get(origin, 0) : 0));
  const oy = f64x2.splat(D.get(record, 1) - (origin ? D.get(origin, 1) : 0));
  const oz = f64x2.splat(D.get(record, 2) - (origin ? D.get(origin, 2) : 0));
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  for (; count > 0; count -= 2, points += 16) {
    const u = V.get(points, ROW_U * STRIDE);
    const v = V.get(points, ROW_V * STRIDE);
    // prettier-ignore
    let x = zero, y = zero, z = zero, w = zero, xu = zero, yu = zero, zu = zero, wu = zero,
      xv = zero, yv = zero, zv = zero, wv = zero;
    for (let j = q; j >= 0; j--) {
      let at = D.at(net, 4 * (j * (p + 1) + p));
      // prettier-ignore
      let da = W.all(at, 0), db = W.all(at, 1), dc = W.all(at, 2), de = W.all(at, 3);
      at -= 32;
      let a = V.madd(da, u, W.all(at, 0));
      let b = V.madd(db, u, W.all(at, 1));
      let c = V.madd(dc, u, W.all(at, 2));
      let e = V.madd(de, u, W.all(at, 3));
      for (let i = 1; i < p; i++) {
        at -= 32;
        da = V.madd(da, u, a);
        db = V.madd(db, u, b);
        dc = V.madd(dc, u, c);
        de = V.madd(de, u, e);
        a = V.madd(a, u, W.all(at, 0));
        b = V.madd(b, u, W.all(at, 1));
        c = V.madd(c, u, W.all(at, 2));
        e = V.madd(e, u, W.all(at, 3));
      }
      xv = V.madd(xv, v, x);
      yv = V.madd(yv, v, y);
      zv = V.madd(zv, v, z);
      wv = V.madd(wv, v, w);
      x = V.madd(x, v, a);
      y = V.madd(y, v, b);
      z = V.madd(z, v, c);
      w = V.madd(w, v, e);
      xu = V.madd(xu, v, da);
      yu = V.madd(yu, v, db);
      zu = V.madd(zu, v, dc);
      wu = V.madd(wu, v, de);
    }
    w = f64x2.div(one, w);
    x = f64x2.mul(x, w);
    y = f64x2.mul(y, w);
    z = f64x2.mul(z, w);
    V.set(points, 0, f64x2.add(x, ox));
    V.set(points, STRIDE, f64x2.add(y, oy));
    V.set(points, 2 * STRIDE, f64x2.add(z, oz));
    if (mode < 0) continue;
    xu = f64x2.mul(f64x2.sub(xu, f64x2.mul(x, wu)), w);
    yu = f64x2.mul(f64x2.sub(yu, f64x2.mul(y, wu)), w);
    zu = f64x2.mul(f64x2.sub(zu, f64x2.mul(z, wu)), w);
    xv = f64x2.mul(f64x2.sub(xv, f64x2.mul(x, wv)), w);
    yv = f64x2.mul(f64x2.sub(yv, f64x2.mul(y, wv)), w);
    zv = curve ? one : f64x2.mul(f64x2.sub(zv, f64x2.mul(z, wv)), w);
    const nx = W.minor(yu, zv, zu, yv);
    const ny = W.minor(zu, xv, xu, zv);
    const nz = W.minor(xu, yv, yu, xv);
    const jacobian = f64x2.sqrt(W.dot(nx, ny, nz, nx, ny, nz));
    const inverse = f64x2.div(one, f64x2.add(jacobian, f64x2.splat(1e-300)));
    V.set(points, ROW_NORMAL * STRIDE, f64x2.mul(nx, inverse));
    V.set(points, (ROW_NORMAL + 1) * STRIDE, f64x2.mul(ny, inverse));
    V.set(points, (ROW_NORMAL + 2) * STRIDE, f64x2.mul(nz, inverse));
    const weight = V.get(points, ROW_WEIGHT * STRIDE);
    let out = D.at(points, ROW_FUNCTIONS * STRIDE);
    if (mode == DENSITY) {
      let sum = zero;
      for (let j = up - 1; j >= 0; j--) {
        let row = zero;
        for (let i = across - 1; i >= 0; i--) row = V.madd(row, u, W.all(density, j * across + i));
        sum = V.madd(sum, v, row);
      }
      v128.store(out, f64x2.mul(sum, f64x2.mul(weight, jacobian)));
    } else if (mode == MONOMIALS) {
      for (let j = 0, first = f64x2.mul(weight, jacobian); j < up; j++, first = f64x2.mul(first, v)) {
        for (let i = 0, value = first; i < across; i++, value = f64x2.mul(value, u), out += 8 * STRIDE)
          v128.store(out, value);
      }
    } else {
      for (let j = 0, vj = weight, dvj = zero; j < up; j++, dvj = V.madd(dvj, v, vj), vj = f64x2.mul(vj, v)) {
        for (let i = 0, ui = one, dui = zero; i < across; i++, dui = V.madd(dui, u, ui), ui = f64x2.mul(ui, u)) {
          const fu = f64x2.mul(dui, vj);
          const fv = f64x2.mul(ui, dvj);
          if (curve) v128.store(out, fu);
          else {
            V.set(out, 0, W.minor(fu, xv, fv, xu));
            V.set(out, across * up * STRIDE, W.minor(fu, yv, fv, yu));
            V.set(out, 2 * across * up * STRIDE, W.minor(fu, zv, fv, zu));
          }
          out += 8 * STRIDE;
        }
      }
    }
  }
}

// prettier-ignore
export function kernelRow(
  job: usize, kernel: i32, target: usize, targetStride: i32, paired: bool,
  sources: usize, stride: i32, count: i32, out: usize,
): void {
  const curve = D.get(job, JOB_DIMENSION) == 1;
  const zero = f64x2.splat(0);
  const step = usize(stride) << 3;
  let x = W.all(target, 0), y = W.all(target, targetStride), z = W.all(target, 2 * targetStride);
  if (kernel == SINGLE && !curve && !paired) {
    const scale = f64x2.splat(0.25 / Math.PI);
    for (; count > 0; count -= 2, sources += 16, out += 16) {
      const dx = f64x2.sub(x, v128.load(sources));
      const dy = f64x2.sub(y, v128.load(sources + step));
      const dz = f64x2.sub(z, v128.load(sources + 2 * step));
      const square = W.dot(dx, dy, dz, dx, dy, dz);
      v128.store(out, v128.and(f64x2.div(scale, f64x2.sqrt(square)), f64x2.ne(square, zero)));
    }
    return;
  }
  const unit = f64x2.splat(1 / (D.get(job, JOB_LENGTH) * D.get(job, JOB_LENGTH)));
  const scale = f64x2.splat(((kernel == ADJOINT ? -1.0 : 1.0) * (curve ? 0.5 : 0.25)) / Math.PI);
  let nx = W.all(target, 3 * targetStride), ny = W.all(target, 4 * targetStride), nz = W.all(target, 5 * targetStride);
  for (; count > 0; count -= 2, sources += 16, target += 16, out += 16) {
    if (paired) {
      x = V.get(target, 0);
      y = V.get(target, targetStride);
      z = V.get(target, 2 * targetStride);
      nx = V.get(target, 3 * targetStride);
      ny = V.get(target, 4 * targetStride);
      nz = V.get(target, 5 * targetStride);
    }
    const dx = f64x2.sub(x, v128.load(sources));
    const dy = f64x2.sub(y, v128.load(sources + step));
    const dz = f64x2.sub(z, v128.load(sources + 2 * step));
    const square = W.dot(dx, dy, dz, dx, dy, dz);
    let value = zero;
    if (kernel == SINGLE) {
      if (curve) value = f64x2.mul(W.log(f64x2.mul(square, unit)), f64x2.splat(-0.25 / Math.PI));
      else value = f64x2.div(scale, f64x2.sqrt(square));
    } else {
      if (kernel == DOUBLE) {
        nx = v128.load(sources + 3 * step);
        ny = v128.load(sources + 4 * step);
        nz = v128.load(sources + 5 * step);
      }
      const below = curve ? square : f64x2.mul(square, f64x2.sqrt(square));
      value = f64x2.div(f64x2.mul(W.dot(dx, dy, dz, nx, ny, nz), scale), below);
    }
    v128.store(out, v128.and(value, f64x2.ne(square, zero)));
  }
}

// prettier-ignore
export function addProducts(
  m: i32, n: i32, length: i32, a: usize, lda: i32, b: usize, ldb: i32, c: usize, ldc: i32,
): void {
  const even = usize(length & ~1) << 3;
  const zero = f64x2.splat(0);
  let i = 0;
  // Three rows by three fit the registers. A row beyond the last repeats it, and is not stored.
  for (; i + 1 < m && n > 1; i += 3) {
    const a0 = D.at(a, i * lda), a1 = D.at(a0, lda), a2 = D.at(a, min(i + 2, m - 1) * lda);
    for (let j = 0; j < n; j += 3) {
      const b0 = D.at(b, j * ldb), b1 = D.at(b, min(j + 1, n - 1) * ldb), b2 = D.at(b, min(j + 2, n - 1) * ldb);
      let s00 = zero, s01 = zero, s02 = zero, s10 = zero, s11 = zero, s12 = zero, s20 = zero, s21 = zero, s22 = zero;
      if (length & 1) {
        const p = v128.load64_zero(a0 + even), q = v128.load64_zero(a1 + even), r = v128.load64_zero(a2 + even);
        const x = v128.load64_zero(b0 + even), y = v128.load64_zero(b1 + even), z = v128.load64_zero(b2 + even);
        s00 = f64x2.mul(p, x); s01 = f64x2.mul(p, y); s02 = f64x2.mul(p, z);
        s10 = f64x2.mul(q, x); s11 = f64x2.mul(q, y); s12 = f64x2.mul(q, z);
        s20 = f64x2.mul(r, x); s21 = f64x2.mul(r, y); s22 = f64x2.mul(r, z);
      }
      for (let k: usize = 0; k < even; k += 16) {
        const x = v128.load(b0 + k), y = v128.load(b1 + k), z = v128.load(b2 + k);
        let p = v128.load(a0 + k);
        s00 = V.madd(p, x, s00); s01 = V.madd(p, y, s01); s02 = V.madd(p, z, s02);
        p = v128.load(a1 + k);
        s10 = V.madd(p, x, s10); s11 = V.madd(p, y, s11); s12 = V.madd(p, z, s12);
        p = v128.load(a2 + k);
        s20 = V.madd(p, x, s20); s21 = V.madd(p, y, s21); s22 = V.madd(p, z, s22);
      }
      Sums.add(D.at(c, i * ldc + j), n - j, s00, s01, s02);
      Sums.add(D.at(c, (i + 1) * ldc + j), n - j, s10, s11, s12);
      if (i + 2 < m) Sums.add(D.at(c, (i + 2) * ldc + j), n - j, s20, s21, s22);
    }
  }
  for (; i < m; i++) {
    const a0 = D.at(a, i * lda);
    for (let j = 0; j < n; j += 3) {
      const b0 = D.at(b, j * ldb), b1 = D.at(b, min(j + 1, n - 1) * ldb), b2 = D.at(b, min(j + 2, n - 1) * ldb);
      let s0 = zero, s1 = zero, s2 = zero;
      if (length & 1) {
        const p = v128.load64_zero(a0 + even);
        s0 = f64x2.mul(p, v128.load64_zero(b0 + even));
        s1 = f64x2.mul(p, v128.load64_zero(b1 + even));
        s2 = f64x2.mul(p, v128.load64_zero(b2 + even));
      }
      for (let k: usize = 0; k < even; k += 16) {
        const p = v128.load(a0 + k);
        s0 = V.madd(p, v128.load(b0 + k), s0);
        s1 = V.madd(p, v128.load(b1 + k), s1);
        s2 = V.madd(p, v128.load(b2 + k), s2);
      }
      Sums.add(D.at(c, i * ldc + j), n - j, s0, s1, s2);
    }
  }
}

class Sums {
  /** Adds the totals of up to three pairs to neighbouring entries. */
  @inline static add(at: usize, count: i32, a: v128, b: v128, c: v128): void {
    if (count == 1) D.add(at, 0, V.sum(a));
    else V.bump(at, f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.shuffle(a, b, 1, 3)));
    if (count > 2) D.add(at, 2, V.sum(c));
  }
}

export function scaleRows(rows: i32, count: i32, factors: usize, table: usize): void {
  for (; rows > 0; rows--, table += 8 * STRIDE)
    for (let k = 0; k < count; k += 2) V.set(table, k, f64x2.mul(V.get(table, k), V.get(factors, k)));
}

// prettier-ignore
export function addRows(
  rows: i32, count: i32, sign: f64, factors: usize, factorStep: i32, table: usize, ld: i32, out: usize,
): void {
  const even = usize(count & ~1) << 3;
  let l = 0;
  for (; l + 4 <= rows; l += 4) {
    const f0 = f64x2.splat(sign * D.get(factors, l * factorStep));
    const f1 = f64x2.splat(sign * D.get(factors, (l + 1) * factorStep));
    const f2 = f64x2.splat(sign * D.get(factors, (l + 2) * factorStep));
    const f3 = f64x2.splat(sign * D.get(factors, (l + 3) * factorStep));
    const r0 = D.at(table, l * ld), r1 = D.at(r0, ld), r2 = D.at(r1, ld), r3 = D.at(r2, ld);
    for (let k: usize = 0; k <= even; k += 16) {
      if (k == even && !(count & 1)) break;
      const sum = f64x2.add(
        V.madd(f0, v128.load(r0 + k), f64x2.mul(f1, v128.load(r1 + k))),
        V.madd(f2, v128.load(r2 + k), f64x2.mul(f3, v128.load(r3 + k))),
      );
      if (k < even) V.bump(out + k, sum);
      else D.add(out + k, 0, f64x2.extract_lane(sum, 0));
    }
  }
  for (; l < rows; l++) {
    const factor = sign * D.get(factors, l * factorStep);
    const row = D.at(table, l * ld);
    for (let k: usize = 0; k < even; k += 16) V.bump(out + k, f64x2.mul(f64x2.splat(factor), v128.load(row + k)));
    if (count & 1) D.add(out + even, 0, factor * D.get(row + even, 0));
  }
}

// prettier-ignore
export function sweep(
  rows: i32, columns: i32, matrix: usize, dofs: usize, x: usize, y: usize, given: usize, gathered: usize,
): void {
  const even = usize(columns & ~1) << 3;
  for (let i = 0; i < rows; i++, matrix += usize(columns) << 3) {
    const dof = load<i32>(dofs + (usize(i) << 2));
    const factor = W.all(x, dof);
    let sum = f64x2.splat(0);
    for (let k: usize = 0; k < even; k += 16) {
      const entries = v128.load(matrix + k);
      sum = V.madd(entries, v128.load(given + k), sum);
      V.bump(gathered + k, f64x2.mul(entries, factor));
    }
    let total = V.sum(sum);
    if (columns & 1) {
      total += load<f64>(matrix + even) * load<f64>(given + even);
      D.add(gathered + even, 0, load<f64>(matrix + even) * D.get(x, dof));
    }
    D.add(y, dof, total);
  }
}
