import { D, I, V } from "../memory";
import { axpy, dot } from "./vector";

export function choleskyBlock(n: i32, a: usize, ld: i32, floors: usize, first: i32, status: usize): void {
  for (let j = 0; j < n; j++) {
    const column = D.at(a, j + j * ld);
    for (let k = 0; k < j; k++) axpy(n - j, -D.get(a, j + k * ld), D.at(a, j + k * ld), column);
    let pivot = load<f64>(column);
    if (!(pivot > D.get(floors, first + j))) {
      if (I.get(status, 0) == 0) I.set(status, 0, first + j + 1);
      pivot = Infinity;
    }
    const root = sqrt(pivot);
    store<f64>(column, root);
    for (let i = 1; i < n - j; i++) D.set(column, i, D.get(column, i) / root);
  }
}

export function solveRight(m: i32, n: i32, t: usize, tRow: i32, tColumn: i32, unit: i32, b: usize, ld: i32): void {
  const step = (<usize>ld) << 3;
  let i = 0;
  for (; i + 8 <= m; i += 8) {
    for (let j = 0; j < n; j++) {
      const target = D.at(b, i + j * ld);
      let x0 = v128.load(target);
      let x1 = v128.load(target, 16);
      let x2 = v128.load(target, 32);
      let x3 = v128.load(target, 48);
      for (let k = 0, p = D.at(b, i); k < j; k++, p += step) {
        const s = v128.load64_splat(D.at(t, k * tRow + j * tColumn));
        x0 = f64x2.sub(x0, f64x2.mul(s, v128.load(p)));
        x1 = f64x2.sub(x1, f64x2.mul(s, v128.load(p, 16)));
        x2 = f64x2.sub(x2, f64x2.mul(s, v128.load(p, 32)));
        x3 = f64x2.sub(x3, f64x2.mul(s, v128.load(p, 48)));
      }
      const s = f64x2.splat(unit ? 1 : 1 / D.get(t, j * (tRow + tColumn)));
      v128.store(target, f64x2.mul(s, x0));
      v128.store(target, f64x2.mul(s, x1), 16);
      v128.store(target, f64x2.mul(s, x2), 32);
      v128.store(target, f64x2.mul(s, x3), 48);
    }
  }
  for (let j = 0; j < n; j++) {
    const scale = unit ? 1 : 1 / D.get(t, j * (tRow + tColumn));
    for (let r = i; r < m; r++) {
      let x = D.get(b, r + j * ld);
      for (let k = 0; k < j; k++) x -= D.get(t, k * tRow + j * tColumn) * D.get(b, r + k * ld);
      D.set(b, r + j * ld, scale * x);
    }
  }
}

export function reflectColumns(m: i32, n: i32, v: usize, a: usize, ld: i32): void {
  for (let j = 0; j < n; j++, a = D.at(a, ld)) axpy(m, -dot(m, v, a), v, a);
}

export function reflectSymmetric(n: i32, v: usize, a: usize, ld: i32, w: usize): void {
  memory.fill(w, 0, (<usize>n) << 3);
  for (let j = 0; j < n; j++) {
    const column = D.at(a, j + j * ld);
    D.add(w, j, dot(n - j, column, D.at(v, j)));
    axpy(n - j - 1, D.get(v, j), column + 8, D.at(w, j + 1));
  }
  axpy(n, -0.5 * dot(n, v, w), v, w);
  for (let j = 0; j < n; j++) {
    const column = D.at(a, j + j * ld);
    axpy(n - j, -D.get(w, j), D.at(v, j), column);
    axpy(n - j, -D.get(v, j), D.at(w, j), column);
  }
}

export function rotateColumns(m: i32, count: i32, rotations: usize, a: usize, ld: i32): void {
  const step = (<usize>ld) << 3;
  let i = 0;
  // The column that two successive rotations share stays in registers.
  for (; i + 6 <= m; i += 6) {
    let p = D.at(a, i);
    let x0 = v128.load(p);
    let x1 = v128.load(p, 16);
    let x2 = v128.load(p, 32);
    for (let k = 0; k < count; k++, p += step) {
      const c = v128.load64_splat(D.at(rotations, 2 * k));
      const s = v128.load64_splat(D.at(rotations, 2 * k), 8);
      const y0 = v128.load(p + step);
      const y1 = v128.load(p + step, 16);
      const y2 = v128.load(p + step, 32);
      v128.store(p, V.madd(c, x0, f64x2.mul(s, y0)));
      v128.store(p, V.madd(c, x1, f64x2.mul(s, y1)), 16);
      v128.store(p, V.madd(c, x2, f64x2.mul(s, y2)), 32);
      x0 = f64x2.sub(f64x2.mul(c, y0), f64x2.mul(s, x0));
      x1 = f64x2.sub(f64x2.mul(c, y1), f64x2.mul(s, x1));
      x2 = f64x2.sub(f64x2.mul(c, y2), f64x2.mul(s, x2));
    }
    v128.store(p, x0);
    v128.store(p, x1, 16);
    v128.store(p, x2, 32);
  }
  for (; i < m; i++) {
    let x = D.get(a, i);
    for (let k = 0; k < count; k++) {
      const c = D.get(rotations, 2 * k);
      const s = D.get(rotations, 2 * k + 1);
      const y = D.get(a, i + (k + 1) * ld);
      D.set(a, i + k * ld, c * x + s * y);
      x = c * y - s * x;
    }
    D.set(a, i + count * ld, x);
  }
}
