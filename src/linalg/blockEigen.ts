// The lowest eigenpairs of K x = lambda M x by the locally optimal block method (Knyazev, "Toward the optimal
// preconditioned eigensolver", 2001). With the inverse of K - shift M as its preconditioner it is a restarted block
// shift-and-invert method. The block is wider than the number of pairs wanted, so no multiple eigenvalue is missed.
import { largest, randomNumbers, tabulate } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { address, requireMemory, type Workspace } from "../kernels/workspace.js";
import { byColumns, DenseAlgebra, transposed } from "./dense.js";
import { type IterationReport, nextIteration } from "./krylov/iteration.js";
import type { LinearOperator } from "./operator.js";
import { type Eigenpairs, symmetricEigen } from "./symmetricEigen.js";
import { axpby, axpy, dot, part } from "./vector.js";

/** The operators of an eigenproblem. All three act on the free unknowns, and give zero for the others. */
export interface EigenProblem {
  readonly free: Uint8Array;
  readonly stiffness: LinearOperator;
  readonly mass: LinearOperator;
  /** A shift below the lowest eigenvalue. */
  readonly shift: number;
  /** About the inverse of K - shift M, for `count` vectors one after the other. */
  precondition(count: number, b: Float64Array, x: Float64Array): void;
}

/** The level of rounding in the residuals is measured once in so many iterations. */
const ROUNDING_PERIOD = 8;
/** Rounding excuses no residual above this, whose square is the relative error of an eigenvalue. */
const MOST_ROUNDING = 1e-2;

/** The `count` lowest pairs, in the workspace, with x^T M x = 1. There must be that many free unknowns. */
export function lowestEigenpairs(
  outer: Workspace,
  problem: EigenProblem,
  count: number,
  limits: { tolerance: number; maxIterations: number },
): Steps<Eigenpairs & IterationReport> {
  const { free, shift } = problem;
  const n = free.length;
  const width = Math.min(
    free.reduce((sum, flag) => sum + flag, 0),
    count + Math.max(3, Math.ceil(count / 4)),
  );
  requireMemory(8 * (11 * n * width + 50 * width * width), `${count} modes`, "Ask for fewer.");
  const vectors = outer.rawDoubles(n * count);
  return outer.scopeSteps(function* (ws) {
    const dense = DenseAlgebra.create(ws);
    // The basis holds the Ritz vectors, then the new directions; `images` holds K or M times the basis.
    const [basis, images, spare, previous] = [3, 3, 3, 1].map((blocks) => ws.doubles(blocks * width * n));
    const columns = (array: Float64Array, first: number, length: number) =>
      array.subarray(first * n, (first + length) * n);
    const applyAll = (operator: LinearOperator, x: Float64Array, y: Float64Array) => {
      for (let c = 0; c * n < x.length; c++) operator(part(x, c, n), part(y, c, n));
    };
    const gram = (room: Workspace, a: Float64Array, b: Float64Array) => {
      const result = room.doubles((a.length / n) * (b.length / n));
      dense.addProduct(
        a.length / n,
        b.length / n,
        n,
        1,
        transposed(byColumns(a, n)),
        byColumns(b, n),
        byColumns(result, a.length / n),
      );
      return result;
    };
    /** out += alpha A C, for C with `rows` entries in each column. */
    const addMixture = (alpha: number, a: Float64Array, c: Float64Array, rows: number, out: Float64Array) =>
      dense.addProduct(n, out.length / n, a.length / n, alpha, byColumns(a, n), byColumns(c, rows), byColumns(out, n));
    const cleared = (array: Float64Array) => {
      ws.kernels.clear(array.length, address(array));
      return array;
    };
    /** Makes some vectors M-orthogonal to the first `known` of the basis, whose products with M are in `images`. */
    const deflate = (known: number, others: Float64Array) =>
      ws.scope((room) =>
        addMixture(-1, columns(basis, 0, known), gram(room, columns(images, 0, known), others), known, others),
      );
    /** Makes `fresh` vectors after the first `known` M-orthonormal, drops the dependent ones, and returns how many are left. */
    const orthonormalise = (known: number, fresh: number) => {
      for (let pass = 0; pass < 2 && fresh > 0; pass++) {
        const own = columns(basis, known, fresh);
        const weighted = columns(spare, 0, fresh);
        const m = fresh;
        if (known > 0) deflate(known, own);
        applyAll(problem.mass, own, weighted);
        ws.scope((room) => {
          const overlaps = gram(room, own, weighted);
          // A vector that the second deflation shrinks a lot lay in the span of the known ones, and is only rounding error.
          const scales = tabulate(m, (i) => {
            if (pass > 0) return 1;
            return overlaps[i + i * m] > 0 ? overlaps[i + i * m] ** -0.5 : 0;
          });
          for (let e = 0; e < m * m; e++) overlaps[e] *= scales[e % m] * scales[Math.floor(e / m)];
          const { values, vectors: turns } = symmetricEigen(room, overlaps, m);
          fresh = values.filter((value) => value > (pass > 0 ? 0.1 : 1e-13)).length;
          for (let e = (m - fresh) * m; e < m * m; e++)
            turns[e] *= scales[e % m] / Math.sqrt(values[Math.floor(e / m)]);
          addMixture(1, own, turns.subarray((m - fresh) * m), m, cleared(columns(spare, 0, fresh)));
        });
        own.set(columns(spare, 0, fresh));
      }
      return fresh;
    };

    /** What rounding alone leaves of r^T (K - shift M)^-1 r at a vector, from two products that would be equal without it. */
    const roundingAt = (vector: Float64Array) =>
      ws.scope((room) => {
        const [scaled, image, noise] = tabulate(3, () => room.doubles(n));
        axpy(ws, 1 / 3, vector, scaled);
        problem.stiffness(scaled, noise);
        problem.stiffness(vector, image);
        axpby(ws, 1, image, -3, noise);
        problem.precondition(1, noise, image);
        return Math.abs(dot(ws, noise, image));
      });

    const random = randomNumbers(1);
    for (let e = 0; e < width * n; e++) basis[e] = free[e % n] * (random() - 0.5);
    let known = 0;
    let fresh = width;
    for (let iterations = 0; ; iterations++) {
      const m = known + orthonormalise(known, fresh);
      const all = columns(basis, 0, m);
      applyAll(problem.stiffness, all, images);
      const kept = Math.min(width, m);
      const values = ws.scope((room) => {
        const ritz = symmetricEigen(room, gram(room, all, columns(images, 0, m)), m);
        addMixture(
          1,
          columns(basis, known, m - known),
          ritz.vectors.subarray(known),
          m,
          cleared(columns(previous, 0, kept)),
        );
        spare.set(columns(previous, 0, kept));
        if (known > 0) addMixture(1, columns(basis, 0, known), ritz.vectors, m, columns(spare, 0, kept));
        return ritz.values.slice(0, kept);
      });
      basis.set(columns(spare, 0, (known = kept)));
      const residuals = columns(spare, 0, kept);
      const directions = columns(spare, width, kept);
      applyAll(problem.mass, columns(basis, 0, kept), images);
      applyAll(problem.stiffness, columns(basis, 0, kept), residuals);
      for (const [c, value] of values.entries()) axpy(ws, -value, part(images, c, n), part(residuals, c, n));
      problem.precondition(kept, residuals, directions);
      deflate(kept, directions);
      // The square of each is about the relative error of the eigenvalue. Those near zero are judged against the others.
      const relative = (square: number, c: number) =>
        Math.sqrt(square / Math.max(values[c] - shift, 1e-3 * (values[kept - 1] - shift)));
      const errors = values.map((_, c) =>
        relative(Math.abs(dot(ws, part(residuals, c, n), part(directions, c, n))), c),
      );
      const measuresRounding = kept >= count && (iterations + 1) % ROUNDING_PERIOD === 0;
      const isAtRounding = (c: number) =>
        errors[c] <= MOST_ROUNDING && errors[c] <= 4 * relative(roundingAt(part(basis, c, n)), c);
      const isSettled = (error: number, c: number) => error <= limits.tolerance || isAtRounding(c);
      const residual = kept < count ? 1 : largest(errors.subarray(0, count));
      if (residual <= limits.tolerance || (measuresRounding && errors.subarray(0, count).every(isSettled))) {
        vectors.set(columns(basis, 0, count));
        return { values: values.slice(0, count), vectors, iterations, residual };
      }
      yield nextIteration("The eigenvalue solver", iterations, residual, limits);
      const active = tabulate(kept, (c) => c).filter((c) => errors[c] > limits.tolerance / 10);
      fresh = 0;
      for (const source of iterations > 0 ? [directions, previous] : [directions])
        for (const c of active) basis.set(part(source, c, n), (kept + fresh++) * n);
    }
  });
}
