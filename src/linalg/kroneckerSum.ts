// Fast diagonalisation (Lynch, Rice and Thomas, "Direct solution of partial difference equations by tensor product
// methods", 1964).
import { productOf } from "../base/arrays.js";
import { address, type Workspace } from "../kernels/workspace.js";
import { byColumns, type DenseAlgebra, transposed } from "./dense.js";
import { type Eigenpairs, generalisedEigen } from "./symmetricEigen.js";

/** Two symmetric band matrices, M positive definite. A band holds entry (i, i - a) at `i * (width + 1) + a`. */
export interface Pencil {
  readonly size: number;
  readonly width: number;
  readonly stiffness: Float64Array;
  readonly mass: Float64Array;
}

/** All eigenpairs of a pencil, in the workspace. */
export function pencilEigen(ws: Workspace, { size, width, stiffness, mass }: Pencil): Eigenpairs {
  const [k, m] = [stiffness, mass].map((band) => {
    const full = ws.doubles(size * size);
    for (let i = 0; i < size; i++) {
      for (let a = Math.min(i, width); a >= 0; a--)
        full[i + (i - a) * size] = full[i - a + i * size] = band[i * (width + 1) + a];
    }
    return full;
  });
  const pairs = generalisedEigen(ws, k, m, size);
  ws.free(k);
  ws.free(m);
  return pairs;
}

/**
 * The inverse of `shift M (x) ... (x) M` plus, for each direction, that product with its K in place of its M. The
 * first direction keeps its bands, and the others are given by their eigenpairs. The result solves in place, with
 * the first direction fastest, and takes `spare` of the same length as room.
 */
export function kroneckerSumInverse(
  ws: Workspace,
  dense: DenseAlgebra,
  banded: Pencil,
  others: readonly Eigenpairs[],
  shift: number,
): (x: Float64Array, spare: Float64Array) => void {
  const sizes = others.map(({ values }) => values.length);
  const lines = productOf(sizes);
  const shifts = ws.rawDoubles(lines).fill(shift);
  for (const [k, { values }] of others.entries()) {
    const stride = productOf(sizes.slice(0, k));
    for (let line = 0; line < lines; line++) shifts[line] += Math.max(0, values[Math.floor(line / stride) % sizes[k]]);
  }
  const factor = address(ws.rawDoubles(lines * banded.mass.length));
  ws.kernels.pencilFactor(
    lines,
    banded.size,
    banded.width,
    address(ws.copy(banded.stiffness)),
    address(ws.copy(banded.mass)),
    address(shifts),
    factor,
  );
  const total = lines * banded.size;
  return (x, spare) => {
    // Each product moves the direction that it acts on from one end of the index to the other.
    for (let k = others.length - 1; k >= 0; k--, [x, spare] = [spare, x]) {
      const [n, rest] = [sizes[k], total / sizes[k]];
      ws.kernels.clear(total, address(spare));
      dense.addProduct(
        n,
        rest,
        n,
        1,
        transposed(byColumns(others[k].vectors, n)),
        transposed(byColumns(x, rest)),
        byColumns(spare, n),
      );
    }
    ws.kernels.pencilSolve(lines, banded.size, banded.width, factor, address(x));
    for (let k = 0; k < others.length; k++, [x, spare] = [spare, x]) {
      const [n, rest] = [sizes[k], total / sizes[k]];
      ws.kernels.clear(total, address(spare));
      dense.addProduct(
        rest,
        n,
        n,
        1,
        transposed(byColumns(x, n)),
        transposed(byColumns(others[k].vectors, n)),
        byColumns(spare, rest),
      );
    }
  };
}
