// The inverse of the Schur complements on torn vectors whose primal functionals are continuous.
import { sumOf, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import type { Communicator } from "../../kernels/communicator.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { byColumns, type Dense, type DenseAlgebra, from, transposed } from "../../linalg/dense.js";
import { cholesky } from "../../linalg/direct/cholesky.js";
import { inverseOf } from "../../linalg/direct/factor.js";
import { analyseMatrix } from "../../linalg/direct/factorise.js";
import type { LinearOperator } from "../../linalg/operator.js";
import { RowBuilder } from "../../linalg/rowBuilder.js";
import { copyMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { type Condensed, notDefinite } from "./condensation.js";
import type { Constraint, Primals } from "./primals.js";
import type { Row } from "./tearing.js";

/** Runs `work` for each patch of this process, by its place in their list, on the lanes. It may only issue kernel calls. */
export type OnPatches = (work: (algebra: DenseAlgebra, k: number) => void) => void;

/** A matrix in the workspace. Entries in the same place add up. */
export function matrixOfRows(ws: Workspace, columns: number, rows: readonly Row[]): SparseMatrix {
  const builder = new RowBuilder(rows.length, columns);
  for (const row of rows) {
    for (const [column, value] of row.toSorted((a, b) => a[0] - b[0])) builder.add(column, value);
    builder.close();
  }
  return copyMatrix(ws, builder.finish());
}

/**
 * With the constraints C of a patch, A = S + C^T diag(rho) C = L L^T is definite, and has the same constrained minima
 * as S. With W = C L^-T and H = (W W^T)^-1, the coarse basis is L^-T W^T H and its energy is H - diag(rho).
 */
function localProblem(ws: Workspace, { subdomain, schur, diagonal }: Condensed, constraints: readonly Constraint[]) {
  const n = diagonal.length;
  const m = constraints.length;
  const { offset } = subdomain;
  const arrays = [n * n, m * n, m * n, m * m, m * m, m * m].map((length) => ws.doubles(length));
  const [l, w, weighted, gram, root, h] = arrays.map((array, k) => byColumns(array, k === 0 ? n : m));
  const rho = constraints.map(({ row }, c) => {
    const squares = sumOf(row.map(([, value]) => value ** 2));
    const size = sumOf(row.map(([entry, value]) => value ** 2 * diagonal[entry - offset])) / squares ** 2;
    for (const [entry, value] of row) {
      arrays[1][c + m * (entry - offset)] = value;
      arrays[2][c + m * (entry - offset)] = size * value;
    }
    arrays[4][c * (m + 1)] = 1;
    return size;
  });
  const floors = ws.copy(diagonal.map((entry) => 1e-13 * entry));
  const zeros = ws.doubles(m);
  const status = ws.ints(1);
  const rows = ws.copy(new Int32Array(n).map((_, i) => i));
  const table = address(ws.copy(Int32Array.of(n, n, address(rows), l.at)));
  const work = address(ws.rawDoubles(n));
  const gap = ws.rawDoubles(m);
  const vector = (array: Float64Array, start: number): Dense => from(byColumns(array, 1), 0, start);
  return {
    status,
    energy: (i: number, j: number) => arrays[5][i + m * j] - (i === j ? rho[i] : 0),
    factorise(algebra: DenseAlgebra) {
      if (n === 0) return;
      algebra.kernels.axpy(n * n, 1, address(schur), l.at);
      if (m > 0) algebra.addLowerProduct(n, n, m, 1, transposed(w), weighted, l);
      algebra.cholesky(n, n, l, address(floors), 0, address(status));
      if (m === 0) return;
      algebra.solveRight(m, n, transposed(l), w);
      algebra.addProduct(m, m, n, 1, w, transposed(w), gram);
      algebra.cholesky(m, m, gram, address(zeros), 0, address(status));
      algebra.solveRight(m, m, transposed(gram), root);
      algebra.addProduct(m, m, m, 1, root, transposed(root), h);
      algebra.kernels.clear(m * n, weighted.at);
      algebra.addProduct(m, n, m, 1, h, w, weighted);
    },
    /** y = L^-1 r, and the coarse loads H W y. */
    forward(algebra: DenseAlgebra, r: Float64Array, y: Float64Array, coarse: Float64Array, start: number) {
      if (n === 0) return;
      algebra.kernels.axpy(n, 1, address(r, offset), address(y, offset));
      algebra.kernels.forwardFronts(1, table, 0, address(y, offset), work);
      algebra.addProduct(1, m, n, 1, vector(y, offset), transposed(weighted), vector(coarse, start));
    },
    /** y = L^-T (y + W^T H (coarse - W y)). */
    backward(algebra: DenseAlgebra, y: Float64Array, coarse: Float64Array, start: number) {
      if (n === 0) return;
      if (m > 0) {
        algebra.kernels.copyBlock(m, 1, address(coarse, start), 1, 0, address(gap), m);
        algebra.addProduct(1, m, n, -1, vector(y, offset), transposed(w), vector(gap, 0));
        algebra.addProduct(1, n, m, 1, vector(gap, 0), weighted, vector(y, offset));
      }
      algebra.kernels.backwardFronts(1, table, 0, address(y, offset), work);
    },
  };
}

export function* partlyAssembledInverse(
  ws: Workspace,
  communicator: Communicator,
  patches: readonly Condensed[],
  onPatches: OnPatches,
  { count, constraints }: Primals,
): Steps<LinearOperator> {
  const locals = patches.map((patch) => localProblem(ws, patch, constraints[patch.subdomain.index]));
  onPatches((algebra, k) => locals[k].factorise(algebra));
  const failed = locals.findIndex(({ status }) => status[0] !== 0);
  if (failed >= 0) throw notDefinite(`with its primals held, the matrix of patch ${patches[failed].subdomain.index}`);

  // Every process gets the energies of all patches, and factorises the coarse matrix for itself.
  const starts = [0];
  const squares = [0];
  for (const [k, { length }] of constraints.entries()) {
    starts[k + 1] = starts[k] + length;
    squares[k + 1] = squares[k] + length ** 2;
  }
  const energies = ws.doubles(squares[constraints.length]);
  for (const [k, { subdomain }] of patches.entries()) {
    const m = constraints[subdomain.index].length;
    energies.set(
      tabulate(m * m, (at) => locals[k].energy(at % m, Math.floor(at / m))),
      squares[subdomain.index],
    );
  }
  communicator.sum(energies);
  const rows = tabulate(count, (): Row => []);
  for (const [k, list] of constraints.entries()) {
    for (const [i, { primal }] of list.entries()) {
      for (const [j, other] of list.entries())
        if (primal >= 0 && other.primal >= 0)
          rows[primal].push([other.primal, energies[squares[k] + i + j * list.length]]);
    }
  }
  const matrix = matrixOfRows(ws, count, rows);
  const factor = yield* cholesky(ws, matrix, analyseMatrix(ws, matrix, new Uint8Array(count).fill(1), true));
  if (!factor || factor.leastPivot < 1e-13) throw notDefinite("the coarse matrix");
  const { apply } = inverseOf(ws, factor);

  // One more coarse entry takes the loads of the constraints that are zero, and the solve clears it.
  const numbers = ws.copy(Int32Array.from(constraints.flat(), ({ primal }) => (primal < 0 ? count : primal)));
  const [local, load, coarse] = [numbers.length, count + 1, count + 1].map((length) => ws.rawDoubles(length));
  const startOf = (k: number) => starts[patches[k].subdomain.index];
  return (r, y) => {
    for (const vector of [y, local, load]) vector.fill(0);
    onPatches((algebra, k) => locals[k].forward(algebra, r, y, local, startOf(k)));
    ws.kernels.scatterAdd(numbers.length, address(numbers), 1, address(local), address(load));
    communicator.sum(load);
    apply(load, coarse);
    ws.kernels.gather(numbers.length, address(numbers), address(coarse), address(local));
    onPatches((algebra, k) => locals[k].backward(algebra, y, local, startOf(k)));
  };
}
