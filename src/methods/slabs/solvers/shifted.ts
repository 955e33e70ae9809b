// An approximate inverse of K_t (x) M + M_t (x) K on any space, from one factorisation of K + sigma M.
import { sumOf, tabulate } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import { matrixOf } from "../../../forms/assemble.js";
import type { Workspace } from "../../../kernels/workspace.js";
import type { DenseAlgebra } from "../../../linalg/dense.js";
import { analyse } from "../../../linalg/direct/analysis.js";
import { inverseOf } from "../../../linalg/direct/factor.js";
import { factorise } from "../../../linalg/direct/factorise.js";
import { solveSmall } from "../../../linalg/small.js";
import { multiply } from "../../../linalg/sparse.js";
import { combine } from "../../../linalg/sparseAlgebra.js";
import { axpy, part, scale } from "../../../linalg/vector.js";
import { dissectionFor } from "../../../solvers/ordering.js";
import { isSymmetricForm } from "../../../solvers/system.js";
import { acrossLayers, type Small } from "./layered.js";
import type { SlabPreconditioner, SpatialPencil } from "./preconditioners.js";

/** The number of terms of the Chebyshev series. Each about halves the error. */
const TERMS = 12;

/** The matrices C_k of (sigma + mu) (K_t + mu M_t)^-1 = sum of C_k T_k(w), interpolated in w = (mu - sigma) / (mu + sigma). */
function chebyshevSeries([rate, mass]: readonly [Small, Small], sigma: number, terms: number): Small[] {
  const angles = tabulate(terms, (j) => (Math.PI * (j + 0.5)) / terms);
  const unit = rate.map((row, i) => row.map((_, j) => Number(i === j)));
  const values = angles.map(Math.cos).map((w) => {
    const pencil = rate.map((row, i) =>
      row.map((entry, j) => ((1 - w) * entry) / (2 * sigma) + ((1 + w) * mass[i][j]) / 2),
    );
    return solveSmall(pencil, unit) as number[][];
  });
  return tabulate(terms, (k) =>
    unit.map((row, i) =>
      row.map((_, j) => (sumOf(angles.map((angle, q) => Math.cos(k * angle) * values[q][i][j])) * (k ? 2 : 1)) / terms),
    ),
  );
}

/**
 * The eigenvalues mu of K against M become those of W = I - 2 sigma (K + sigma M)^-1 M, between -1 and 1, and the inverse
 * is a polynomial in W whose coefficients act in time. With convection they fill the unit disk, where only the first
 * term is safe. That is a step of the alternating direction method.
 */
export function* shiftedSlabs(
  outer: Workspace,
  dense: DenseAlgebra,
  { space, forms, free }: SpatialPencil,
): Steps<SlabPreconditioner> {
  const mass = yield* matrixOf(outer, space, space, forms[0]);
  const stiffness = yield* matrixOf(outer, space, space, forms[1]);
  const symmetric = isSymmetricForm(forms[1]);
  const n = space.size;
  return function* (ws, matrices) {
    const layers = matrices[0].length;
    // The entries of M_t add up to the length of the slab, and this is amid the eigenvalues in time.
    const sigma = layers / sumOf(matrices[1].flat());
    const shifted = combine(ws, 1, stiffness, sigma, mass);
    const analysis = analyse(shifted, dissectionFor(space, shifted, free));
    const { apply } = inverseOf(ws, yield* factorise(ws, shifted, analysis, symmetric));
    const mixers = chebyshevSeries(matrices, sigma, symmetric ? TERMS : 1).map((matrix) =>
      acrossLayers(ws, dense, matrix),
    );
    return (b, x) =>
      ws.scope((scratch) => {
        let before = scratch.doubles(layers * n);
        let now = scratch.rawDoubles(layers * n);
        const load = scratch.rawDoubles(n);
        const solved = scratch.rawDoubles(n);
        for (let i = 0; i < layers; i++) apply(part(b, i, n), part(now, i, n));
        mixers[0](now, x.fill(0));
        for (let k = 1; k < mixers.length; k++) {
          // T_k = 2 W T_(k-1) - T_(k-2), and T_1 = W T_0.
          const factor = k > 1 ? 2 : 1;
          scale(ws, -1, before);
          axpy(ws, factor, now, before);
          for (let i = 0; i < layers; i++) {
            multiply(ws, mass, part(now, i, n), load);
            apply(load, solved);
            axpy(ws, -2 * sigma * factor, solved, part(before, i, n));
          }
          [before, now] = [now, before];
          mixers[k](now, x);
        }
      });
  };
}
