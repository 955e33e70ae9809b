// IETI-DP after Kleiss, Pechstein, Jüttler and Tomar, "IETI - Isogeometric Tearing and Interconnecting" (2012), and BDDC
// after Hofer and Langer, "Dual-primal isogeometric tearing and interconnecting solvers for large-scale systems of
// multipatch continuous Galerkin IgA equations" (2015).

import { sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import { conjugateGradients } from "../../linalg/krylov/cg.js";
import { withErrorControl } from "../../linalg/krylov/errorControl.js";
import type { Limits } from "../../linalg/krylov/iteration.js";
import { identityOperator, type LinearOperator, withoutRows } from "../../linalg/operator.js";
import { addTransposed, multiply } from "../../linalg/sparse.js";

import { dot, scale } from "../../linalg/vector.js";
import { limitsOf, type Solver, type SolverOptions, type SolverReport } from "../solver.js";
import type { LinearSystem } from "../system.js";
import type { Halo } from "./halo.js";
import { matrixOfRows } from "./partlyAssembled.js";
import { type Substructures, substructuresOf } from "./substructures.js";
import type { Row } from "./tearing.js";

/** Jumps below this share of the solution are rounding errors, which need not lie in the range of F. */
const NOISE = 1e-13;

/** The rows of a matrix M that a halo keeps, with products on torn vectors. */
function spread(ws: Workspace, { tearing }: Substructures, halo: Halo, rows: readonly Row[]) {
  const matrix = matrixOfRows(
    ws,
    tearing.length,
    halo.rows.map((row) => rows[row]),
  );
  const before = ws.rawDoubles(matrix.columns);
  const after = ws.rawDoubles(matrix.columns);
  const times: LinearOperator = (torn, y) => {
    halo.fetch(torn);
    multiply(ws, matrix, torn, y);
  };
  return {
    times,
    addBack: (x: Float64Array, torn: Float64Array) => addTransposed(ws, matrix, x, torn),
    /** M A M^T. */
    around:
      (inner: LinearOperator): LinearOperator =>
      (x, y) => {
        addTransposed(ws, matrix, x, before.fill(0));
        inner(before, after);
        times(after, y);
      },
  };
}

/** The jump operator B, with a row for each pair of copies, and B_D, in which each copy has the other one's share. */
export function jumpsOf({ tearing, primals, shares }: Substructures, free: Uint8Array): Row[][] {
  const plain: Row[] = [];
  const scaled: Row[] = [];
  const add = (row: Row, weighted: Row) => {
    // A row between vertices is zero on all the vectors that occur.
    const idle = row.every(([entry]) => primals.vertices.has(entry));
    plain.push(idle ? [] : row);
    scaled.push(idle ? [] : weighted);
  };
  for (const [unknown, entries] of tearing.copies) {
    for (const [i, a] of entries.entries()) {
      // A patch that touches the Dirichlet boundary in a vertex alone needs no row for it.
      if (!free[unknown] && (tearing.held.has(a) || !primals.vertices.has(a))) add([[a, 1]], [[a, 1]]);
      // prettier-ignore
      for (const b of entries.slice(i + 1)) add([[a, 1], [b, -1]], [[a, shares[b]], [b, -shares[a]]]);
    }
  }
  // At a hanging knot the finer patch takes the whole jump.
  for (const [entry, parents] of tearing.hanging)
    add([[entry, 1], ...parents.map(([parent, value]) => [parent, -value] as const)], [[entry, 1]]);
  return [plain, scaled];
}

/** The options of CG on a halo's rows. A `preconditioner` in the options can only turn `own` off. */
function settingsOf(options: SolverOptions, { inner }: Halo, own: LinearOperator) {
  return { inner, preconditioner: options.preconditioner ? identityOperator : own };
}

/**
 * Bounds the error of an iteration on the interfaces by the residual of the whole system. Letting the patches come apart but for
 * the primals makes the system softer, so that solve is an inverse which is no smaller than the true one.
 */
function* controlled(
  ws: Workspace,
  system: LinearSystem,
  parts: Substructures,
  options: SolverOptions,
  iterate: (b: Float64Array, x: Float64Array, limits: Limits) => Steps<SolverReport>,
): Steps<Solver> {
  const { fixed } = system;
  const load = ws.rawDoubles(parts.tearing.length);
  const torn = ws.rawDoubles(parts.tearing.length);
  const inverse = withoutRows((b, x) => {
    parts.condense(b, load);
    parts.inverse(load, torn);
    parts.expand(torn, x);
  }, fixed);
  const operator = withoutRows(yield* system.operator(1), fixed);
  const components = system.discretisation?.space.components;
  const whole = { operator, inverse, fixed, components, inverseBounds: true, matrixFree: true };
  return withErrorControl(ws, whole, limitsOf(options), iterate);
}

/**
 * Gives all copies of an unknown their weighted mean. The multipliers close the jumps only to the tolerance, and interiors that are
 * computed from values with jumps leave a residual that is far larger than their error.
 */
function closeJumps(outer: Workspace, parts: Substructures, free: Uint8Array, torn: Float64Array): void {
  const { communicator, tearing, shares } = parts;
  const copies = [...tearing.copies];
  outer.scope((ws) => {
    const means = ws.doubles(copies.length);
    for (const [k, [unknown, entries]] of copies.entries())
      if (free[unknown]) for (const entry of entries) means[k] += shares[entry] * torn[entry];
    communicator.sum(means);
    for (const [k, [, entries]] of copies.entries()) for (const entry of entries) torn[entry] = means[k];
  });
  for (const [entry, parents] of tearing.hanging)
    torn[entry] = sumOf(parents.map(([parent, value]) => value * torn[parent]));
}

/** CG on F lambda = d, with F = B S^-1 B^T and d = B S^-1 g, preconditioned by B_D S B_D^T. */
export function* ietiSolver(ws: Workspace, system: LinearSystem, options: SolverOptions): Steps<Solver> {
  const parts = yield* substructuresOf(ws, system, options, options.dirichlet === "floating");
  const lists = jumpsOf(parts, system.free);
  const halo = parts.haloOf(lists[0]);
  const [jump, scaled] = lists.map((rows) => spread(ws, parts, halo, rows));
  const settings = settingsOf(options, halo, scaled.around(parts.schur));
  const [[g, u], [d, lambda]] = [parts.tearing, halo.rows].map(({ length }) => [
    ws.rawDoubles(length),
    ws.rawDoubles(length),
  ]);
  const sizes = { multipliers: lists[0].length, primals: parts.primals.count };
  return yield* controlled(ws, system, parts, options, function* (b, x, limits) {
    parts.condense(b, g);
    parts.inverse(g, u);
    // The interiors count too: beside a good conductor, the interface has far smaller values than those that it is computed from.
    parts.expand(u, x);
    const square = dot(ws, x, x);
    jump.times(u, d);
    const slack = Math.max(1, (NOISE * Math.sqrt(square / halo.inner(d, d))) / limits.tolerance || 1);
    const report = yield* conjugateGradients(ws, jump.around(parts.inverse), d, lambda.fill(0), {
      ...settings,
      ...limits,
      tolerance: limits.tolerance * slack,
    });
    scale(ws, -1, lambda);
    parts.condense(b, g);
    jump.addBack(lambda, g);
    parts.inverse(g, u);
    closeJumps(ws, parts, system.free, u);
    parts.expand(u, x);
    return { type: "ieti", ...report, residual: report.residual / slack, ...sizes };
  });
}

/** CG on R^T S R u = R^T g, where R copies interface values to the patches, preconditioned by R_D^T S^-1 R_D. */
export function* bddcSolver(ws: Workspace, system: LinearSystem, options: SolverOptions): Steps<Solver> {
  const parts = yield* substructuresOf(ws, system, options, false);
  const { copies, hanging, length } = parts.tearing;
  const unknowns = [...copies.keys()];
  const lists = [...copies.values()];
  const rowOf = new Map(lists.flatMap((entries, k) => entries.map((entry) => [entry, k])));
  const sums = lists.map((entries): Row => entries.map((entry) => [entry, 1]));
  for (const [entry, parents] of hanging)
    for (const [parent, value] of parents) sums[rowOf.get(parent) as number].push([entry, value]);
  const halo = parts.haloOf(sums);
  const means = lists.map((entries): Row => entries.map((entry) => [entry, parts.shares[entry]]));
  const assembly = spread(ws, parts, halo, sums);
  const average = spread(ws, parts, halo, means);
  const settings = settingsOf(options, halo, average.around(parts.inverse));
  const torn = ws.rawDoubles(length);
  const g = ws.rawDoubles(halo.rows.length);
  const u = ws.rawDoubles(halo.rows.length);
  return yield* controlled(ws, system, parts, options, function* (b, x, limits) {
    parts.condense(b, torn);
    assembly.times(torn, g);
    u.set(halo.rows.map((row) => x[unknowns[row]]));
    const report = yield* conjugateGradients(ws, assembly.around(parts.schur), g, u, { ...settings, ...limits });
    assembly.addBack(u, torn.fill(0));
    parts.expand(torn, x);
    return { type: "bddc", ...report, primals: parts.primals.count };
  });
}
