// From the state to the control: the function whose integrals against the test functions are B y - g.
import { sumOf, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { matrixOf } from "../../forms/assemble.js";
import type { Workspace } from "../../kernels/workspace.js";
import { type LinearOperator, matrixOperator } from "../../linalg/operator.js";
import { axpby, dot, multiplyEntries } from "../../linalg/vector.js";
import { directInverse } from "../../solvers/direct.js";
import { fastDiagonalisation } from "../../solvers/fastDiagonalisation.js";
import { plainTensorBlocks } from "../../solvers/ordering.js";
import { LinearSystem } from "../../solvers/system.js";
import { formulaOf, type Level } from "./level.js";
import { type Effort, type Mass, massCg } from "./solvers/massCg.js";

/** The preconditioner for a mass matrix. Lumping worsens quickly with the degree, so splines get a Kronecker product or a factor. */
export function* massOf(ws: Workspace, { model, space }: Level, lumped: Float64Array, held: Int32Array): Steps<Mass> {
  if (space.nodal) return { lumped };
  const form = [{ integrand: formulaOf(model, "u * v") }];
  const system = LinearSystem.of(ws, { space, form, quadrature: model.setup.quadrature }, held);
  return {
    lumped,
    inverse: plainTensorBlocks(space) ? fastDiagonalisation(ws, system).apply : yield* directInverse(ws, system),
  };
}

/**
 * The matrix that tests functions which are constant on barycentric dual cells is this share of the mass matrix, and
 * the rest of the lumped one. On its own dual cell a barycentric coordinate is the largest, and the mean of the largest
 * is H / (d + 1), with the harmonic number H of d + 1.
 */
export function dualShare(dimension: number): number {
  const corners = dimension + 1;
  const harmonic = sumOf(tabulate(corners, (k) => 1 / (k + 1)));
  return ((1 - harmonic / corners) * (corners + 1)) / dimension;
}

/** Improves `control`, which is zero at the idle unknowns, and gives its L2 norm. A control with bounds is lumped, which keeps them. */
export function recover(
  outer: Workspace,
  level: Level,
  tested: Float64Array,
  control: Float64Array,
  lumped: Float64Array,
  idle: Int32Array,
  effort: Effort,
): Steps<number> {
  const { model, space } = level;
  return outer.scopeSteps(function* (ws) {
    const work = ws.rawDoubles(space.dofs);
    const dual = model.spec.recovery === "dual";
    const byLumped: LinearOperator = (x, y) => multiplyEntries(ws, lumped, x, y);
    const form = [{ integrand: formulaOf(model, "u * v") }];
    const mass = model.controlBounds
      ? byLumped
      : matrixOperator(ws, yield* matrixOf(ws, space, space, form, model.setup.quadrature));
    const share = dualShare(space.geometry.parametricDimension);
    const mixture: LinearOperator = (x, y) => {
      mass(x, y);
      byLumped(x, work);
      axpby(ws, 1 - share, work, share, y);
    };
    for (const dof of idle) control[dof] = 0;
    yield* massCg(ws, dual ? mixture : mass, tested, control, idle, yield* massOf(ws, level, lumped, idle), effort);
    (dual ? byLumped : mass)(control, work);
    return Math.sqrt(dot(ws, control, work));
  });
}
