// Fast diagonalisation (Lynch, Rice and Thomas, "Direct solution of partial difference equations by tensor product
// methods", 1964).
import { productOf } from "../base/arrays.js";
import { address, type Workspace } from "../kernels/workspace.js";
import { byColumns, type DenseAlgebra, transposed } from "./dense.js";
import type { Eigenpairs } from "./symmetricEigen.js";

/** The direction that keeps its bands. Each holds entry (i, i - a) at `i * (width + 1) + a`. */
interface BandedDirection {
  readonly size: number;
  readonly width: number;
  /** The band that goes with M in all other directions, then those that go with K in each of them. */
  readonly bands: readonly Float64Array[];
}

/**
 * The inverse of B_0 (x) M_1 (x) M_2 ... + B_1 (x) K_1 (x) M_2 ... + B_2 (x) M_1 (x) K_2 ... + ..., given the bands B and
 * the eigenpairs of each K against its M. The result solves in place, with the banded direction fastest, and takes
 * `spare` of the same length as room.
 */
export function kroneckerSumInverse(
  ws: Workspace,
  dense: DenseAlgebra,
  banded: BandedDirection,
  others: readonly Eigenpairs[],
): (x: Float64Array, spare: Float64Array) => void {
  const sizes = others.map(({ values }) => values.length);
  const lines = productOf(sizes);
  const factor = address(ws.rawDoubles(lines * banded.bands[0].length));
  ws.scope((scratch) => {
    const weights = scratch.rawDoubles(lines * banded.bands.length).fill(1);
    const bands = scratch.copy(Float64Array.from(banded.bands.flatMap((band) => [...band])));
    for (const [k, { values }] of others.entries()) {
      const stride = productOf(sizes.slice(0, k));
      for (let line = 0; line < lines; line++)
        weights[(k + 1) * lines + line] = Math.max(0, values[Math.floor(line / stride) % sizes[k]]);
    }
    ws.kernels.pencilFactor(
      lines,
      banded.size,
      banded.width,
      banded.bands.length,
      address(bands),
      address(weights),
      factor,
    );
  });
  const total = lines * banded.size;
  return (x, spare) => {
    // Each product moves the direction that it acts on from one end of the index to the other.
    for (let k = others.length - 1; k >= 0; k--, [x, spare] = [spare, x]) {
      const n = sizes[k];
      const rest = total / sizes[k];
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
      const n = sizes[k];
      const rest = total / sizes[k];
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
