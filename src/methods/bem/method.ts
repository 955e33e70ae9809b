// The Laplace equation by boundary elements, on one mesh or on meshes that follow its error.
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

/** The dofs at which adaptivity stops on curves and on surfaces: if nothing else stops it, and at the latest. */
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
  const isOpen = [adapt.tolerance, adapt.maxSteps, adapt.maxLevels].every((limit) => limit === undefined);
  const limits = { ...adapt, maxDofs: adapt.maxDofs ?? (isOpen ? USUAL_DOFS : MOST_DOFS)[d - 1] };
  return yield* adaptiveRun(marksVertices ? markingVertices(first) : first, limits, start, {
    *solve(space, guess, begun) {
      const { result, squares } = yield* solveOn(space as TreeSpace, begun, guess);
      const { coefficients } = result.field;
      return { result, coefficients, squares: marksVertices ? vertexSquares(space as TreeSpace, squares) : squares };
    },
    onStep,
  });
};
