import { heap } from "../heap.js";

export function dot(n: number, x: number, y: number): number {
  const { f64 } = heap();
  let sum = 0;
  for (let i = 0; i < n; i++) sum += f64[(x >>> 3) + i] * f64[(y >>> 3) + i];
  return sum;
}

/** y += alpha x. */
export function axpy(n: number, alpha: number, x: number, y: number): void {
  const { f64 } = heap();
  for (let i = 0; i < n; i++) f64[(y >>> 3) + i] += alpha * f64[(x >>> 3) + i];
}

/** y = alpha x + beta y. */
export function axpby(n: number, alpha: number, x: number, beta: number, y: number): void {
  const { f64 } = heap();
  for (let i = 0; i < n; i++) f64[(y >>> 3) + i] = alpha * f64[(x >>> 3) + i] + beta * f64[(y >>> 3) + i];
}

/** out[i] = x[i] y[i]. */
export function multiplyEntries(n: number, x: number, y: number, out: number): void {
  const { f64 } = heap();
  for (let i = 0; i < n; i++) f64[(out >>> 3) + i] = f64[(x >>> 3) + i] * f64[(y >>> 3) + i];
}

export function clear(n: number, x: number): void {
  heap().f64.fill(0, x >>> 3, (x >>> 3) + n);
}

/** out[i] = x[indices[i]]. */
export function gather(n: number, indices: number, x: number, out: number): void {
  const { f64, i32 } = heap();
  for (let i = 0; i < n; i++) f64[(out >>> 3) + i] = f64[(x >>> 3) + i32[(indices >>> 2) + i]];
}

/** out[indices[i]] += alpha x[i]. */
export function scatterAdd(n: number, indices: number, alpha: number, x: number, out: number): void {
  const { f64, i32 } = heap();
  for (let i = 0; i < n; i++) f64[(out >>> 3) + i32[(indices >>> 2) + i]] += alpha * f64[(x >>> 3) + i];
}
