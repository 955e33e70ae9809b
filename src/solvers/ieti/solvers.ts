// IETI-DP after Kleiss, Pechstein, Jüttler and Tomar, "IETI - Isogeometric Tearing and Interconnecting" (2012), and BDDC
// after Hofer and Langer, "Dual-primal isogeometric tearing and interconnecting solvers for multipatch continuous and
// discontinuous Galerkin IgA equations" (2016).
import { tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { IN_PROCESS } from "../../kernels/communicator.js";
import type { Workspace } from "../../kernels/workspace.js";
import { conjugateGradients } from "../../linalg/krylov/cg.js";
import { identityOperator, type LinearOperator } from "../../linalg/operator.js";
import { addTransposed, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { transpose } from "../../linalg/sparseAlgebra.js";
import { norm, scale } from "../../linalg/vector.js";
import { DEFAULT_TOLERANCE, type Solver, type SolverOptions } from "../solver.js";
import type { LinearSystem } from "../system.js";
import { matrixOfRows } from "./partlyAssembled.js";
import { type Substructures, substructuresOf } from "./substructures.js";
import type { Row } from "./tearing.js";

/** Jumps below this share of the solution are rounding errors, which need not lie in the range of F. */
const NOISE = 1e-13;

/** M A M^T, for an operator A on torn vectors. */
function sandwich(ws: Workspace, matrix: SparseMatrix, inner: LinearOperator): LinearOperator {
  const [before, after] = [ws.rawDoubles(matrix.columns), ws.rawDoubles(matrix.columns)];
  return (x, y) => {
    addTransposed(ws, matrix, x, before.fill(0));
    inner(before, after);
    multiply(ws, matrix, after, y);
  };
}

/** The jump operator B, with a row for each pair of copies, and B_D, in which each copy has the other one's share. */
export function jumpsOf(ws: Workspace, { tearing, primals, shares }: Substructures, free: Uint8Array): SparseMatrix[] {
  const [plain, scaled]: Row[][] = [[], []];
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
  return [plain, scaled].map((rows) => matrixOfRows(ws, tearing.length, rows));
}

/** CG on F lambda = d, with F = B S^-1 B^T and d = B S^-1 g, preconditioned by B_D S B_D^T. */
export function* ietiSolver(
  ws: Workspace,
  system: LinearSystem,
  options: SolverOptions,
  communicator = IN_PROCESS,
): Steps<Solver> {
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = 10_000 } = options;
  const parts = yield* substructuresOf(ws, system, options, options.dirichlet === "floating", communicator);
  const [jump, scaled] = jumpsOf(ws, parts, system.free);
  const operator = sandwich(ws, jump, parts.inverse);
  const preconditioner = options.preconditioner ? identityOperator : sandwich(ws, scaled, parts.schur);
  const [g, u, d, lambda] = [jump.columns, jump.columns, jump.rows, jump.rows].map((length) => ws.rawDoubles(length));
  return function* (b, x) {
    parts.condense(b, g);
    parts.inverse(g, u);
    multiply(ws, jump, u, d);
    const slack = Math.max(1, (NOISE * norm(ws, u)) / (tolerance * norm(ws, d)) || 1);
    const settings = { tolerance: tolerance * slack, maxIterations, preconditioner };
    const report = yield* conjugateGradients(ws, operator, d, lambda.fill(0), settings);
    scale(ws, -1, lambda);
    addTransposed(ws, jump, lambda, g);
    parts.inverse(g, u);
    parts.expand(u, x);
    return {
      type: "ieti",
      ...report,
      residual: report.residual / slack,
      multipliers: jump.rows,
      primals: parts.primals.count,
    };
  };
}

/** CG on R^T S R u = R^T g, where R copies interface values to the patches, preconditioned by R_D^T S^-1 R_D. */
export function* bddcSolver(
  ws: Workspace,
  system: LinearSystem,
  options: SolverOptions,
  communicator = IN_PROCESS,
): Steps<Solver> {
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = 10_000 } = options;
  const parts = yield* substructuresOf(ws, system, options, false, communicator);
  const { copies, hanging, length } = parts.tearing;
  const [lists, rows] = [[...copies.values()], tabulate(length, (): Row => [])];
  for (const [k, entries] of lists.entries()) for (const entry of entries) rows[entry] = [[k, 1]];
  for (const [entry, parents] of hanging) rows[entry] = parents.map(([parent, value]) => [rows[parent][0][0], value]);
  const assembly = transpose(ws, matrixOfRows(ws, lists.length, rows));
  const average = matrixOfRows(
    ws,
    length,
    lists.map((entries) => entries.map((entry) => [entry, parts.shares[entry]])),
  );
  const operator = sandwich(ws, assembly, parts.schur);
  const preconditioner = options.preconditioner ? identityOperator : sandwich(ws, average, parts.inverse);
  const [torn, g, u] = [length, lists.length, lists.length].map((size) => ws.rawDoubles(size));
  return function* (b, x) {
    parts.condense(b, torn);
    multiply(ws, assembly, torn, g);
    u.set([...copies.keys()].map((unknown) => x[unknown]));
    const report = yield* conjugateGradients(ws, operator, g, u, { tolerance, maxIterations, preconditioner });
    addTransposed(ws, assembly, u, torn.fill(0));
    parts.expand(torn, x);
    return { type: "bddc", ...report, primals: parts.primals.count };
  };
}
