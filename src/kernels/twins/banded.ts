// Many banded systems at once, one per line. A band holds entry (i, i - a) at `i * (width + 1) + a`.
// Factors and vectors have the line as their fastest index.
import { heap } from "../heap.js";

/** The Cholesky factors of the sums of `count` bands times `weights[band, line]`. Their diagonals are stored inverted. */
export function pencilFactor(
  lines: number,
  n: number,
  width: number,
  count: number,
  bands: number,
  weights: number,
  factor: number,
): void {
  const { f64 } = heap();
  const at = (i: number, a: number) => (factor >>> 3) + (i * (width + 1) + a) * lines;
  for (let i = 0; i < n; i++) {
    for (let line = 0; line < lines; line++) {
      for (let a = Math.min(i, width); a >= 0; a--) {
        let sum = 0;
        for (let k = 0; k < count; k++)
          sum += f64[(weights >>> 3) + k * lines + line] * f64[(bands >>> 3) + (k * n + i) * (width + 1) + a];
        for (let b = Math.min(i, width); b > a; b--) sum -= f64[at(i, b) + line] * f64[at(i - a, b - a) + line];
        f64[at(i, a) + line] = a === 0 ? 1 / Math.sqrt(sum) : sum * f64[at(i - a, 0) + line];
      }
    }
  }
}

/** Solves all the systems in place. */
export function pencilSolve(lines: number, n: number, width: number, factor: number, x: number): void {
  const { f64 } = heap();
  const at = (i: number, a: number) => (factor >>> 3) + (i * (width + 1) + a) * lines;
  for (let i = 0; i < n; i++) {
    for (let line = 0, own = (x >>> 3) + i * lines; line < lines; line++, own++) {
      for (let a = Math.min(i, width); a > 0; a--) f64[own] -= f64[at(i, a) + line] * f64[own - a * lines];
      f64[own] *= f64[at(i, 0) + line];
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let line = 0, own = (x >>> 3) + i * lines; line < lines; line++, own++) {
      for (let a = Math.min(n - 1 - i, width); a > 0; a--) f64[own] -= f64[at(i + a, a) + line] * f64[own + a * lines];
      f64[own] *= f64[at(i, 0) + line];
    }
  }
}

/** `pencilFactor` for bands without symmetry, which hold entry (i, j) at `i * (2 * width + 1) + width + j - i`: L U without pivoting. */
export function pencilLuFactor(
  lines: number,
  n: number,
  width: number,
  count: number,
  bands: number,
  weights: number,
  factor: number,
): void {
  const { f64 } = heap();
  const place = (i: number, j: number) => i * (2 * width + 1) + width + j - i;
  for (let line = 0; line < lines; line++) {
    const at = (i: number, j: number) => (factor >>> 3) + place(i, j) * lines + line;
    for (let i = 0; i < n; i++) {
      for (let j = Math.max(0, i - width); j <= Math.min(n - 1, i + width); j++) {
        let sum = 0;
        for (let k = 0; k < count; k++)
          sum += f64[(weights >>> 3) + k * lines + line] * f64[(bands >>> 3) + place(k * n + i, k * n + j)];
        for (let m = Math.max(0, i - width, j - width); m < Math.min(i, j); m++) sum -= f64[at(i, m)] * f64[at(m, j)];
        if (j < i) f64[at(i, j)] = sum * f64[at(j, j)];
        else f64[at(i, j)] = j === i ? 1 / sum : sum;
      }
    }
  }
}

/** Solves all those systems in place. */
export function pencilLuSolve(lines: number, n: number, width: number, factor: number, x: number): void {
  const { f64 } = heap();
  const at = (i: number, j: number) => (factor >>> 3) + (i * (2 * width + 1) + width + j - i) * lines;
  for (let i = 0; i < n; i++)
    for (let j = Math.max(0, i - width); j < i; j++)
      for (let line = 0; line < lines; line++)
        f64[(x >>> 3) + i * lines + line] -= f64[at(i, j) + line] * f64[(x >>> 3) + j * lines + line];
  for (let i = n - 1; i >= 0; i--) {
    for (let line = 0, own = (x >>> 3) + i * lines; line < lines; line++, own++) {
      for (let j = i + 1; j < Math.min(n, i + width + 1); j++)
        f64[own] -= f64[at(i, j) + line] * f64[(x >>> 3) + j * lines + line];
      f64[own] *= f64[at(i, i) + line];
    }
  }
}
