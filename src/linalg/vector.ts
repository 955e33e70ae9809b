// Operations on vectors in a workspace.
import { address, type Workspace } from "../kernels/workspace.js";

export function dot(ws: Workspace, x: Float64Array, y: Float64Array): number {
  return ws.kernels.dot(x.length, address(x), address(y));
}

export function norm(ws: Workspace, x: Float64Array): number {
  return Math.sqrt(dot(ws, x, x));
}

/** y += alpha x. */
export function axpy(ws: Workspace, alpha: number, x: Float64Array, y: Float64Array): void {
  ws.kernels.axpy(x.length, alpha, address(x), address(y));
}

/** y = alpha x + beta y. */
export function axpby(ws: Workspace, alpha: number, x: Float64Array, beta: number, y: Float64Array): void {
  ws.kernels.axpby(x.length, alpha, address(x), beta, address(y));
}

/** x = alpha x. */
export function scale(ws: Workspace, alpha: number, x: Float64Array): void {
  axpby(ws, 0, x, alpha, x);
}

/** out[i] = x[i] y[i]. */
export function multiplyEntries(ws: Workspace, x: Float64Array, y: Float64Array, out: Float64Array): void {
  ws.kernels.multiplyEntries(x.length, address(x), address(y), address(out));
}

/** out[i] = x[indices[i]]. */
export function gather(ws: Workspace, indices: Int32Array, x: Float64Array, out: Float64Array): void {
  ws.kernels.gather(indices.length, address(indices), address(x), address(out));
}

/** out[indices[i]] += x[i]. */
export function scatterAdd(ws: Workspace, indices: Int32Array, x: Float64Array, out: Float64Array): void {
  ws.kernels.scatterAdd(indices.length, address(indices), 1, address(x), address(out));
}

/** Part `index` of a vector cut into parts of the given length, as a view. */
export function part(x: Float64Array, index: number, length: number): Float64Array {
  return x.subarray(index * length, (index + 1) * length);
}
