// The weighted residual estimators (Carstensen and Stephan 1995), and the norms of V and W. Residuals are computed at
// Gauss points, and their interpolants are differentiated.
import { sumOf, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { elementIntegrals } from "../../forms/assemble.js";
import { Field } from "../../forms/field.js";
import { add, type Expr, leaf, mul, sub, sum } from "../../formula/expression.js";
import { CELL_SIZE, NORMAL, partial } from "../../formula/frame.js";
import { frameOf } from "../../geometry/boundary.js";
import { ADJOINT, DOUBLE, SINGLE } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import { densityOf, gaussSamples, interpolant } from "./densities.js";
import { type BoundaryProblem, type BoundarySolution, panelsFor } from "./laplace.js";
import { layerMoments, layerValues } from "./layers.js";
import type { Panels } from "./panels.js";
import { layerGradient } from "./surfaceDerivatives.js";

/** The components of n x gradient. On a curve that is one: the derivative along it. */
function crossNormal(gradient: readonly Expr[]): Expr[] {
  const term = (i: number, k: number) => mul(leaf(NORMAL, i % 3), gradient[k % 3]);
  return (gradient.length === 2 ? [2] : [0, 1, 2]).map((j) => sub(term(j + 1, j + 2), term(j + 2, j + 1)));
}

function curlOf({ space, dimension }: Panels, f: Expr): Expr[] {
  return crossNormal(tabulate(dimension + 1, (k) => partial(f, k, frameOf(space.geometry))));
}

/** For each element, h times the squared L2 norm of grad(f - V phi) for Dirichlet data, or of f - W u for Neumann data. */
export function boundaryIndicators(
  outer: Workspace,
  { neumann }: BoundaryProblem,
  solution: BoundarySolution,
): Steps<Float64Array> {
  return outer.scopeSteps(function* (ws) {
    const { panels, single, double, jump, unknown } = solution;
    const { space, degree } = panels;
    const n = degree + (panels.dimension === 1 ? 6 : 3);
    const values = yield* gaussSamples(ws, space, jump, n);
    for (const [i, value] of (yield* layerValues(ws, panels, neumann ? ADJOINT : SINGLE, single, n)).entries())
      values[i] -= value;
    if (!neumann)
      for (const [i, value] of (yield* layerValues(ws, panels, DOUBLE, double, n)).entries()) values[i] += value;
    let residual: Expr = leaf(interpolant(space, values, n));
    // W u = -curl . V curl u.
    for (const [k, component] of neumann ? curlOf(panels, unknown).entries() : []) {
      const density = yield* densityOf(ws, panels, component, n - 1, degree);
      residual = add(residual, crossNormal(yield* layerGradient(ws, panels, density, n))[k]);
    }
    const square = sum((neumann ? [residual] : curlOf(panels, residual)).map((part) => mul(part, part)));
    return (yield* elementIntegrals(ws, space, [mul(leaf(CELL_SIZE), square)], undefined, { points: n }))[0];
  });
}

/** The error of the unknown in the norm of V or of W, against its exact values. */
export function energyError(
  outer: Workspace,
  { neumann }: BoundaryProblem,
  solution: BoundarySolution,
  exact: Expr,
): Steps<number> {
  return outer.scopeSteps(function* (ws) {
    const { panels: fine, degree } = yield* panelsFor(ws, solution.panels, exact, !neumann);
    // The error is integrated directly, and not as a difference of two energies, so a few digits are enough.
    const panels = {
      ...fine,
      integration: { ...fine.integration, accuracy: Math.max(fine.integration.accuracy, 1e-4) },
    };
    const error = sub(exact, leaf(new Field(panels.space, solution.field.coefficients)));
    const own = Math.max(degree, panels.degree + 2);
    let square = 0;
    for (const component of neumann ? curlOf(panels, error) : [error]) {
      const density = yield* densityOf(ws, panels, component, own, panels.degree + 1);
      square += sumOf(yield* layerMoments(ws, panels, SINGLE, density, density));
    }
    return Math.sqrt(Math.max(0, square));
  });
}
