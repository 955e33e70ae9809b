import { D, I, V } from "../memory";

export function largestSize(n: i32, x: usize): f64 {
  let a = f64x2.splat(0);
  let b = a;
  for (; n >= 4; n -= 4, x += 32) {
    a = f64x2.pmax(a, f64x2.abs(v128.load(x)));
    b = f64x2.pmax(b, f64x2.abs(v128.load(x, 16)));
  }
  for (; n > 0; n--, x += 8) a = f64x2.pmax(a, f64x2.abs(v128.load64_zero(x)));
  a = f64x2.pmax(a, b);
  return max(f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1));
}

export function subtractColumns(m: i32, n: i32, a: usize, ld: i32, x: usize, step: i32, y: usize, out: usize): void {
  const across = (<usize>ld) << 3;
  let i = 0;
  for (; i + 8 <= m; i += 8) {
    let c0 = f64x2.splat(0);
    let c1 = c0;
    let c2 = c0;
    let c3 = c0;
    for (let j = 0, p = D.at(a, i); j < n; j++, p += across) {
      const s = v128.load64_splat(D.at(x, j * step));
      c0 = V.madd(s, v128.load(p), c0);
      c1 = V.madd(s, v128.load(p, 16), c1);
      c2 = V.madd(s, v128.load(p, 32), c2);
      c3 = V.madd(s, v128.load(p, 48), c3);
    }
    V.set(out, i, f64x2.sub(V.get(y, i), c0));
    V.set(out, i + 2, f64x2.sub(V.get(y, i + 2), c1));
    V.set(out, i + 4, f64x2.sub(V.get(y, i + 4), c2));
    V.set(out, i + 6, f64x2.sub(V.get(y, i + 6), c3));
  }
  for (; i < m; i++) {
    let sum: f64 = 0;
    for (let j = 0; j < n; j++) sum += D.get(x, j * step) * D.get(a, i + j * ld);
    D.set(out, i, D.get(y, i) - sum);
  }
}

export function copyBlock(m: i32, n: i32, a: usize, aRow: i32, aColumn: i32, out: usize, ld: i32): void {
  let j = 0;
  if (aRow == 1) {
    // A plain loop, since memory.copy is slow on shared memory.
    for (; j < n; j++) {
      let from = D.at(a, j * aColumn);
      let to = D.at(out, j * ld);
      let i = m;
      for (; i >= 4; i -= 4, from += 32, to += 32) {
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
      }
      for (; i > 0; i--, from += 8, to += 8) store<f64>(to, load<f64>(from));
    }
  }
  // Eight columns at a time use all of each cache line that a transposed block is read from.
  for (; j < n; j += 8) {
    const end = min(n, j + 8);
    let i = 0;
    for (; i + 2 <= m; i += 2) {
      for (let k = j; k < end; k++)
        V.set(out, i + k * ld, V.pair(D.at(a, i * aRow + k * aColumn), D.at(a, (i + 1) * aRow + k * aColumn)));
    }
    if (i < m) for (let k = j; k < end; k++) D.set(out, i + k * ld, D.get(a, i * aRow + k * aColumn));
  }
}

export function gatherColumns(m: i32, n: i32, indices: usize, a: usize, out: usize): void {
  for (let j = 0; j < n; j++, out = D.at(out, m)) {
    const source = D.at(a, m * I.get(indices, j));
    let i = 0;
    for (; i + 2 <= m; i += 2) V.set(out, i, V.get(source, i));
    if (i < m) D.set(out, i, D.get(source, i));
  }
}

export function scatterColumns(m: i32, n: i32, indices: usize, a: usize, out: usize): void {
  for (let j = 0; j < n; j++, a = D.at(a, m)) {
    const target = D.at(out, m * I.get(indices, j));
    let i = 0;
    for (; i + 2 <= m; i += 2) V.set(target, i, V.get(a, i));
    if (i < m) D.set(target, i, D.get(a, i));
  }
}
