// The Laplace equation by Galerkin boundary elements. Start reading here. A solve goes through these files in order:
//
// 1. `setup.ts` reads the conditions, on the boundary that `boundary.ts` has oriented. `space.ts` builds the splines on it.
// 2. `laplace.ts` states the integral equation, and solves it on one mesh. It takes the cells as `panels.ts` describes them to
//    the kernels, the data as polynomials from `densities.ts`, and the right-hand side from `layers.ts`.
// 3. `system.ts` solves the linear system, by Cholesky's method or by CG with `preconditioner.ts`. The matrix comes from
//    `galerkin.ts`, in the blocks that `interactions.ts` cuts from the tree of `clusters.ts`. Near panels get singular quadrature.
//    Far blocks may be compressed by cross approximation, and stored in `hierarchicalMatrix.ts`.
// 4. `estimator.ts` gives the indicators for the common adaptive loop.
// 5. `report.ts` measures the result, and `probes.ts` evaluates the potential off the boundary.
//
// `job.ts` spreads the integrals over the threads. The kernels are in `assembly/bem/`.
import { sumOf } from "../../base/arrays.js";
import { unsupported } from "../../base/errors.js";
import { inStage, secondsSince, type Steps } from "../../base/steps.js";
import { byPatch, unary } from "../../formula/expression.js";
import type { Workspace } from "../../kernels/workspace.js";
import { adaptiveRun, levelsOf } from "../../problem/adaptive.js";
import type { Method } from "../../problem/method.js";
import { markingVertices, vertexSquares } from "../../spaces/boundary/curves.js";
import type { TreeSpace } from "../../spaces/tree/treeSpace.js";
import { boundaryIndicators } from "./estimator.js";
import { panelsFor, patchIntegrals, solveBoundary } from "./laplace.js";
import { panelsOf } from "./panels.js";
import { bemReport, requestsOf } from "./report.js";
import { type BemSetup, bemSetup, checkBalance } from "./setup.js";
import { boundarySpace } from "./space.js";

/** The default limit on the dofs of an adaptive run, on curves and on surfaces: without any other limit, and with one. */
const USUAL_DOFS = [200, 1000];
const MOST_DOFS = [5000, 20_000];

function checkNeumannData(outer: Workspace, setup: BemSetup, first: TreeSpace): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    const flux = byPatch(setup.data);
    const { space } = (yield* panelsFor(ws, panelsOf(ws, first, setup.integration), flux, true)).panels;
    checkBalance(setup, yield* patchIntegrals(ws, space, flux), yield* patchIntegrals(ws, space, unary("abs", flux)));
  });
}

export const bem: Method = function* (ws, { problem, geometry, start, options: { onStep }, onSpace }) {
  const setup = yield* bemSetup(ws, problem, geometry);
  const first = boundarySpace(setup);
  const requests = yield* requestsOf(ws, setup);
  const { adapt } = problem;
  const d = setup.geometry.parametricDimension;
  if (adapt?.refinement === "tensor" && !first.family.raisesMultiplicity)
    unsupported("adapt.refinement", `with boundary elements, "tensor" is for Dirichlet data on curves. Leave it out.`);

  if (setup.neumann) yield* checkNeumannData(ws, setup, first);

  const solveOn = (space: TreeSpace, begun: number, guess?: Float64Array) =>
    ws.scopeSteps(function* (scratch) {
      onSpace(space, space.elements >= (d === 1 ? 300 : 50));

      const solution = yield* solveBoundary(scratch, setup, space, guess);
      const solved = performance.now();
      const squares = adapt && (yield* inStage("estimate", boundaryIndicators(scratch, setup, solution)));
      const estimate = secondsSince(solved);
      const result = yield* inStage("measure", bemReport(scratch, setup, requests, solution, begun));
      const levels = adapt || space.levels.some(Boolean) ? levelsOf(result.field) : {};
      if (!squares) return { result: { ...result, ...levels }, squares: new Float64Array(0) };
      result.field.elementData.indicator = squares.map(Math.sqrt);
      const seconds = { ...result.seconds, estimate };
      return { result: { ...result, ...levels, estimate: Math.sqrt(sumOf(squares)), seconds }, squares };
    });
  if (!adapt) {
    const { result } = yield* solveOn(first, start);
    onStep?.(result);
    return result;
  }

  const marksVertices = first.family.raisesMultiplicity && adapt.refinement !== "tensor";
  const isOpen = [problem.accuracy, adapt.tolerance, adapt.maxSteps, adapt.maxLevels].every(
    (limit) => limit === undefined,
  );
  const limits = {
    ...adapt,
    accuracy: problem.accuracy,
    maxDofs: adapt.maxDofs ?? (isOpen ? USUAL_DOFS : MOST_DOFS)[d - 1],
  };
  return yield* adaptiveRun(marksVertices ? markingVertices(first) : first, limits, start, {
    *solve(space, guess, begun) {
      const { result, squares } = yield* solveOn(space as TreeSpace, begun, guess);
      const { coefficients } = result.field;
      return { result, coefficients, squares: marksVertices ? vertexSquares(space as TreeSpace, squares) : squares };
    },
    onStep,
  });
};
