import { largestSize } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { address, type Workspace } from "../kernels/workspace.js";

/** Eigenvalues in ascending order, and their vectors as the columns of a square matrix. */
export interface Eigenpairs {
  readonly values: Float64Array;
  readonly vectors: Float64Array;
}

/** Householder's reduction of the lower triangle of A. Returns the two diagonals, and leaves the reflections in A. */
export function tridiagonalise(ws: Workspace, a: Float64Array, n: number): [Float64Array, Float64Array] {
  const diagonal = new Float64Array(n);
  const beside = new Float64Array(n);
  const work = ws.rawDoubles(n);
  for (let k = 0; k < n; k++) {
    diagonal[k] = a[k + k * n];
    const m = n - k - 1;
    const at = k + 1 + k * n;
    const length = m > 0 ? Math.sqrt(ws.kernels.dot(m, address(a, at), address(a, at))) : 0;
    if (length === 0) continue;
    beside[k] = a[at] > 0 ? -length : length;
    a[at] -= beside[k];
    ws.kernels.axpby(m, 0, address(a, at), 1 / Math.sqrt(length * Math.abs(a[at])), address(a, at));
    ws.kernels.reflectSymmetric(m, address(a, at), address(a, at + n), n, address(work));
  }
  return [diagonal, beside];
}

/**
 * The implicit QR algorithm with Wilkinson's shift. The eigenvalues replace `diagonal`, in no order. After each
 * sweep, `onSweep` gets the first of the rows that it turned and their number less one; `rotations` holds the turns.
 */
export function tridiagonalEigenvalues(
  diagonal: Float64Array,
  beside: Float64Array,
  rotations: Float64Array = new Float64Array(2 * diagonal.length),
  onSweep?: (first: number, count: number) => void,
): void {
  const negligible = (i: number) =>
    Math.abs(beside[i]) <= Number.EPSILON * (Math.abs(diagonal[i]) + Math.abs(diagonal[i + 1]));
  for (let last = diagonal.length - 1, sweeps = 0; last > 0;) {
    if (negligible(last - 1)) {
      last -= 1;
      sweeps = 0;
      continue;
    }
    if (++sweeps > 200) throw new KnotspanError("not-converged", "A dense eigenvalue problem did not converge.");
    let first = last - 1;
    while (first > 0 && !negligible(first - 1)) first--;
    const gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const tail = beside[last - 1];
    let x = diagonal[first] - diagonal[last] + tail * (tail / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, tail)));
    let bulge = beside[first];
    for (let k = first; k < last; k++) {
      const radius = Math.sqrt(x * x + bulge * bulge);
      const c = (rotations[2 * (k - first)] = radius === 0 ? 1 : x / radius);
      const s = (rotations[2 * (k - first) + 1] = radius === 0 ? 0 : bulge / radius);
      if (k > first) beside[k - 1] = radius;
      const mixed = s * (diagonal[k + 1] - diagonal[k]) + 2 * c * beside[k];
      diagonal[k] += s * mixed;
      diagonal[k + 1] -= s * mixed;
      x = beside[k] = c * mixed - beside[k];
      if (k + 1 === last) break;
      bulge = s * beside[k + 1];
      beside[k + 1] *= c;
    }
    onSweep?.(first, last - first);
  }
}

/** All eigenpairs of a symmetric matrix in the workspace, whose lower triangle is read and destroyed. */
export function symmetricEigen(ws: Workspace, a: Float64Array, n: number): Eigenpairs {
  const vectors = ws.rawDoubles(n * n);
  return ws.scope((scratch) => {
    const size = largestSize(a) || 1;
    ws.kernels.axpby(n * n, 0, address(a), 1 / size, address(a));
    const [diagonal, beside] = tridiagonalise(scratch, a, n);
    const q = scratch.doubles(n * n);
    for (let k = n - 1; k >= 0; k--) {
      q[k + k * n] = 1;
      if (k < n - 1)
        ws.kernels.reflectColumns(n - k - 1, n - k - 1, address(a, k + 1 + k * n), address(q, (k + 1) * (n + 1)), n);
    }
    const rotations = scratch.rawDoubles(2 * n);
    tridiagonalEigenvalues(diagonal, beside, rotations, (first, count) =>
      ws.kernels.rotateColumns(n, count, address(rotations), address(q, first * n), n),
    );
    const order = Array.from(diagonal.keys()).sort((i, j) => diagonal[i] - diagonal[j]);
    for (const [to, at] of order.entries()) vectors.set(q.subarray(at * n, (at + 1) * n), to * n);
    return { values: Float64Array.from(order, (at) => size * diagonal[at]), vectors };
  });
}
