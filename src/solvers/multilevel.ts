// A V-cycle on THB-splines or T-splines. Each coarser mesh merges elements everywhere, not on the finest level alone,
// so the sizes fall geometrically however many levels there are, and a cycle costs a few products with the matrix.
import { largest, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { address, type Workspace } from "../kernels/workspace.js";
import { inverseOf } from "../linalg/direct/factor.js";
import { analyseMatrix, factorise } from "../linalg/direct/factorise.js";
import { type LinearOperator, matrixOperator, residualOf } from "../linalg/operator.js";
import { addressesOf, addTransposed, diagonalOf, freeMatrix, multiply, type SparseMatrix } from "../linalg/sparse.js";
import { placeBlocks, product, transpose } from "../linalg/sparseAlgebra.js";
import { degreesOf, type Space } from "../spaces/space.js";
import { dualMatrix, type Pieces } from "../spaces/tree/duals.js";
import type { Forest } from "../spaces/tree/forest.js";
import { mergedMesh, regraded } from "../spaces/tree/grading.js";
import { type Family, isTreeSpace, piecesOf, type TreeSpace } from "../spaces/tree/treeSpace.js";
import type { Preconditioner } from "./fastDiagonalisation.js";
import type { Discretisation, LinearSystem } from "./system.js";

/** Levels with at most this many unknowns are factorised. */
const COARSEST = 1000;
/** Smaller entries of a prolongation are rounding errors. */
const NEGLIGIBLE = 1e-9;

export function hasLevels(space: Space | undefined): space is TreeSpace {
  return space !== undefined && isTreeSpace(space) && !space.duals.overlapping;
}

/** Whether CG with this preconditioner should beat a factorisation. Gauss-Seidel smooths less well as the degree rises. */
export function multilevelPays({ discretisation, symmetric, size }: LinearSystem): boolean {
  const space = discretisation?.space;
  if (!symmetric || !hasLevels(space) || 4 * space.mesh.grid.firstRoot[space.blocks.length] > space.elements)
    return false;
  const degree = largest(space.blocks.flatMap(degreesOf));
  return (
    size >=
    ([[], [0, 2000, 2000, 3000, 30_000], [0, 2000, 2000, 20_000]][space.geometry.parametricDimension - 1]?.[degree] ??
      Infinity)
  );
}

/** A mesh with at most half the elements, if there is one. */
function coarser({ type, neighbourhood }: Family, fine: Forest): Forest | undefined {
  let mesh = fine;
  const goal = fine.leaves.length / (type === "tspline" ? 3 : 2);
  while (mesh.leaves.length > goal && mesh.child.length > mesh.leaves.length) {
    mesh = mergedMesh(mesh, () => true);
    // THB-splines are a basis on any mesh, and T-splines on admissible ones.
    if (type === "tspline") mesh = regraded(mesh, neighbourhood);
  }
  return mesh === fine ? undefined : mesh;
}

function* cycleOn(
  ws: Workspace,
  system: LinearSystem,
  mesh: Forest,
  pieces: Pieces,
  matrix: SparseMatrix,
  free: Uint8Array,
): Steps<LinearOperator> {
  const { family, components } = (system.discretisation as Discretisation).space as TreeSpace;
  const size = matrix.rows;
  const below = size > COARSEST ? coarser(family, mesh) : undefined;
  const { symmetric } = system;
  if (!below)
    return inverseOf(ws, yield* factorise(ws, matrix, analyseMatrix(ws, matrix, free, symmetric), symmetric)).apply;

  const coarse = piecesOf(family, family.basisOn(below));
  const scalar = dualMatrix(pieces, coarse, NEGLIGIBLE);
  const parts = tabulate(components, (c) => ({ matrix: scalar, row: c * scalar.rows, column: c * scalar.columns }));
  const prolongation = placeBlocks(ws, size, components * coarse.size, parts);
  const { rowStart, columnIndices, columns } = prolongation;
  // A coarse function is fixed if it has a share of a fixed one.
  const coarseFree = new Uint8Array(columns).fill(1);
  for (let row = 0; row < size; row++)
    for (let k = rowStart[row]; !free[row] && k < rowStart[row + 1]; k++) coarseFree[columnIndices[k]] = 0;
  const [restriction, half] = [transpose(ws, prolongation), product(ws, matrix, prolongation)];
  const galerkin = product(ws, restriction, half);
  for (const spent of [half, prolongation]) freeMatrix(ws, spent);
  yield { stage: "levels", fraction: 1 - columns / system.size };
  const next = yield* cycleOn(ws, system, below, coarse, galerkin, coarseFree);

  const inverse = ws.copy(diagonalOf(matrix).map((entry, i) => (free[i] && entry !== 0 ? 1 / entry : 0)));
  const [rest, load, correction] = [size, columns, columns].map((length) => ws.rawDoubles(length));
  const operands = [...addressesOf(matrix), address(inverse)] as const;
  return (b, x) => {
    ws.kernels.clear(size, address(x));
    ws.kernels.gaussSeidel(0, size, 1, ...operands, address(b), address(x));
    residualOf(ws, matrixOperator(ws, matrix), b, x, rest);
    multiply(ws, restriction, rest, load);
    next(load, correction);
    addTransposed(ws, restriction, correction, x);
    ws.kernels.gaussSeidel(size - 1, -1, -1, ...operands, address(b), address(x));
  };
}

export function* multilevel(ws: Workspace, system: LinearSystem): Steps<Preconditioner> {
  const space = system.discretisation?.space;
  if (!hasLevels(space)) {
    throw new KnotspanError(
      "unsupported",
      `solver.preconditioner: "multilevel" needs THB-splines or T-splines, as "adapt" and "space.refine" give. Leave it out.`,
    );
  }
  return {
    apply: yield* cycleOn(ws, system, space.mesh, space, yield* system.matrix(), system.free),
    iterations: () => Infinity,
  };
}
