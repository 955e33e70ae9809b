// The quasi-interpolant of Speleers and Manni (2016), and for T-splines the projector of their dual basis: each
// coefficient is read from the L2 projection onto the polynomials of one cell.
import { productOf, tabulate } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { div, type Expr, leaf } from "../formula/expression.js";
import type { Workspace } from "../kernels/workspace.js";
import { degreesOf } from "../spaces/blocks.js";
import { bernsteinProjection } from "../spaces/legendre.js";
import { coefficientsOf, rowTimes } from "../spaces/tree/duals.js";
import type { TreeSpace } from "../spaces/tree/treeSpace.js";
import { samplesOf } from "./assemble.js";
import type { FieldSource } from "./fieldSource.js";

/** The coefficients for a function with one expression per component. */
export function* quasiInterpolantOf(ws: Workspace, space: TreeSpace, components: readonly Expr[]): Steps<Float64Array> {
  const regions = space.blocks.map((block, index) => ({
    block: index,
    rules: block.shape.rules(degreesOf(block).map((degree) => degree + 2)),
  }));
  // For NURBS this is one over the weight function, and the numerator is what gets projected.
  const one: FieldSource = {
    kind: "field",
    space: { ...space, components: 1, dofs: space.size },
    coefficients: space.polynomialUnity ?? new Float64Array(space.size).fill(1),
  };
  const rational = space.blocks.some((block) => block.rational);
  const samples = yield* samplesOf(
    ws,
    space,
    rational ? components.map((expr) => div(expr, leaf(one))) : components,
    regions,
  );
  const projections = regions.map(({ rules }) =>
    tabulate(rules.length, (k) => bernsteinProjection(rules[k].weights.length - 2, rules[k])),
  );
  const points = regions.map(({ rules }) => productOf(rules.map(({ weights }) => weights.length)));
  return coefficientsOf(
    space,
    components.length,
    (blossoms, patch, k) => rowTimes(blossoms, projections[patch][k]),
    (patch, cell, c) => samples[patch][c].subarray(cell * points[patch], (cell + 1) * points[patch]),
  );
}
