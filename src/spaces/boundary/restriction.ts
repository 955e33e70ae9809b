// Functions on the leaves of a forest, restricted to the leaves of a finer one.
import { productOf, remembered, sequence } from "../../base/arrays.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import type { CellBlock } from "../blocks.js";
import { bernstein } from "../boxCell.js";
import { localSize } from "../functions.js";
import type { Space } from "../space.js";
import { denseRows, transformBoxes } from "../tree/boxes.js";
import { cellMap } from "../tree/cellMap.js";
import { centreOf, type Forest, nodeAt, widthOf } from "../tree/forest.js";

/** Functions for integrals over all cells. Block i has the leaves of `cells` on patch i. */
export interface LeafSpace extends Space {
  readonly geometry: PatchGeometry;
  readonly blocks: readonly CellBlock[];
  readonly cells: Forest;
}

/** The same functions and elements, on smaller cells. */
export function restricted(space: LeafSpace, cells: Forest): LeafSpace {
  const { geometry, cells: coarse } = space;
  const d = geometry.parametricDimension;
  const known = new Map<string, Float64Array>();
  const blocks = space.blocks.map((block, patch): CellBlock => {
    const { factors, dofStart, dofs, extraction } = block.functions;
    const locals = localSize(block.functions);
    const sizes = factors.map(({ size }) => size);
    const leaves = cells.leaves.subarray(cells.firstLeaf[patch], cells.firstLeaf[patch + 1]);
    const hosts = leaves.map((node) => nodeAt(coarse, patch, centreOf(cells, node)));
    const hostCell = (cell: number) => coarse.leafOf[hosts[cell]] - coarse.firstLeaf[patch];
    const start = new Int32Array(leaves.length + 1);
    for (let cell = 0; cell < leaves.length; cell++)
      start[cell + 1] = start[cell] + dofStart[hostCell(cell) + 1] - dofStart[hostCell(cell)];
    const count = start[leaves.length];
    const ownDofs = new Int32Array(count);
    const values = new Float64Array(count * locals);
    for (const [cell, node] of leaves.entries()) {
      for (let k = start[cell], from = dofStart[hostCell(cell)]; k < start[cell + 1]; k++, from++) {
        ownDofs[k] = dofs[from];
        if (extraction)
          values.set(extraction.values.subarray(extraction.rows[from], extraction.rows[from] + locals), k * locals);
        else values[k * locals + k - start[cell]] = 1;
      }
      if (cells.level[node] === coarse.level[hosts[cell]]) continue;
      const matrices = factors.map(({ degree }, k) => {
        const whole = widthOf(coarse, hosts[cell], k);
        const low = (cells.low[node * d + k] - coarse.low[hosts[cell] * d + k]) / whole;
        const high = low + widthOf(cells, node, k) / whole;
        return remembered(known, `${degree} ${low} ${high}`, () =>
          denseRows(twoScale(bernsteinBasis(degree), bernsteinBasis(degree, low, high))),
        );
      });
      const own = values.subarray(start[cell] * locals, start[cell + 1] * locals);
      transformBoxes(own, own.length, sizes, matrices);
    }
    const rows = sequence(count).map((k) => k * locals);
    return {
      ...block,
      elements: leaves.map((_, cell) => block.elements[hostCell(cell)]),
      functions: { factors, dofStart: start, dofs: ownDofs, extraction: { rows, values } },
      map: cellMap(cells, patch, geometry.patches[patch]),
    };
  });
  return { ...space, cells, blocks };
}

/** Discontinuous polynomials of a degree on each cell, in Bernstein form, one cell after the other. */
export function piecewisePolynomials(space: LeafSpace, degree: number): LeafSpace {
  const { leaves, firstLeaf } = space.cells;
  const factors = space.blocks[0].functions.factors.map(() => bernstein(degree));
  const locals = productOf(factors.map(({ size }) => size));
  const blocks = space.blocks.map((block, patch) => {
    const dofStart = sequence(block.elements.length + 1).map((cell) => cell * locals);
    const dofs = sequence(block.elements.length * locals, firstLeaf[patch] * locals);
    return { ...block, functions: { factors, dofStart, dofs } };
  });
  const size = leaves.length * locals;
  return { ...space, blocks, size, dofs: size, continuity: -1, unity: undefined };
}
