import { D, I, V } from "../memory";

export function dot(n: i32, x: usize, y: usize): f64 {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (; n >= 8; n -= 8, x += 64, y += 64) {
    a = V.madd(v128.load(x), v128.load(y), a);
    b = V.madd(v128.load(x, 16), v128.load(y, 16), b);
    c = V.madd(v128.load(x, 32), v128.load(y, 32), c);
    d = V.madd(v128.load(x, 48), v128.load(y, 48), d);
  }
  for (; n >= 2; n -= 2, x += 16, y += 16) a = V.madd(v128.load(x), v128.load(y), a);
  const sum = V.sum(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  return n ? sum + load<f64>(x) * load<f64>(y) : sum;
}

export function axpy(n: i32, alpha: f64, x: usize, y: usize): void {
  const a = f64x2.splat(alpha);
  for (; n >= 4; n -= 4, x += 32, y += 32) {
    v128.store(y, f64x2.add(f64x2.mul(a, v128.load(x)), v128.load(y)));
    v128.store(y, f64x2.add(f64x2.mul(a, v128.load(x, 16)), v128.load(y, 16)), 16);
  }
  for (let i = 0; i < n; i++) D.add(y, i, alpha * D.get(x, i));
}

export function axpby(n: i32, alpha: f64, x: usize, beta: f64, y: usize): void {
  const a = f64x2.splat(alpha);
  const b = f64x2.splat(beta);
  for (; n >= 2; n -= 2, x += 16, y += 16) {
    v128.store(y, f64x2.add(f64x2.mul(a, v128.load(x)), f64x2.mul(b, v128.load(y))));
  }
  if (n) store<f64>(y, alpha * load<f64>(x) + beta * load<f64>(y));
}

export function multiplyEntries(n: i32, x: usize, y: usize, out: usize): void {
  for (; n >= 2; n -= 2, x += 16, y += 16, out += 16) v128.store(out, f64x2.mul(v128.load(x), v128.load(y)));
  if (n) store<f64>(out, load<f64>(x) * load<f64>(y));
}

export function clear(n: i32, x: usize): void {
  memory.fill(x, 0, (<usize>n) << 3);
}

export function gather(n: i32, indices: usize, x: usize, out: usize): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) V.set(out, i, V.pair(D.at(x, I.get(indices, i)), D.at(x, I.get(indices, i + 1))));
  if (i < n) D.set(out, i, D.get(x, I.get(indices, i)));
}

export function scatterAdd(n: i32, indices: usize, alpha: f64, x: usize, out: usize): void {
  for (; n > 0; n--, indices += 4, x += 8) D.add(out, load<i32>(indices), alpha * load<f64>(x));
}
