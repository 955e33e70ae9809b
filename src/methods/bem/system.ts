// The linear solve: Cholesky's method on the dense matrix if it is small, and otherwise CG on the compressed one.
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { grouped } from "../../base/wording.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import { byColumns, DenseAlgebra, from, transposed } from "../../linalg/dense.js";
import { conjugateGradients } from "../../linalg/krylov/cg.js";
import { controlledKrylov } from "../../linalg/krylov/errorControl.js";
import { identityOperator, type LinearOperator, withoutRows } from "../../linalg/operator.js";
import { axpy, dot, norm } from "../../linalg/vector.js";
import { limitsOf, type Solver, type SolverOptions } from "../../solvers/solver.js";
import type { LeafSpace } from "../../spaces/boundary/restriction.js";
import { blockMatrix, denseMatrix, type Operator } from "./galerkin.js";
import { multilevelPreconditioner } from "./preconditioner.js";

/** The matrix of an operator plus m m^T for some vectors m, on the unknowns that are not fixed at zero. */
interface System extends Operator {
  readonly stabilisers: readonly Float64Array[];
  readonly fixed: Int32Array;
}

export interface SystemOptions extends SolverOptions {
  readonly compression?: "auto" | "aca" | "none";
}

interface SystemSolver {
  readonly solve: Solver;
  /** When the matrix was complete, by `performance.now()`. */
  readonly assembled: number;
  /** The storage of the compressed matrix, relative to that of the dense triangle. */
  readonly compression?: number;
}

/** From this many panels on, compression takes less time than it saves: on curves, and on surfaces. */
const COMPRESSED_PANELS = [1500, 1200];
/** The number of columns that are factorised between two progress reports. */
const STRIP = 256;

function* direct(ws: Workspace, system: System): Steps<SystemSolver> {
  const n = system.panels.space.size;
  const lower = yield* denseMatrix(ws, system);
  const assembled = performance.now();
  const matrix = byColumns(lower, n);
  const dense = DenseAlgebra.create(ws);
  for (const vector of system.stabilisers)
    dense.addLowerProduct(n, n, 1, 1, byColumns(vector, n), transposed(byColumns(vector, n)), matrix);
  for (const i of system.fixed)
    for (let j = 0; j < n; j++) lower[Math.max(i, j) + n * Math.min(i, j)] = Number(i === j);
  // The upper triangle keeps the matrix, for the residual.
  const diagonal = Float64Array.from({ length: n }, (_, j) => lower[j * (n + 1)]);
  for (let j = 0; j < n; j++) for (let i = j + 1; i < n; i++) lower[j + n * i] = lower[i + n * j];
  const floors = ws.copy(diagonal.map((entry) => 1e-15 * entry));
  const status = ws.ints(1);
  for (let j = 0; j < n; j += STRIP) {
    const width = Math.min(STRIP, n - j);
    dense.cholesky(n - j, width, from(matrix, j, j), address(floors), j, address(status));
    const rest = n - j - width;
    const below = from(matrix, j + width, j);
    if (rest > 0)
      dense.addLowerProduct(rest, rest, width, -1, below, transposed(below), from(matrix, j + width, j + width));
    yield { stage: "factorise", fraction: 1 - (rest / n) ** 3 };
  }
  if (status[0] !== 0) {
    throw new KnotspanError(
      "singular",
      "The boundary element matrix is not positive definite. Check that no patches lie on top of each other, or ask for a smaller equation.accuracy.",
    );
  }
  const column = (j: number, first: number, end: number) => lower.subarray(j * n + first, j * n + end);
  function* solve(b: Float64Array, x: Float64Array): ReturnType<Solver> {
    x.set(b);
    for (let j = 0; j < n; j++) axpy(ws, -(x[j] /= lower[j * (n + 1)]), column(j, j + 1, n), x.subarray(j + 1));
    for (let j = n - 1; j >= 0; j--)
      x[j] = (x[j] - dot(ws, column(j, j + 1, n), x.subarray(j + 1))) / lower[j * (n + 1)];
    const miss = ws.copy(b);
    for (let j = 0; j < n; j++) {
      miss[j] -= diagonal[j] * x[j] + dot(ws, column(j, 0, j), x.subarray(0, j));
      axpy(ws, -x[j], column(j, 0, j), miss.subarray(0, j));
    }
    return { type: "direct", factorisation: "cholesky", iterations: 0, residual: norm(ws, miss) / (norm(ws, b) || 1) };
  }
  return { solve, assembled };
}

function* iterative(ws: Workspace, system: System, options: SystemOptions, compressed: boolean): Steps<SystemSolver> {
  const { preconditioner: name = "multilevel" } = options;
  const matrix = yield* blockMatrix(ws, system, compressed);
  const assembled = performance.now();
  const product = matrix.operator();
  const free = new Uint8Array(matrix.size).fill(1);
  for (const dof of system.fixed) free[dof] = 0;
  const stabilised: LinearOperator = (x, y) => {
    product(x, y);
    for (const vector of system.stabilisers) axpy(ws, dot(ws, vector, x), vector, y);
  };
  const preconditioner = name === "none" ? identityOperator : yield* multilevelPreconditioner(ws, system, free);
  const { fixed } = system;
  const operator = withoutRows(stabilised, fixed);
  const iterate = controlledKrylov(
    ws,
    conjugateGradients,
    { operator, fixed },
    { ...limitsOf(options), preconditioner },
  );
  function* solve(b: Float64Array, x: Float64Array): ReturnType<Solver> {
    return { type: "cg", preconditioner: name, ...(yield* iterate(b, x)) };
  }
  return {
    solve,
    assembled,
    ...(compressed && { compression: (2 * matrix.entries) / matrix.size / (matrix.size + 1) }),
  };
}

function choiceFor({ size, cells }: LeafSpace, { type = "auto", compression = "auto", preconditioner }: SystemOptions) {
  const pays = cells.leaves.length >= COMPRESSED_PANELS[cells.grid.dimension - 1] || size > 8000;
  const compressed = compression === "aca" || (compression === "auto" && type !== "direct" && pays);
  return { compressed, iterates: compressed || type === "cg" || (type === "auto" && preconditioner !== undefined) };
}

/** Refuses a matrix that cannot fit, before any work is done. */
export function checkMatrixRoom(space: LeafSpace, options: SystemOptions): void {
  const { compressed, iterates } = choiceFor(space, options);
  const n = space.size;
  if (compressed) requireMemory(8000 * n, `a compressed matrix of ${grouped(n)} unknowns`, "Use fewer subdivisions.");
  else
    requireMemory(
      (iterates ? 4.5 : 8.5) * n ** 2,
      `a dense matrix of ${grouped(n)} unknowns`,
      'Leave solver.type and equation.compression at "auto".',
    );
}

/** Assembles the matrix, and prepares a solver that lives as long as the workspace. */
export function systemSolver(ws: Workspace, system: System, options: SystemOptions): Steps<SystemSolver> {
  const { compressed, iterates } = choiceFor(system.panels.space, options);
  return iterates ? iterative(ws, system, options, compressed) : direct(ws, system);
}
