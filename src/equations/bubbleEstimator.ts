// The estimator of Antolin, Buffa and Coradello, "A hierarchical approach to the a posteriori error estimation of
// isogeometric Kirchhoff plates and Kirchhoff-Love shells" (2020). On each element the error is sought among bubbles
// b of one degree more, which vanish with their gradients on its sides: a(e, b) = f(b) - a(U, b), eta^2 = a(e, e).
import { tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { dotSmall, solveSmall } from "../linalg/small.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { CellBlock, LocalBasis } from "../spaces/blocks.js";
import { bernstein } from "../spaces/boxCell.js";
import { cellwiseSpace } from "../spaces/cellwise.js";
import type { Space } from "../spaces/space.js";

/** The Bernstein polynomials of a degree without the first two and the last two. */
function bubbles(degree: number): LocalBasis {
  const { values } = bernstein(degree);
  const isBubble = (_: number, at: number) => at % (degree + 1) >= 2 && at % (degree + 1) <= degree - 2;
  return {
    dimension: 1,
    degree,
    size: degree - 3,
    values: (points, derivative) => values(points, derivative).filter(isBubble),
  };
}

/** The bubbles on the cells of a space, one cell after the other. Quadratic splines get the one of degree 4. */
export function bubbleSpace(space: Space): Space {
  return cellwiseSpace(space, space.components, ({ degree }) => bubbles(Math.max(4, degree + 1)));
}

/** Adds a(e, e) to the square of each element, from the matrix of a and the residual on a `bubbleSpace`. */
export function addBubbleEnergies(
  space: Space,
  matrix: SparseMatrix,
  residual: Float64Array,
  squares: Float64Array,
): void {
  const { rowStart, columnIndices, values } = matrix;
  for (const { elements, functions } of space.blocks as readonly CellBlock[]) {
    for (const [cell, element] of elements.entries()) {
      const first = functions.dofs[functions.dofStart[cell]];
      const count = functions.dofStart[1];
      const dofs = tabulate(space.components * count, (i) => Math.floor(i / count) * space.size + first + (i % count));
      const rows = dofs.map((dof) => {
        const row = dofs.map(() => 0);
        for (let k = rowStart[dof]; k < rowStart[dof + 1]; k++) row[dofs.indexOf(columnIndices[k])] = values[k];
        return row;
      });
      const load = dofs.map((dof) => residual[dof]);
      const error = solveSmall(
        rows,
        load.map((entry) => [entry]),
      );
      if (!error)
        throw new KnotspanError(
          "singular",
          `adapt: the form vanishes on the bubbles of element ${element}. Check its coefficients.`,
        );
      squares[element] += Math.abs(dotSmall(error.flat(), load));
    }
  }
}
