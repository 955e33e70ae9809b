import { KnotspanError } from "../../base/errors.js";
import { residualOf } from "../operator.js";
import { tridiagonalEigenvalues } from "../symmetricEigen.js";
import { axpby, axpy } from "../vector.js";
import { type KrylovMethod, nextIteration, productsOf } from "./iteration.js";

/** The ratio of the extreme eigenvalues of the Lanczos matrix that the step lengths of CG define. */
function conditionEstimate(alphas: readonly number[], betas: readonly number[]): number | undefined {
  if (alphas.length === 0) return undefined;
  const diagonal = Float64Array.from(
    alphas,
    (alpha, k) => alphas[0] * (1 / alpha + (k > 0 ? betas[k] / alphas[k - 1] : 0)),
  );
  const beside = Float64Array.from(alphas, (alpha, k) => (alphas[0] * Math.sqrt(betas[k + 1] ?? 0)) / alpha);
  tridiagonalEigenvalues(diagonal, beside);
  diagonal.sort();
  return diagonal[diagonal.length - 1] / diagonal[0];
}

/** Preconditioned conjugate gradients, for a symmetric positive definite operator. */
export const conjugateGradients: KrylovMethod = (outer, operator, b, x, options) =>
  outer.scopeSteps(function* (ws) {
    const { inner, norm } = productsOf(ws, options);
    const r = ws.copy(b);
    const z = ws.rawDoubles(b.length);
    const direction = ws.doubles(b.length);
    const size = norm(b);
    if (size === 0) x.fill(0);
    else if (norm(x) !== 0) residualOf(ws, operator, b, x, r);
    const alphas: number[] = [];
    const betas: number[] = [];
    for (let previous = Infinity; ;) {
      const iterations = alphas.length;
      const residual = size === 0 ? 0 : norm(r) / size;
      if (residual <= options.tolerance) return { iterations, residual, condition: conditionEstimate(alphas, betas) };
      yield nextIteration("CG", iterations, residual, options);
      options.preconditioner(r, z);
      const current = inner(r, z);
      betas.push(current / previous);
      axpby(ws, 1, z, current / previous, direction);
      operator(direction, z);
      const curvature = inner(direction, z);
      if (curvature <= 0 || current <= 0) {
        const message = `CG broke down: the matrix is not positive definite. Use the solver "direct".`;
        throw new KnotspanError("not-converged", message);
      }
      alphas.push(current / curvature);
      axpy(ws, current / curvature, direction, x);
      axpy(ws, -current / curvature, z, r);
      previous = current;
    }
  });
