// The Laplace equation by boundary elements, on one mesh or on meshes that follow its error.
import { adaptiveLoop } from "../../adapt/loop.js";
import { sumOf } from "../../base/arrays.js";
import { inStage, type Steps } from "../../base/steps.js";
import { boundaryIndicators } from "../../equations/bem/estimator.js";
import { panelsFor, patchIntegrals, solveBoundary } from "../../equations/bem/laplace.js";
import { panelsOf } from "../../equations/bem/panels.js";
import { byPatch, unary } from "../../formula/expression.js";
import type { Workspace } from "../../kernels/workspace.js";
import { markingVertices, vertexSquares } from "../../spaces/boundary/curves.js";
import type { TreeSpace } from "../../spaces/tree/treeSpace.js";
import { levelsOf } from "../adaptive.js";
import { bemReport, requestsOf } from "../bem/report.js";
import { type BemSetup, bemSetup, checkBalance, unsupported } from "../bem/setup.js";
import { boundarySpace } from "../bem/space.js";
import type { Method } from "../method.js";
import type { Result } from "../result.js";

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
  const [first, requests, { adapt }] = [boundarySpace(setup), yield* requestsOf(ws, setup), problem];
  const d = setup.geometry.parametricDimension;
  if (adapt?.refinement === "tensor" && !("raised" in first.family))
    unsupported("adapt.refinement", `with boundary elements, "tensor" is for Dirichlet data on curves. Leave it out.`);
  if (adapt?.refinement === "patches")
    unsupported("adapt.refinement", `boundary elements are not refined by "patches". Leave it out.`);
  if (setup.neumann) yield* checkNeumannData(ws, setup, first);
  let begun = start;
  const solveOn = (space: TreeSpace, guess?: Float64Array) =>
    ws.scopeSteps(function* (scratch) {
      onSpace(space, space.elements >= (d === 1 ? 300 : 50));
      const refine = (performance.now() - begun) / 1000;
      const solution = yield* solveBoundary(scratch, setup, space, guess);
      const solved = performance.now();
      const squares = adapt && (yield* inStage("estimate", boundaryIndicators(scratch, setup, solution)));
      const estimate = (performance.now() - solved) / 1000;
      const result = yield* inStage("measure", bemReport(scratch, setup, requests, solution, begun));
      const levels = adapt || space.levels.some(Boolean) ? levelsOf(result.field) : {};
      if (!squares) return { result: { ...result, ...levels }, squares: new Float64Array(0) };
      result.field.elementData.indicator = squares.map(Math.sqrt);
      const seconds = { ...result.seconds, refine, estimate };
      return { result: { ...result, ...levels, estimate: Math.sqrt(sumOf(squares)), seconds }, squares };
    });
  if (!adapt) {
    const { result } = yield* solveOn(first);
    onStep?.(result);
    return result;
  }

  const byVertices = "raised" in first.family && adapt.refinement !== "tensor";
  const isOpen = [adapt.tolerance, adapt.maxSteps, adapt.maxLevels].every((limit) => limit === undefined);
  const limits = { ...adapt, maxDofs: adapt.maxDofs ?? (isOpen ? USUAL_DOFS : MOST_DOFS)[d - 1] };
  const { results, warning } = yield* adaptiveLoop<Result>(byVertices ? markingVertices(first) : first, limits, {
    *solve(space, guess) {
      const { result, squares } = yield* solveOn(space as TreeSpace, guess);
      const { coefficients } = result.field;
      return { result, coefficients, squares: byVertices ? vertexSquares(space as TreeSpace, squares) : squares };
    },
    retire: (result) => result,
    onStep(result) {
      onStep?.(result);
      begun = performance.now();
    },
  });
  const last = results[results.length - 1];
  const spent = (["assemble", "solve", "refine", "estimate"] as const).map((key) => [
    key,
    sumOf(results.map(({ seconds }) => seconds[key] ?? 0)),
  ]);
  const seconds = { ...last.seconds, ...Object.fromEntries(spent), total: (performance.now() - start) / 1000 };
  return { ...last, steps: results, seconds, warnings: [...last.warnings, ...(warning ? [warning] : [])] };
};
