import { KnotspanError } from "../../base/errors.js";
import { residualOf } from "../operator.js";
import { axpby, axpy, dot, norm, scale } from "../vector.js";
import { type KrylovMethod, nextIteration } from "./iteration.js";

/**
 * MINRES (Paige and Saunders 1975), for a symmetric operator and a positive definite preconditioner. It minimises a
 * preconditioned norm, so the Euclidean residual that it stops on has a recurrence of its own.
 */
export const minres: KrylovMethod = (outer, operator, b, x, options) =>
  outer.scopeSteps(function* (ws) {
    const vector = () => ws.doubles(b.length);
    const r = vector();
    const z = vector();
    const product = vector();
    let v = vector();
    let vBefore = vector();
    let w = vector();
    let wBefore = vector();
    const size = norm(ws, b);
    if (size === 0) x.fill(0);
    /** Preconditions v into z, and scales both so that v.z = 1. */
    const normalise = () => {
      options.preconditioner(v, z);
      const square = dot(ws, v, z);
      if (square < 0)
        throw new KnotspanError(
          "not-converged",
          `MINRES broke down: the preconditioner is not positive definite. Use "jacobi", or the solver "gmres".`,
        );
      if (square > 0) for (const item of [v, z]) scale(ws, 1 / Math.sqrt(square), item);
      return Math.sqrt(square);
    };
    residualOf(ws, operator, b, x, r);
    let residual = norm(ws, r) / (size || 1);
    let iterations = 0;
    if (residual <= options.tolerance) return { iterations, residual };
    v.set(r);
    let rest = normalise();
    let beta = 0;
    let c = 1;
    let s = 0;
    let cBefore = 1;
    let sBefore = 0;
    for (; !(residual <= options.tolerance); residual = norm(ws, r) / size) {
      yield nextIteration("MINRES", iterations++, residual, options);
      operator(z, product);
      const alpha = dot(ws, z, product);
      const far = sBefore * beta;
      const near = s * alpha + cBefore * c * beta;
      const diagonal = c * alpha - cBefore * s * beta;
      axpby(ws, 1, z, -far, wBefore);
      axpy(ws, -near, w, wBefore);
      axpby(ws, 1, product, -beta, vBefore);
      axpy(ws, -alpha, v, vBefore);
      [v, vBefore, w, wBefore] = [vBefore, v, wBefore, w];
      beta = normalise();
      const radius = Math.hypot(diagonal, beta);
      cBefore = c;
      sBefore = s;
      c = diagonal / radius;
      s = beta / radius;
      scale(ws, 1 / radius, w);
      axpy(ws, c * rest, w, x);
      rest *= -s;
      axpby(ws, c * rest, v, s * s, r);
    }
    return { iterations, residual };
  });
