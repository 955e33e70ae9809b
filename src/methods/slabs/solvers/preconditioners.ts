// Approximate inverses of K_t (x) M + M_t (x) K, where M and K are a mass and a stiffness matrix in space.
import { boxIndices, largestSize, remembered, sumOf, tabulate } from "../../../base/arrays.js";
import { KnotspanError } from "../../../base/errors.js";
import type { Steps } from "../../../base/steps.js";
import { matrixOf } from "../../../forms/assemble.js";
import type { Integral } from "../../../forms/job.js";
import { basisRange, bernsteinBasis } from "../../../geometry/basis.js";
import { netSizes } from "../../../geometry/patch.js";
import { address, type Workspace } from "../../../kernels/workspace.js";
import { byColumns, type DenseAlgebra, transposed } from "../../../linalg/dense.js";
import { inverseOf } from "../../../linalg/direct/factor.js";
import { analyseMatrix, factorise } from "../../../linalg/direct/factorise.js";
import { coarseFreeOf, cycleOver, type Grid, richardson } from "../../../linalg/multigrid/cycle.js";
import { algebraicCoarsening } from "../../../linalg/multigrid/rugeStueben.js";
import type { LinearOperator } from "../../../linalg/operator.js";
import { pencilEigen } from "../../../linalg/pencilEigen.js";
import { addTransposed, copyMatrix, findEntry, multiply, type SparseMatrix } from "../../../linalg/sparse.js";
import { product, transpose } from "../../../linalg/sparseAlgebra.js";
import type { Eigenpairs } from "../../../linalg/symmetricEigen.js";
import { part } from "../../../linalg/vector.js";
import { patchPart, stiffnessSums } from "../../../solvers/fastDiagonalisation.js";
import { plainTensorBlocks, trimmedBox } from "../../../solvers/ordering.js";
import type { TensorBlock } from "../../../spaces/blocks.js";
import type { Space } from "../../../spaces/space.js";
import { diagonalInverse, layeredMatrix, layeredOperator, type Small } from "./layered.js";

/** The forms of M and K, and the functions in space that are not fixed. */
export interface SpatialPencil {
  readonly space: Space;
  readonly forms: readonly [mass: readonly Integral[], stiffness: readonly Integral[]];
  readonly free: Uint8Array;
}

/** Builds the preconditioner for the time matrices of one slab. The operator lives in the workspace that is passed here. */
export type SlabPreconditioner = (ws: Workspace, matrices: readonly [Small, Small]) => Steps<LinearOperator>;

/** The matrix of a form on the functions of one patch that are constant in all directions but k. */
function* marginal(
  ws: Workspace,
  space: Space,
  index: number,
  k: number,
  form: readonly Integral[],
): Steps<SparseMatrix> {
  const block = space.blocks[index] as TensorBlock;
  const bases = block.bases.map((basis, j) => (j === k ? basis : bernsteinBasis(0, ...basisRange(basis))));
  const size = netSizes({ bases })[k];
  const line = { ...space, size, dofs: size, blocks: [{ ...block, bases, rational: false, extraction: undefined }] };
  const own = form.map(({ integrand, regions }) => ({
    integrand,
    regions: regions?.flatMap((region) => (region.block === index ? [{ ...region, block: 0 }] : [])),
  }));
  return yield* matrixOf(ws, line, line, own, { points: bases.map(({ degree }, j) => (j === k ? degree + 1 : 6)) });
}

interface DiagonalisedPatch {
  readonly block: TensorBlock;
  readonly pairs: readonly Eigenpairs[];
  readonly weights: Float64Array[];
  /** Typical diagonal entries of M and K. */
  readonly diagonals: readonly number[];
  readonly locals: Int32Array;
}

/**
 * With the marginals M_k and K_k of a patch and its measure m, M is near the product of the M_k over m^(d-1), and K near
 * the sum of such products with one K_k. Both are exact on a box with constant coefficients.
 */
function* diagonalised(
  ws: Workspace,
  { space, forms, free }: SpatialPencil,
  index: number,
  known: Map<string, Eigenpairs>,
): Steps<DiagonalisedPatch[]> {
  const block = space.blocks[index] as TensorBlock;
  const { low, extent } = trimmedBox(block, (dof) => !free[dof]);
  if (extent.includes(0)) return [];
  const pairs: Eigenpairs[] = [];
  let totals = [1, 0];
  for (const [k, { degree: width }] of block.bases.entries()) {
    const [mass, stiffness] = yield* ws.scopeSteps(function* (scratch) {
      const matrices = [
        yield* marginal(scratch, space, index, k, forms[0]),
        yield* marginal(scratch, space, index, k, forms[1]),
      ];
      totals = matrices.map(({ values }) => sumOf(values));
      return matrices.map((matrix) => {
        const entry = (i: number, j: number) => matrix.values[findEntry(matrix, low[k] + i, low[k] + j)] ?? 0;
        const band = (i: number, j: number) => (j < 0 ? 0 : (entry(i, j) + entry(j, i)) / 2);
        return Float64Array.from(tabulate(extent[k], (i) => tabulate(width + 1, (a) => band(i, i - a))).flat());
      });
    });
    pairs.push(
      remembered(known, `${mass} ${stiffness}`, () => pencilEigen(ws, { size: extent[k], width, mass, stiffness })),
    );
  }
  // Each marginal holds all of a reaction term, which must count once.
  const scale = totals[0] ** (1 - extent.length);
  let values = Float64Array.of(((1 - extent.length) * totals[1]) / totals[0]);
  for (const pair of pairs) {
    const lower = values;
    values = new Float64Array(lower.length * pair.values.length).map(
      (_, i) => lower[i % lower.length] + pair.values[Math.floor(i / lower.length)],
    );
  }
  const weights = [values.map(() => scale), values.map((value) => scale * Math.max(0, value))];
  const mass = totals[0] / values.length;
  const diagonals = [mass, (mass * Math.max(0, sumOf(values))) / values.length];
  return [{ block, pairs, weights, diagonals, locals: boxIndices(netSizes(block), low, extent) }];
}

/** Fast diagonalisation in space on each patch, which leaves a small banded system in time for each eigenvalue. */
export function* diagonalisedSlabs(
  outer: Workspace,
  dense: DenseAlgebra,
  pencil: SpatialPencil,
): Steps<SlabPreconditioner> {
  const { space } = pencil;
  const blocks = plainTensorBlocks(space);
  if (!blocks)
    throw new KnotspanError(
      "unsupported",
      `solver.preconditioner: "fast-diagonalisation" needs tensor-product patches that share their sides whole. Use "factorisation" or "amg".`,
    );
  const known = new Map<string, Eigenpairs>();
  const found: DiagonalisedPatch[] = [];
  for (const index of blocks.keys()) found.push(...(yield* diagonalised(outer, pencil, index, known)));
  return function* (ws, matrices) {
    const layers = matrices[0].length;
    const inTime = matrices.map((matrix) => largestSize(matrix.flat()));
    const stiffnesses = found.map(({ diagonals }) => inTime[0] * diagonals[0] + inTime[1] * diagonals[1]);
    const sums = stiffnessSums(
      space.size,
      found.map(({ block }) => block),
      stiffnesses,
    );
    const patches = found.map(({ block, locals, ...rest }, k) => ({
      ...rest,
      own: patchPart(ws, block, locals, sums, stiffnesses[k]),
    }));
    const inverses = patches.map(({ weights }) => diagonalInverse(ws, matrices, weights));
    return (b, x) => {
      ws.kernels.clear(x.length, address(x));
      for (const [index, { pairs, own }] of patches.entries()) {
        const n = own.length;
        const all = ws.rawDoubles(layers * n);
        const spare = ws.rawDoubles(n);
        /** Each product moves the direction that it acts on from the front of the index to its back. */
        const transform = (layer: Float64Array, back: boolean) => {
          let from = layer;
          let to = spare;
          for (const { values, vectors } of pairs) {
            const m = values.length;
            const matrix = byColumns(vectors, values.length);
            ws.kernels.clear(n, address(to));
            dense.addProduct(
              n / m,
              m,
              m,
              1,
              transposed(byColumns(from, m)),
              back ? transposed(matrix) : matrix,
              byColumns(to, n / m),
            );
            [from, to] = [to, from];
          }
          if (from !== layer) layer.set(from);
        };
        for (let i = 0; i < layers; i++) {
          const layer = part(all, i, n);
          own.take(part(b, i, space.size), layer);
          transform(layer, false);
        }
        inverses[index](all);
        for (let i = 0; i < layers; i++) {
          const layer = part(all, i, n);
          transform(layer, true);
          own.addTo(layer, part(x, i, space.size));
        }
        for (const array of [all, spare]) ws.free(array);
      }
    };
  };
}

/** Levels with more functions in space than this are coarsened further. */
const COARSEST = 60;

/**
 * One V-cycle of algebraic multigrid in space. Its smoother is block Jacobi, twice before and twice after, with all layers
 * of a function as a block. 3/4 of the absolute row sums stand for the diagonals, which damps a Laplacian by 2/3 and any
 * mass matrix enough.
 */
export function* cycledSlabs(
  outer: Workspace,
  dense: DenseAlgebra,
  { space, forms, free: finest }: SpatialPencil,
): Steps<SlabPreconditioner> {
  const coarsen = algebraicCoarsening(1, COARSEST);
  const levels: { pair: SparseMatrix[]; free: Uint8Array; restriction?: SparseMatrix }[] = [];
  let pair = [yield* matrixOf(outer, space, space, forms[0]), yield* matrixOf(outer, space, space, forms[1])];
  let free = finest;
  for (let prolongation; (prolongation = free.includes(1) && coarsen(pair[1], free));) {
    const restriction = transpose(outer, prolongation);
    const inside = copyMatrix(outer, prolongation);
    levels.push({ pair, free, restriction });
    pair = pair.map((matrix) => outer.scope((ws) => product(outer, restriction, product(ws, matrix, inside))));
    free = coarseFreeOf(prolongation, free);
  }
  levels.push({ pair, free });
  function* cycle(ws: Workspace, matrices: readonly Small[], level: number): Steps<LinearOperator> {
    const { pair: own, free: active, restriction } = levels[level];
    const layers = matrices[0].length;
    const n = active.length;
    const terms = own.map((within, k) => ({ within, across: matrices[k] }));
    if (!restriction) {
      const matrix = layeredMatrix(ws, terms);
      const all = new Uint8Array(layers * n).map((_, i) => active[i % n]);
      return inverseOf(ws, yield* factorise(ws, matrix, analyseMatrix(ws, matrix, all, false), false)).apply;
    }
    // A fixed function gets a huge diagonal block, so the smoother leaves it unchanged.
    const diagonals = own.map(({ rowStart, values }) =>
      new Float64Array(n).map((_, i) =>
        active[i] ? 0.75 * sumOf(values.subarray(rowStart[i], rowStart[i + 1]).map(Math.abs)) : 1e150,
      ),
    );
    const operator = layeredOperator(ws, dense, terms);
    const jacobi = diagonalInverse(ws, matrices, diagonals);
    const m = restriction.rows;
    const grid: Grid = {
      sizes: [layers * n, layers * m],
      operator,
      smoother: richardson(
        ws,
        operator,
        (b, x) => {
          x.set(b);
          jacobi(x);
        },
        2,
      ),
      restrict(fine, coarse) {
        for (let i = 0; i < layers; i++) multiply(ws, restriction, part(fine, i, n), part(coarse, i, m));
      },
      addProlonged(coarse, fine) {
        for (let i = 0; i < layers; i++) addTransposed(ws, restriction, part(coarse, i, m), part(fine, i, n));
      },
    };
    return cycleOver(ws, grid, yield* cycle(ws, matrices, level + 1));
  }
  return (ws, matrices) => cycle(ws, matrices, 0);
}
