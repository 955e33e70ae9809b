import { largest, smallest } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { memoryLimit, type Workspace } from "../kernels/workspace.js";
import { type EigenProblem, lowestEigenpairs } from "../linalg/blockEigen.js";
import { cholesky } from "../linalg/direct/cholesky.js";
import { inverseOf } from "../linalg/direct/factor.js";
import { matrixOperator, withoutRows } from "../linalg/operator.js";
import { diagonalOf, freeMatrix, type SparseMatrix } from "../linalg/sparse.js";
import { combine } from "../linalg/sparseAlgebra.js";
import type { Eigenpairs } from "../linalg/symmetricEigen.js";
import { part, scale } from "../linalg/vector.js";
import { analysisOf, expectedDirectBytes } from "./direct.js";
import { preconditionerFor } from "./iterative.js";
import type { SolverOptions, SolverReport } from "./solver.js";
import type { LinearSystem } from "./system.js";

type Preconditioning = Pick<EigenProblem, "shift" | "precondition"> &
  Pick<SolverReport, "type" | "factorisation" | "preconditioner">;

/** A shift just below zero: far below the spacing of the lowest eigenvalues, and well above the rounding errors of K. */
function firstShift(stiffness: SparseMatrix, mass: SparseMatrix, free: Uint8Array): number {
  const masses = diagonalOf(mass);
  const light = masses.findIndex((entry, i) => free[i] === 1 && !(entry > 0));
  if (light >= 0)
    throw new KnotspanError(
      "singular",
      `The mass matrix is not positive definite: unknown ${light} has no mass. Check the density.`,
    );
  const ratios = diagonalOf(stiffness)
    .map((entry, i) => Math.abs(entry / masses[i]))
    .filter((_, i) => free[i] === 1);
  return -Math.max(1e-11 * ratios.sort()[ratios.length >> 1], 1e-14 * largest(ratios)) || -1;
}

/** Lowers the shift until K - shift M is positive definite, which proves that no eigenvalue lies below it. */
function* shiftAndInvert(
  ws: Workspace,
  system: LinearSystem,
  mass: SparseMatrix,
  first: number,
): Steps<Preconditioning> {
  const stiffness = yield* system.matrix();
  for (let shift = first; shift > 1e30 * first; shift *= 10) {
    const shifted = combine(ws, 1, stiffness, -shift, mass);
    const factor = yield* cholesky(ws, shifted, analysisOf(ws, system, shifted));
    freeMatrix(ws, shifted);
    if (factor)
      return { type: "direct", factorisation: "cholesky", shift, precondition: inverseOf(ws, factor).applyMany };
  }
  throw new KnotspanError(
    "singular",
    "The mass matrix is not positive definite. Check the density, and that there are enough quadrature points.",
  );
}

function* preconditioned(
  ws: Workspace,
  system: LinearSystem,
  shift: number,
  options: SolverOptions,
): Steps<Preconditioning> {
  const { name, apply } = yield* preconditionerFor(ws, system, options);
  const masked = withoutRows(apply, system.fixed);
  const n = system.size;
  const sizes = diagonalOf(yield* system.matrix()).filter((entry, i) => system.free[i] === 1 && entry > 0);
  // The stopping test needs a preconditioner in the units of the inverse, which the identity is not.
  const compliance = name === "none" && sizes.length > 0 ? 1 / smallest(sizes) : 1;
  const precondition = (count: number, b: Float64Array, x: Float64Array) => {
    for (let c = 0; c < count; c++) masked(part(b, c, n), part(x, c, n));
    scale(ws, compliance, x);
  };
  return { type: "cg", preconditioner: name, shift, precondition };
}

/** The lowest eigenpairs of a symmetric system against a mass matrix. Each vector has the mass 1, and its largest entry is positive. */
export function* lowestModes(
  ws: Workspace,
  system: LinearSystem,
  mass: SparseMatrix,
  count: number,
  options: SolverOptions,
): Steps<Eigenpairs & { report: SolverReport }> {
  const { free, fixed, size } = system;
  const { type = "auto", tolerance = 1e-8, maxIterations = 1000 } = options;
  if (!system.symmetric)
    throw new KnotspanError(
      "unsupported",
      "modes: the matrix is not symmetric, so its eigenvalues may be complex. Leave out the velocity or the unsymmetric terms.",
    );
  if (count > size - fixed.length)
    throw new KnotspanError(
      "invalid-problem",
      `modes: ${count} are asked for, but there are only ${size - fixed.length} free unknowns. Use more subdivisions.`,
    );
  if (!["auto", "direct", "cg"].includes(type))
    throw new KnotspanError(
      "unsupported",
      `solver.type: modes are computed with "direct" or "cg", not with "${type}".`,
    );
  const stiffness = yield* system.matrix();
  const first = firstShift(stiffness, mass, free);
  const iterative =
    type === "cg" || (type === "auto" && (options.preconditioner || expectedDirectBytes(system) > 0.5 * memoryLimit()));
  const { shift, precondition, ...method } = yield* iterative
    ? preconditioned(ws, system, first, options)
    : shiftAndInvert(ws, system, mass, first);
  const k = withoutRows(matrixOperator(ws, stiffness), fixed);
  const m = withoutRows(matrixOperator(ws, mass), fixed);
  const { values, vectors, ...progress } = yield* lowestEigenpairs(
    ws,
    { free, stiffness: k, mass: m, shift, precondition },
    count,
    { tolerance, maxIterations },
  );
  for (let c = 0; c < count; c++) {
    const mode = part(vectors, c, size);
    scale(
      ws,
      Math.sign(mode.reduce((most, value) => (Math.abs(value) > 1.000001 * Math.abs(most) ? value : most), 0)),
      mode,
    );
  }
  return { values, vectors, report: { ...method, ...progress } };
}
