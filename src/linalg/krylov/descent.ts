import { KnotspanError } from "../../base/errors.js";
import { residualOf } from "../operator.js";
import { axpy, dot, norm } from "../vector.js";
import { type KrylovMethod, nextIteration } from "./iteration.js";

/** Preconditioned steepest descent with exact line search, for a symmetric positive definite operator. */
export const steepestDescent: KrylovMethod = (outer, operator, b, x, options) =>
  outer.scopeSteps(function* (ws) {
    const [r, direction, image] = [b, b, b].map(({ length }) => ws.rawDoubles(length));
    const size = norm(ws, b);
    if (size === 0) x.fill(0);
    residualOf(ws, operator, b, x, r);
    for (let iterations = 0; ; iterations++) {
      const residual = norm(ws, r) / (size || 1);
      if (residual <= options.tolerance) return { iterations, residual };
      yield nextIteration("The gradient method", iterations, residual, options);
      options.preconditioner(r, direction);
      operator(direction, image);
      const step = dot(ws, r, direction) / dot(ws, direction, image);
      if (step <= 0)
        throw new KnotspanError(
          "not-converged",
          `The gradient method broke down: the matrix is not positive definite. Use the solver "direct".`,
        );
      axpy(ws, step, direction, x);
      axpy(ws, -step, image, r);
    }
  });
