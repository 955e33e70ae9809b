import { tabulate } from "../../base/arrays.js";
import { residualOf } from "../operator.js";
import { axpby, axpy, dot, norm } from "../vector.js";
import { hasReachedRounding, type KrylovMethod, nextIteration } from "./iteration.js";

/** BiCGStab (van der Vorst 1992). It starts afresh from the true residual when it breaks down. */
export const bicgstab: KrylovMethod = (outer, operator, b, x, options) =>
  outer.scopeSteps(function* (ws) {
    const [r, shadow, direction, z, v, t] = tabulate(6, () => ws.rawDoubles(b.length));
    const size = norm(ws, b);
    if (size === 0) x.fill(0);
    for (let iterations = 0, updated = Infinity; ;) {
      residualOf(ws, operator, b, x, r);
      let residual = norm(ws, r) / (size || 1);
      if (residual <= options.tolerance || hasReachedRounding(residual, updated)) return { iterations, residual };
      shadow.set(r);
      direction.set(r);
      const start = residual * size;
      for (let rho = start * start; ;) {
        yield nextIteration("BiCGStab", iterations++, residual, options);
        options.preconditioner(direction, z);
        operator(z, v);
        const alpha = rho / dot(ws, shadow, v);
        if (!Number.isFinite(alpha)) break;
        axpy(ws, alpha, z, x);
        axpy(ws, -alpha, v, r);
        options.preconditioner(r, z);
        operator(z, t);
        const omega = dot(ws, t, r) / dot(ws, t, t) || 0;
        axpy(ws, omega, z, x);
        axpy(ws, -omega, t, r);
        residual = norm(ws, r) / size;
        const next = dot(ws, shadow, r);
        if (residual <= options.tolerance) return { iterations, residual };
        if (omega === 0 || Math.abs(next) < 1e-14 * start * residual * size) break;
        axpy(ws, -omega, v, direction);
        axpby(ws, 1, r, (next / rho) * (alpha / omega), direction);
        rho = next;
      }
      updated = residual;
    }
  });
