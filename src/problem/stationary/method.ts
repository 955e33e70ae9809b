// A stationary problem, on one space or on meshes that follow its error.
import type { Steps } from "../../base/steps.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Space } from "../../spaces/space.js";
import { levelsOf, solveAdaptively } from "../adaptive.js";
import type { Method, Run } from "../method.js";
import { checkRequests, report } from "../report.js";
import type { Result } from "../result.js";
import { type Setup, setUp } from "../setup.js";
import { spaceFor } from "../spaces/table.js";
import { solveOn } from "./solveOn.js";

/** The space that a problem starts on. */
export function firstSpace({ problem, geometry, equation, conditions, data }: Setup): Space {
  return spaceFor(geometry, problem.space ?? {}, {
    components: equation.components,
    order: equation.order,
    periodic: conditions.periodic,
    adaptive: problem.adapt !== undefined && (problem.adapt.refinement ?? "local") === "local",
    patchwise: problem.adapt?.refinement === "patches",
    scope: data.scope,
  });
}

/** Solves on a space, or on meshes that are refined from its own. */
export function* solveFrom(
  ws: Workspace,
  { problem, start, options: { onStep }, onSpace }: Run,
  setup: Setup,
  space: Space,
): Steps<Result> {
  checkRequests(setup, space);
  onSpace(space);
  if (problem.adapt) return yield* solveAdaptively(ws, setup, space, problem.adapt, start, { onSpace, onStep });
  const solution = yield* solveOn(ws, setup, space);
  const result = { ...(yield* report(ws, setup, solution, start)), ...levelsOf(solution.field) };
  onStep?.(result);
  return result;
}

export const stationary: Method = (ws, run) => {
  const setup = setUp(run.problem, run.geometry);
  return solveFrom(ws, run, setup, firstSpace(setup));
};
