import * as v from "valibot";
import { drive, type Progress, type Steps } from "../base/steps.js";
import { startThreads } from "../kernels/pool.js";
import { type ComputeOptions, Workspace } from "../kernels/workspace.js";
import type { Space } from "../spaces/space.js";
import { levelsOf, solveAdaptively } from "./adaptive.js";
import { resolveGeometry } from "./geometry.js";
import { checkRequests, report } from "./report.js";
import type { Result } from "./result.js";
import { type Problem, problemSchema } from "./schema/problem.js";
import { computeEntries } from "./schema/solver.js";
import { built } from "./schema/values.js";
import { type Setup, setUp } from "./setup.js";
import { spaceFor } from "./spaces.js";
import { solveOn } from "./stationary.js";
import { validate } from "./validate.js";

export interface SolveOptions extends ComputeOptions {
  /** Aborts the computation, which then rejects with the code `aborted`. An adaptive run gives its last finished step instead. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets the result of each step as it ends. A stationary problem without adaptivity has one. */
  readonly onStep?: (step: Result) => void;
}

const callback = v.optional(built("a function", (input) => typeof input === "function"));
const optionsSchema = v.strictObject({
  ...computeEntries,
  signal: v.optional(built("an AbortSignal", (input) => input instanceof AbortSignal)),
  onProgress: callback,
  onStep: callback,
});

/** From this many unknowns on, the work pays for starting threads. */
const THREADED_DOFS = [Infinity, 20_000, 3_000, 3_000];

function* stationary(
  ws: Workspace,
  setup: Setup,
  space: Space,
  start: number,
  { onStep }: SolveOptions,
): Steps<Result> {
  const solution = yield* solveOn(ws, setup, space);
  const result = { ...(yield* report(ws, setup, solution, start)), ...levelsOf(solution.field) };
  onStep?.(result);
  return result;
}

/** Solves a problem. It rejects with a `KnotspanError` if the problem is wrong or the computation fails. */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  const start = performance.now();
  const { backend, threads } = validate(optionsSchema, options, "options");
  const checked = validate(problemSchema, problem);
  const geometry = await resolveGeometry(checked.geometry);
  const setup = setUp(checked, geometry);
  const { components, order } = setup.equation;
  const { adapt } = checked;
  const space = spaceFor(geometry, checked.space ?? {}, {
    components,
    order,
    periodic: setup.conditions.periodic,
    adaptive: adapt !== undefined && adapt.refinement !== "tensor",
    scope: setup.data.scope,
  });
  checkRequests(setup, space);
  // Threads join in as they become ready.
  const onSpace = ({ dofs }: Space) => {
    if (backend !== "ts" && dofs >= THREADED_DOFS[geometry.parametricDimension - 1]) void startThreads(threads);
  };
  onSpace(space);
  const ws = new Workspace({ backend, threads });
  try {
    if (adapt)
      return await drive(solveAdaptively(ws, setup, space, adapt, start, { onSpace, onStep: options.onStep }), options);
    return await drive(stationary(ws, setup, space, start, options), options);
  } finally {
    ws.release();
  }
}
