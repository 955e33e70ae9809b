// The size of a solution that its error is measured against.
import type { Workspace } from "../kernels/workspace.js";
import { axpy, dot, part } from "./vector.js";

/** How the entries of a vector are laid out. */
export interface Layout {
  /** The unknowns that are left out. */
  readonly fixed?: Int32Array;
  /** The number of fields that the vector holds one after the other. */
  readonly components?: number;
  /** The inner product, if the vector is spread over processes. */
  readonly inner?: (x: Float64Array, y: Float64Array) => number;
}

/** A solution counts as varying by at least this share of its size, since rounding hides the errors of a smaller variation. */
const LEAST_VARIATION = 1e-5;

/** A vector in the workspace with a 1 for each unknown that is not fixed. */
export function onesOf(ws: Workspace, size: number, { fixed }: Layout): Float64Array {
  const ones = ws.rawDoubles(size).fill(1);
  for (const dof of fixed ?? []) ones[dof] = 0;
  return ones;
}

/** The Euclidean norm of x less the mean of each component. Unlike the norm of x, it does not depend on an offset of the data. */
export function variationOf(outer: Workspace, x: Float64Array, layout: Layout = {}): number {
  const { components = 1, inner = (a, b) => dot(outer, a, b) } = layout;
  const length = x.length / components;
  return outer.scope((ws) => {
    const ones = onesOf(ws, x.length, layout);
    const deviation = ws.copy(x);
    for (const dof of layout.fixed ?? []) deviation[dof] = 0;
    for (let c = 0; c < components; c++) {
      const constant = part(ones, c, length);
      const values = part(deviation, c, length);
      const mean = inner(constant, values) / (inner(constant, constant) || 1);
      axpy(ws, -mean, constant, values);
    }
    return Math.max(Math.sqrt(inner(deviation, deviation)), LEAST_VARIATION * Math.sqrt(inner(x, x)));
  });
}
