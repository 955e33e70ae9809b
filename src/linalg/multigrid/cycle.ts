import { sequence } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../direct/factor.js";
import { analyseMatrix, factorise } from "../direct/factorise.js";
import { incompleteLu } from "../ilu.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../operator.js";
import { addressesOf, addTransposed, copyMatrix, diagonalOf, multiply, type SparseMatrix } from "../sparse.js";
import { product, transpose } from "../sparseAlgebra.js";
import { axpy } from "../vector.js";

/** A prolongation matrix. `coarseFree` marks the free coarse unknowns, if they differ from those of `coarseFreeOf`. */
export type Prolongation = SparseMatrix & { readonly coarseFree?: Uint8Array };

/** Gives the prolongation from the next coarser level each time it is called, or nothing if this level is to be factorised. */
export type Coarsening = (matrix: SparseMatrix, free: Uint8Array) => Prolongation | undefined;

/** A coarse function is fixed if it has a share of a fixed one. */
export function coarseFreeOf({ rows, columns, rowStart, columnIndices }: SparseMatrix, free: Uint8Array): Uint8Array {
  const coarse = new Uint8Array(columns).fill(1);
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; !free[row] && k < rowStart[row + 1]; k++) coarse[columnIndices[k]] = 0;
  return coarse;
}

/** `before` starts from zero, and `after` improves x. */
export type Smoother = Record<"before" | "after", LinearOperator>;

/** Some steps of x += inverse (b - operator x), both before and after. */
export function richardson(ws: Workspace, operator: LinearOperator, inverse: LinearOperator, steps: number): Smoother {
  const improve = (b: Float64Array, x: Float64Array, count: number) =>
    ws.scope((scratch) => {
      const rest = scratch.rawDoubles(x.length);
      const change = scratch.rawDoubles(x.length);
      for (let step = 0; step < count; step++) {
        residualOf(ws, operator, b, x, rest);
        inverse(rest, change);
        axpy(ws, 1, change, x);
      }
    });
  return {
    before(b, x) {
      inverse(b, x);
      if (steps > 1) improve(b, x, steps - 1);
    },
    after: (b, x) => improve(b, x, steps),
  };
}

/** A level of a multigrid method that has a coarser one. */
export interface Grid {
  /** Its own unknowns, and the coarser ones. */
  readonly sizes: readonly [number, number];
  readonly operator: LinearOperator;
  readonly smoother: Smoother;
  readonly restrict: LinearOperator;
  readonly addProlonged: LinearOperator;
}

/** The V-cycle from zero on a level, given that on the next. */
export function cycleOver(ws: Workspace, grid: Grid, next: LinearOperator): LinearOperator {
  const { sizes, operator, smoother, restrict, addProlonged } = grid;
  const [rest, load, correction] = [...sizes, sizes[1]].map((length) => ws.rawDoubles(length));
  return (b, x) => {
    smoother.before(b, x);
    residualOf(ws, operator, b, x, rest);
    restrict(rest, load);
    next(load, correction);
    addProlonged(correction, x);
    smoother.after(b, x);
  };
}

/** A forward sweep and a backward one, which keeps the cycle symmetric. */
function gaussSeidel(ws: Workspace, matrix: SparseMatrix, free: Uint8Array): Smoother {
  const { rows } = matrix;
  const inverse = ws.copy(diagonalOf(matrix));
  for (let i = 0; i < rows; i++) inverse[i] = free[i] && inverse[i] !== 0 ? 1 / inverse[i] : 0;
  const operands = [...addressesOf(matrix), address(inverse)] as const;
  return {
    before(b, x) {
      ws.kernels.clear(rows, address(x));
      ws.kernels.gaussSeidel(0, rows, 1, ...operands, address(b), address(x));
    },
    after: (b, x) => ws.kernels.gaussSeidel(rows - 1, -1, -1, ...operands, address(b), address(x)),
  };
}

/** ILU(0), which still smooths where transport outweighs the diagonal and Gauss-Seidel diverges. */
function incompleteSweeps(ws: Workspace, matrix: SparseMatrix, free: Uint8Array): Smoother {
  const fixed = sequence(matrix.rows).filter((i) => !free[i]);
  return richardson(ws, matrixOperator(ws, matrix), withoutRows(incompleteLu(ws, matrix, free), fixed), 1);
}

/** One V-cycle from zero on the free unknowns, with Galerkin products as coarse matrices. It is symmetric if the matrix is. */
export function* vCycle(
  ws: Workspace,
  matrix: SparseMatrix,
  free: Uint8Array,
  symmetric: boolean,
  coarsen: Coarsening,
): Steps<LinearOperator> {
  if (!free.includes(1)) return (_, x) => void x.fill(0);
  const prolongation = coarsen(matrix, free);
  if (!prolongation)
    return inverseOf(ws, yield* factorise(ws, matrix, analyseMatrix(ws, matrix, free, symmetric), symmetric)).apply;

  const { rows, columns } = prolongation;
  const coarseFree = prolongation.coarseFree ?? coarseFreeOf(prolongation, free);
  const restriction = transpose(ws, prolongation);
  const galerkin = ws.scope((scratch) =>
    product(ws, restriction, product(scratch, matrix, copyMatrix(scratch, prolongation))),
  );
  yield { stage: "levels", fraction: 1 - columns / rows };
  const next = yield* vCycle(ws, galerkin, coarseFree, symmetric, coarsen);

  const grid: Grid = {
    sizes: [rows, columns],
    operator: matrixOperator(ws, matrix),
    smoother: (symmetric ? gaussSeidel : incompleteSweeps)(ws, matrix, free),
    restrict: (fine, coarse) => multiply(ws, restriction, fine, coarse),
    addProlonged: (coarse, fine) => addTransposed(ws, restriction, coarse, fine),
  };
  return cycleOver(ws, grid, next);
}
