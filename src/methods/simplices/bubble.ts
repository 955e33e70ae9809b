// The heat equation with a bubble on each cell, and the term theta h C (ub)_t (vb)_t on the bubbles alone
// (Toulopoulos 2017). They are eliminated before the solve, and recovered after it.
import { KnotspanError } from "../../base/errors.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { capacityOf } from "../../equations/heat.js";
import { matrixOf } from "../../forms/assemble.js";
import type { Coefficient } from "../../forms/coefficient.js";
import { constant, type Expr, leaf, sub } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { SpaceTimeGeometry } from "../../geometry/cylinder.js";
import { type SimplexMesh, vertexCount } from "../../geometry/simplex/mesh.js";
import type { Workspace } from "../../kernels/workspace.js";
import { findEntry, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix } from "../../linalg/sparseAlgebra.js";
import { axpy, dot } from "../../linalg/vector.js";
import type { Scheme, Setup } from "../../problem/setup.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { type Discretisation, LinearSystem } from "../../solvers/system.js";
import { lagrangeOn, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import { errorWithEnd } from "./galerkinHeat.js";

/** The longest time that a cell spans. */
function longestStep(mesh: SimplexMesh): number {
  const { cells, vertices, dimension } = mesh;
  const times = vertices.subarray(-vertexCount(mesh));
  let most = 0;
  for (let i = 0; i < cells.length; i++)
    for (let j = i - (i % (dimension + 1)); j < i; j++)
      most = Math.max(most, Math.abs(times[cells[i]] - times[cells[j]]));
  return most;
}

/**
 * theta h C. The time h is the diagonal of a cube whose edge is the longest step, so it is the longest edge of a mesh of cubes.
 * Quadratic elements keep their order only if theta falls with h.
 */
function weightOf({ data, equation }: Setup, { simplices, nodal, geometry }: LagrangeSpace, theta?: Coefficient): Expr {
  const diagonal = Math.sqrt(simplices.dimension) * longestStep(simplices);
  const usual = nodal.degree > 1 ? diagonal / (geometry as SpaceTimeGeometry).end : 1;
  const h = constant(diagonal);
  const given = data.with({ h }).checked(theta ?? usual, "equation.theta", "a >= 0", "it must not be negative");
  return data.scope.builtIn("given * h * C", { given, h, C: capacityOf(equation) }) as Expr;
}

/** The matrix of the whole scheme. The bubbles come last, so each has its diagonal entry at the end of its row. */
function* bubbleMatrix(
  ws: Workspace,
  setup: Setup,
  discretisation: Discretisation,
  theta?: Coefficient,
): Steps<SparseMatrix> {
  const space = discretisation.space as LagrangeSpace;
  const { form, quadrature } = discretisation;
  const matrix = yield* matrixOf(ws, space, space, form, quadrature);
  const bubbles = lagrangeOn(space.geometry, space.simplices, { degree: 0, bubbles: true });
  const integrand = setup.data.scope.builtIn("weight * dt(u) * dt(v)", {
    weight: weightOf(setup, space, theta),
    u: leaf(TRIAL),
    v: leaf(TEST),
  }) as Expr;
  yield* ws.scopeSteps(function* (scratch) {
    const { values } = yield* matrixOf(scratch, bubbles, bubbles, [{ integrand }], quadrature);
    for (let cell = 0; cell < values.length; cell++)
      matrix.values[matrix.rowStart[space.size - bubbles.size + cell + 1] - 1] += values[cell];
  });
  return matrix;
}

/** The Schur complement on the first `size` unknowns, whose pattern is theirs. It changes `load` to its right-hand side. */
function condensed(ws: Workspace, matrix: SparseMatrix, size: number, load: Float64Array): SparseMatrix {
  const { rows, rowStart, columnIndices, values } = matrix;
  const lengths = ws.ints(size + 1);
  for (let k = 0, row = 0; row < size; row++)
    for (; k < rowStart[row + 1]; k++) if (columnIndices[k] < size) lengths[row + 1]++;
  const schur = allocateMatrix(ws, size, lengths);
  for (let k = 0, at = 0; k < rowStart[size]; k++) {
    if (columnIndices[k] >= size) continue;
    schur.columnIndices[at] = columnIndices[k];
    schur.values[at++] = values[k];
  }
  for (let bubble = size; bubble < rows; bubble++) {
    const first = rowStart[bubble];
    const last = rowStart[bubble + 1] - 1;
    if (values[last] === 0)
      throw new KnotspanError(
        "singular",
        `Nothing determines the bubble of cell ${bubble - size}. Use a positive diffusion or theta.`,
      );
    for (let i = first; i < last; i++) {
      const row = columnIndices[i];
      const factor = values[findEntry(matrix, row, bubble)] / values[last];
      load[row] -= factor * load[bubble];
      for (let j = first; j < last; j++) schur.values[findEntry(schur, row, columnIndices[j])] -= factor * values[j];
    }
  }
  return schur;
}

export function bubbleScheme(theta?: Coefficient): Scheme {
  return {
    *solve(ws, setup, discretisation, load, { dofs, values: fixed }, u) {
      const start = performance.now();
      const space = discretisation.space as LagrangeSpace;
      const matrix = yield* bubbleMatrix(ws, setup, discretisation, theta);
      const nodal = lagrangeOn(space.geometry, space.simplices, { ...space.nodal, bubbles: false });
      const { size } = nodal;
      const rest = ws.copy(load);
      const system = new LinearSystem(
        ws,
        size,
        false,
        dofs,
        { ...discretisation, space: nodal },
        condensed(ws, matrix, size, rest),
      );
      const assembling = secondsSince(start);
      const solver = yield* (yield* constrainedSolver(ws, system, setup.problem.solver ?? {}))(
        rest.subarray(0, size),
        fixed,
        u.subarray(0, size),
      );
      multiply(ws, matrix, u.fill(0, size), rest);
      for (let i = size; i < u.length; i++) u[i] = (load[i] - rest[i]) / matrix.values[matrix.rowStart[i + 1] - 1];
      const solved = performance.now();
      multiply(ws, matrix, u, rest);
      const energy = dot(ws, u, rest);
      axpy(ws, -1, load, rest);
      return { solver, energy, residual: rest, assembling, solved };
    },
    squaredError(ws, setup, field, exact, rule) {
      const names = {
        ...setup.equation.coefficients,
        weight: weightOf(setup, field.space as LagrangeSpace, theta),
        e: sub(leaf(field), exact),
      };
      return errorWithEnd(
        ws,
        setup,
        field,
        exact,
        setup.data.scope.builtIn("dot(A * grad(e), grad(e)) + weight * dt(e)^2", names) as Expr,
        rule,
      );
    },
  };
}
