import { residualOf } from "../operator.js";
import { axpy, scale } from "../vector.js";
import { hasReachedRounding, type KrylovMethod, nextIteration, productsOf } from "./iteration.js";

/** Restarted GMRES in its flexible form (Saad 1993), so the preconditioner may change from call to call. */
export const gmres: KrylovMethod = (outer, operator, b, x, options) =>
  outer.scopeSteps(function* (ws) {
    const { inner, norm } = productsOf(ws, options);
    const { tolerance, restart = 60 } = options;
    const size = norm(b);
    if (size === 0) x.fill(0);
    const basis: Float64Array[] = [ws.rawDoubles(b.length)];
    const directions: Float64Array[] = [];
    for (let iterations = 0, updated = Infinity; ;) {
      if (norm(x) === 0) basis[0].set(b);
      else residualOf(ws, operator, b, x, basis[0]);
      const rest = [norm(basis[0])];
      if (rest[0] <= tolerance * size || hasReachedRounding(rest[0], updated))
        return { iterations, residual: rest[0] / (size || 1) };
      scale(ws, 1 / rest[0], basis[0]);
      // The Hessenberg matrix, turned into a triangle by plane rotations as it grows.
      const triangle: number[][] = [];
      const rotations: number[][] = [];
      for (let j = 0; j < restart && !(Math.abs(rest[j]) <= tolerance * size); j++) {
        yield nextIteration("GMRES", iterations++, Math.abs(rest[j]) / size, options);
        const next = (basis[j + 1] ??= ws.rawDoubles(b.length));
        options.preconditioner(basis[j], (directions[j] ??= ws.rawDoubles(b.length)));
        operator(directions[j], next);
        const column = basis.slice(0, j + 1).map((earlier) => {
          const share = inner(earlier, next);
          axpy(ws, -share, earlier, next);
          return share;
        });
        const length = norm(next);
        if (length > 0) scale(ws, 1 / length, next);
        for (const [i, [c, s]] of rotations.entries())
          [column[i], column[i + 1]] = [c * column[i] + s * column[i + 1], c * column[i + 1] - s * column[i]];
        const radius = Math.hypot(column[j], length);
        rotations.push([column[j] / radius, length / radius]);
        rest.push(-rotations[j][1] * rest[j]);
        rest[j] *= rotations[j][0];
        triangle.push(column.with(j, radius));
      }
      for (let j = triangle.length - 1; j >= 0; j--) {
        const weight = rest[j] / triangle[j][j];
        for (let i = 0; i < j; i++) rest[i] -= weight * triangle[j][i];
        axpy(ws, weight, directions[j], x);
      }
      updated = Math.abs(rest[triangle.length]);
      if (updated <= tolerance * size) return { iterations, residual: updated / size };
    }
  });
