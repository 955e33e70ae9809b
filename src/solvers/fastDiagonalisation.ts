import { largest, productOf, remembered, stridesOf, sumOf, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { jobsOf } from "../forms/assemble.js";
import { tabulateSplines } from "../forms/bands.js";
import { bilinearTerms } from "../forms/terms.js";
import { sum } from "../formula/expression.js";
import { basisRange, type SplineBasis } from "../geometry/basis.js";
import { netSizes } from "../geometry/patch.js";
import { address, requireMemory, type Workspace } from "../kernels/workspace.js";
import { DenseAlgebra } from "../linalg/dense.js";
import { kroneckerSumInverse } from "../linalg/kroneckerSum.js";
import type { LinearOperator } from "../linalg/operator.js";
import { type Pencil, pencilEigen } from "../linalg/pencilEigen.js";
import type { Eigenpairs } from "../linalg/symmetricEigen.js";
import { gather, multiplyEntries, scatterAdd } from "../linalg/vector.js";
import type { Rule, TensorBlock } from "../spaces/blocks.js";
import { multiplicities, plainTensorBlocks, trimmedBox } from "./ordering.js";
import { type Separable, separableFits } from "./separable.js";
import type { LinearSystem } from "./system.js";

export interface Preconditioner {
  readonly apply: LinearOperator;
  /** How many iterations to expect for a tolerance. */
  iterations(tolerance: number): number;
}

/** The band of the integrals of weight * D^order N_i * D^order N_j, for `size` B-splines from `low` on. */
function weightedBand(
  ws: Workspace,
  basis: SplineBasis,
  rule: Rule,
  weight: Float64Array,
  order: number,
  low: number,
  size: number,
): Float64Array {
  const { first, width, values } = tabulateSplines(ws, basis, rule);
  const table = values(tabulate(order, () => 0));
  const band = new Float64Array(size * width);
  for (let q = 0; q < first.length; q++) {
    for (let a = Math.max(0, low - first[q]); a < Math.min(width, low + size - first[q]); a++) {
      const row = (first[q] + a - low) * width;
      const factor = rule.weights[q] * weight[q] * table[q * width + a];
      for (let b = Math.max(0, low - first[q]); b <= a; b++) band[row + a - b] += factor * table[q * width + b];
    }
  }
  return band;
}

/** About the lowest eigenvalue that is not zero, of a patch that nothing holds. */
function lowestMode({ bases }: TensorBlock, { order, omega, mu }: Separable): number {
  const wave = (basis: SplineBasis) => (Math.PI / (basisRange(basis)[1] - basisRange(basis)[0])) ** (2 * order);
  return Math.min(
    ...bases.map(
      (basis, k) =>
        wave(basis) * Math.exp(sumOf(omega[k].map((value, q) => Math.log(value / mu[k][q]))) / mu[k].length),
    ),
  );
}

/** The flat indices of a part of a box, with the directions running in the given order. */
function indicesInOrder(
  sizes: readonly number[],
  low: readonly number[],
  extent: readonly number[],
  directions: readonly number[],
): Int32Array {
  const strides = stridesOf(sizes);
  const indices = new Int32Array(productOf(extent));
  indices[0] = sumOf(low.map((start, k) => start * strides[k]));
  let filled = 1;
  for (const k of directions) {
    for (let i = filled; i < filled * extent[k]; i++) indices[i] = indices[i - filled] + strides[k];
    filled *= extent[k];
  }
  return indices;
}

/** For each function, the sum of the stiffnesses of the patches that it lies on. */
export function stiffnessSums(
  size: number,
  blocks: readonly TensorBlock[],
  stiffnesses: readonly number[],
): Float64Array {
  const sums = new Float64Array(size);
  for (const [k, { extraction }] of blocks.entries())
    for (const dof of extraction?.columnIndices ?? []) sums[dof] += stiffnesses[k];
  return sums;
}

/**
 * The restriction from a vector of the space to some B-splines of a patch, and its transpose. Each is weighted by the patch's
 * share in its function, which is its `stiffness` over the sum of those that meet there.
 */
export function patchPart(
  ws: Workspace,
  { extraction }: TensorBlock,
  locals: Int32Array,
  sums: Float64Array,
  stiffness: number,
) {
  const dofs = ws.copy(locals);
  const shares = extraction && ws.rawDoubles(dofs.length);
  for (let i = 0; extraction && shares && i < dofs.length; i++) {
    dofs[i] = extraction.columnIndices[locals[i]];
    shares[i] = stiffness / (extraction.values[locals[i]] * sums[dofs[i]]);
  }
  return {
    length: dofs.length,
    take(whole: Float64Array, local: Float64Array) {
      gather(ws, dofs, whole, local);
      if (shares) multiplyEntries(ws, shares, local, local);
    },
    /** Adds the local vector to the whole one. It overwrites `local`. */
    addTo(local: Float64Array, whole: Float64Array) {
      if (shares) multiplyEntries(ws, shares, local, local);
      scatterAdd(ws, dofs, local, whole);
    },
  };
}

/**
 * The exact inverse of a separable approximation of the form, for each component on each patch. Functions that
 * patches share get a mean of their values, weighted by the stiffness of each patch.
 */
export function fastDiagonalisation(ws: Workspace, { discretisation, free, fixed }: LinearSystem): Preconditioner {
  const blocks = discretisation && plainTensorBlocks(discretisation.space);
  if (!discretisation || !blocks) {
    throw new KnotspanError(
      "unsupported",
      `solver.preconditioner: "fast-diagonalisation" needs a form on a "bspline" or "nurbs" space. Use "jacobi" or "ilu".`,
    );
  }
  const { space, form, quadrature } = discretisation;
  const terms = bilinearTerms(sum(form.filter(({ regions }) => !regions).map(({ integrand }) => integrand)));
  const jobs = jobsOf(ws, { test: space, trial: space }, terms, {}, quadrature);
  if (jobs.length < blocks.length)
    throw new KnotspanError(
      "singular",
      "The matrix is singular: the form vanishes on a patch. Check its coefficients.",
    );
  const counts = multiplicities(space.size, blocks);
  const dense = DenseAlgebra.create(ws);
  const known = new Map<string, Eigenpairs>();
  const eigenpairsOf = (pencil: Pencil) => {
    requireMemory(
      32 * pencil.size ** 2,
      `fast diagonalisation of ${pencil.size} functions in one direction`,
      "Use fewer subdivisions.",
    );
    return remembered(known, `${new Float32Array(pencil.stiffness)} ${new Float32Array(pencil.mass)}`, () =>
      pencilEigen(ws, pencil),
    );
  };
  let misfit = Number(form.some(({ regions }) => regions) || largest(counts) > 1);
  const fits = jobs.map((job) => separableFits(ws, blocks[job.region.block], job, space.components));
  const stiffnesses = fits.map((own) => sumOf(own.map(({ stiffness }) => stiffness)));
  const sums = stiffnessSums(
    space.size,
    jobs.map((job) => blocks[job.region.block]),
    stiffnesses,
  );
  const parts = jobs.flatMap((job, j) => {
    const block = blocks[job.region.block];
    return fits[j].flatMap((fit, c) => {
      const { low, extent } = trimmedBox(block, (dof) => !free[c * space.size + dof]);
      if (extent.includes(0)) return [];
      const { banded, order } = fit;
      const others = tabulate(extent.length, (k) => k).toSpliced(banded, 1);
      const band = (k: number, weight: Float64Array, derivatives = 0) =>
        weightedBand(ws, block.bases[k], job.rules[k], weight, derivatives, low[k], extent[k]);
      const shapeOf = (k: number) => ({ size: extent[k], width: block.bases[k].degree });
      const held = order === 0 || netSizes(block).some((size, k) => size - extent[k] >= order);
      const floor = held ? 0 : 0.3 * lowestMode(block, fit);
      const mass = band(
        banded,
        fit.weights[banded].map((weight, q) => Math.max(weight, floor * fit.mu[banded][q])),
      );
      const bands = [
        band(banded, fit.omega[banded], order).map((entry, e) => entry + mass[e]),
        ...others.map((k) => band(banded, fit.weights[k])),
      ];
      const pairs = others.map((k) =>
        eigenpairsOf({ ...shapeOf(k), stiffness: band(k, fit.omega[k], order), mass: band(k, fit.mu[k]) }),
      );
      const inverse = kroneckerSumInverse(ws, dense, { ...shapeOf(banded), bands }, pairs);
      const own = patchPart(
        ws,
        block,
        indicesInOrder(netSizes(block), low, extent, [banded, ...others]),
        sums,
        stiffnesses[j],
      );
      misfit = Math.max(misfit, fit.misfit, Number(!held || own.length !== space.dofs - fixed.length));
      return [{ inverse, own, offset: c * space.size }];
    });
  });
  const longest = Math.max(0, largest(parts.map(({ own }) => own.length)));
  const local = ws.rawDoubles(longest);
  const spare = ws.rawDoubles(longest);
  return {
    iterations: (tolerance) => (misfit < 0.5 ? Math.max(1, Math.ceil(Math.log(tolerance) / Math.log(misfit))) : 40),
    apply(x, y) {
      ws.kernels.clear(y.length, address(y));
      for (const { inverse, own, offset } of parts) {
        const values = local.subarray(0, own.length);
        own.take(x.subarray(offset), values);
        inverse(values, spare);
        own.addTo(values, y.subarray(offset));
      }
    },
  };
}
