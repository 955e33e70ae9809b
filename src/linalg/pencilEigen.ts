// All eigenpairs of a banded pencil. The dense work is one reduction to tridiagonal form and its reflections; the
// vectors come from inverse iteration, which costs n^2 where the rotations of the QR algorithm would cost 6 n^3.
import { largestSize, randomNumbers } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { address, type Workspace } from "../kernels/workspace.js";
import { type Eigenpairs, tridiagonalEigenvalues, tridiagonalise } from "./symmetricEigen.js";
import { axpy, dot, norm, part, scale } from "./vector.js";

/** Two symmetric band matrices, M positive definite. A band holds entry (i, i - a) at `i * (width + 1) + a`. */
export interface Pencil {
  readonly size: number;
  readonly width: number;
  readonly stiffness: Float64Array;
  readonly mass: Float64Array;
}

/** Vectors whose eigenvalues are closer than this share of the largest are made orthogonal explicitly. */
const CLUSTER = 1e-5;
/** Vectors that take all reflections while they stay in the cache. */
const STRIP = 32;

/** x = (T - shift)^-1 x for a tridiagonal T of norm about 1, by elimination with row exchanges. `upper` is room for 3 n doubles. */
function solveShifted(
  diagonal: Float64Array,
  beside: Float64Array,
  shift: number,
  x: Float64Array,
  upper: Float64Array,
): void {
  const n = diagonal.length;
  // The row that is being reduced has the entries a and b, and the right-hand side r.
  for (let i = 0, a = diagonal[0] - shift, b = beside[0], r = x[0]; i < n; i++) {
    const below = beside[i];
    const middle = i + 1 < n ? diagonal[i + 1] - shift : 0;
    const far = i + 1 < n ? beside[i + 1] : 0;
    const side = i + 1 < n ? x[i + 1] : 0;
    const exchange = Math.abs(below) > Math.abs(a);
    const diagonalPivot = Math.abs(a) < Number.EPSILON ? Number.EPSILON : a;
    const inverse = 1 / (exchange ? below : diagonalPivot);
    const factor = (exchange ? a : below) * inverse;
    upper[3 * i] = inverse;
    upper[3 * i + 1] = exchange ? middle : b;
    upper[3 * i + 2] = exchange ? far : 0;
    x[i] = exchange ? side : r;
    a = (exchange ? b : middle) - factor * upper[3 * i + 1];
    b = (exchange ? 0 : far) - factor * upper[3 * i + 2];
    r = (exchange ? r : side) - factor * x[i];
  }
  for (let i = n - 1, next = 0, after = 0; i >= 0; i--) {
    const value = (x[i] - upper[3 * i + 1] * next - upper[3 * i + 2] * after) * upper[3 * i];
    after = next;
    x[i] = next = value;
  }
}

/** The eigenpairs of a symmetric matrix, which is destroyed. */
function byInverseIteration(ws: Workspace, a: Float64Array, n: number, vectors: Float64Array): Float64Array {
  const size = ws.kernels.largestSize(n * n, address(a)) || 1;
  scale(ws, 1 / size, a);
  const [diagonal, beside] = tridiagonalise(ws, a, n);
  const values = diagonal.slice();
  tridiagonalEigenvalues(values, beside.slice());
  const gap = CLUSTER * largestSize(values.sort());
  const upper = new Float64Array(3 * n);
  const random = randomNumbers(1);
  for (let j = 0, shift = -Infinity; j < n; j++) {
    const x = part(vectors, j, n);
    for (let i = 0; i < n; i++) x[i] = random() - 0.5;
    // Equal eigenvalues get shifts a little apart, so that none of their vectors outgrows the others.
    shift = Math.max(values[j], shift + 1e-14);
    for (let step = 0; step < 2; step++) {
      solveShifted(diagonal, beside, shift, x, upper);
      for (let k = j - 1; k >= 0 && values[j] - values[k] <= gap; k--)
        axpy(ws, -dot(ws, part(vectors, k, n), x), part(vectors, k, n), x);
      scale(ws, 1 / norm(ws, x), x);
    }
  }
  const reflections = address(a);
  const columns = address(vectors);
  ws.parallelRange(Math.ceil(n / STRIP), 2 * n ** 3, (kernels, from, to) => {
    for (let first = from * STRIP; first < to * STRIP; first += STRIP) {
      for (let k = n - 2; k >= 0; k--)
        kernels.reflectColumns(
          n - k - 1,
          Math.min(STRIP, n - first),
          reflections + 8 * (k + 1 + k * n),
          columns + 8 * (k + 1 + first * n),
          n,
        );
    }
  });
  return values.map((value) => size * value);
}

/** All pairs K u = lambda M u with u^T M u = 1, in the workspace. With M = L L^T they are L^-T times those of L^-1 K L^-T. */
export function pencilEigen(outer: Workspace, { size: n, width, stiffness, mass }: Pencil): Eigenpairs {
  const vectors = outer.rawDoubles(n * n);
  return outer.scope((ws) => {
    const l = ws.doubles(mass.length);
    const a = ws.doubles(n * n);
    const b = ws.rawDoubles(n * n);
    ws.kernels.pencilFactor(1, n, width, 1, address(ws.copy(mass)), address(ws.copy(Float64Array.of(1))), address(l));
    if (!l.every(Number.isFinite))
      throw new KnotspanError(
        "singular",
        "A mass matrix is singular. Use more quadrature points, or leave them at the default.",
      );
    const turn = (from: Float64Array, to: Float64Array) =>
      ws.kernels.copyBlock(n, n, address(from), n, 1, address(to), n);
    /** X = X L^-T, or going backwards X L^-1. */
    const divide = (x: Float64Array, backwards: boolean) => {
      for (let step = 0, at = address(x); step < n; step++) {
        const i = backwards ? n - 1 - step : step;
        for (let k = Math.min(step, width); k > 0; k--)
          ws.kernels.axpy(
            n,
            -l[(backwards ? i + k : i) * (width + 1) + k],
            at + 8 * n * (backwards ? i + k : i - k),
            at + 8 * n * i,
          );
        ws.kernels.axpby(n, 0, at + 8 * n * i, l[i * (width + 1)], at + 8 * n * i);
      }
    };
    for (let i = 0; i < n; i++)
      for (let k = Math.min(i, width); k >= 0; k--)
        a[i + (i - k) * n] = a[i - k + i * n] = stiffness[i * (width + 1) + k];
    divide(a, false);
    turn(a, b);
    divide(b, false);
    const values = byInverseIteration(ws, b, n, a);
    turn(a, b);
    divide(b, true);
    turn(b, vectors);
    return { values, vectors };
  });
}
