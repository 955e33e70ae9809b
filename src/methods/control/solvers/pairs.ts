// Systems for a state and its adjoint on one space, with the two unknowns of each vertex side by side.
import { sequence } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { incompleteLu } from "../../../linalg/ilu.js";
import { controlledKrylov } from "../../../linalg/krylov/errorControl.js";
import { gmres } from "../../../linalg/krylov/gmres.js";
import { type Coarsening, vCycle } from "../../../linalg/multigrid/cycle.js";
import { algebraicCoarsening } from "../../../linalg/multigrid/rugeStueben.js";
import { matrixOperator, withoutRows } from "../../../linalg/operator.js";
import { detachMatrix, selectionMatrix, type SparseMatrix } from "../../../linalg/sparse.js";
import { allocateMatrix, product, transpose } from "../../../linalg/sparseAlgebra.js";
import { gather, scatterAdd } from "../../../linalg/vector.js";
import { DEFAULT_TOLERANCE, type Solver, type SolverOptions } from "../../../solvers/solver.js";
import type { LinearSystem } from "../../../solvers/system.js";

/** Levels with at most this many vertices are factorised. */
const COARSEST = 1000;

/** The vertices in the order of time, and the prolongations to them from ever coarser levels, in ordinary arrays. */
export interface PairLevels {
  readonly order: Int32Array;
  readonly prolongations: readonly SparseMatrix[];
}

function permuted(ws: Workspace, matrix: SparseMatrix, order: Int32Array): SparseMatrix {
  const selection = selectionMatrix(order.length, order);
  return ws.scope((scratch) => product(ws, selection, matrix, transpose(scratch, selection)));
}

/** Coarsens by the Laplacian in space, whose couplings are the strong ones. It is held at the `lateral` vertices. */
export function pairLevels(
  ws: Workspace,
  laplacian: SparseMatrix,
  times: Float64Array,
  lateral: Int32Array,
): PairLevels {
  const order = sequence(times.length).sort((a, b) => times[a] - times[b] || a - b);
  const coarsen = algebraicCoarsening(1, COARSEST);
  const prolongations: SparseMatrix[] = [];
  const held = new Set(lateral);
  ws.scope((scratch) => {
    let matrix = permuted(scratch, laplacian, order);
    let free = Uint8Array.from(order, (vertex) => Number(!held.has(vertex)));
    for (let next = coarsen(matrix, free); next && next.columns > 0; next = coarsen(matrix, free)) {
      prolongations.push(detachMatrix(next));
      matrix = product(scratch, transpose(scratch, next), product(scratch, matrix, next));
      free = new Uint8Array(next.columns).fill(1);
    }
  });
  return { order, prolongations };
}

/** A prolongation for both unknowns of each vertex, between the free ones. A coarse unknown is fixed with the one that it copies. */
function forPairs(ws: Workspace, { rows, columns, rowStart, columnIndices, values }: SparseMatrix, free: Uint8Array) {
  const coarse = new Uint8Array(2 * columns).fill(1);
  const lengths = ws.ints(2 * rows + 1);
  for (let row = 0; row < 2 * rows; row++) {
    const k = rowStart[row >> 1];
    lengths[row + 1] = rowStart[(row >> 1) + 1] - k;
    if (!free[row] && lengths[row + 1] === 1 && values[k] === 1) coarse[2 * columnIndices[k] + (row & 1)] = 0;
  }
  const prolongation = allocateMatrix(ws, 2 * columns, lengths);
  for (let row = 0, at = 0; row < 2 * rows; row++) {
    for (let k = rowStart[row >> 1]; k < rowStart[(row >> 1) + 1]; k++, at++) {
      const column = (prolongation.columnIndices[at] = 2 * columnIndices[k] + (row & 1));
      prolongation.values[at] = values[k] * free[row] * coarse[column];
    }
  }
  return { ...prolongation, coarseFree: coarse };
}

const fixedOf = (free: Uint8Array) => sequence(free.length).filter((i) => !free[i]);

/** GMRES with the V-cycle, or with block ILU alone, on a system that has all of the state before the adjoint. */
export function* pairSolver(
  ws: Workspace,
  system: LinearSystem,
  { order, prolongations }: PairLevels,
  options: SolverOptions,
): Steps<Solver> {
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = 1000, restart, preconditioner: name = "amg" } = options;
  const places = ws.copy(sequence(system.size).map((i) => (i & 1) * order.length + order[i >> 1]));
  const matrix = permuted(ws, yield* system.matrix(), places);
  const free = Uint8Array.from(places, (dof) => system.free[dof]);
  const coarser = [...prolongations];
  const coarsen: Coarsening = (_, active) => {
    const next = coarser.shift();
    return next && forPairs(ws, next, active);
  };
  // The pairs make the cycle's ILU(0) a block ILU. Gauss-Seidel fails here: a time derivative has no diagonal.
  const cycle = name === "ilu" ? incompleteLu(ws, matrix, free) : yield* vCycle(ws, matrix, free, false, coarsen);
  const fixed = fixedOf(free);
  const operator = withoutRows(matrixOperator(ws, matrix), fixed);
  const preconditioner = withoutRows(cycle, fixed);
  const solve = controlledKrylov(ws, gmres, { operator, fixed }, { tolerance, maxIterations, restart, preconditioner });
  const load = ws.rawDoubles(system.size);
  const solution = ws.rawDoubles(system.size);
  return function* (b, x) {
    gather(ws, places, b, load);
    gather(ws, places, x, solution);
    const report = yield* solve(load, solution);
    scatterAdd(ws, places, solution, x.fill(0));
    return { type: "gmres", preconditioner: name, ...report };
  };
}
