import * as v from "valibot";
import { drive } from "../base/steps.js";
import { startThreads } from "../kernels/pool.js";
import { Workspace } from "../kernels/workspace.js";
import { loadMethod } from "../methods/choice.js";
import { resolveGeometry } from "../problem/geometry/resolve.js";
import { idleRestart } from "../problem/idleOptions.js";
import type { SolveOptions } from "../problem/method.js";
import type { Result } from "../problem/result.js";
import { domainOf } from "../problem/revolution.js";
import { withSavedFields } from "../problem/savedFields.js";
import { type Problem, problemSchema } from "../problem/schema/problem.js";
import { computeEntries } from "../problem/schema/solver.js";
import { validate } from "../problem/schema/validate.js";
import { built, isRecord } from "../problem/schema/values.js";
import type { Space } from "../spaces/space.js";

const callback = v.optional(built("a function", (input) => typeof input === "function"));
const optionsSchema = v.strictObject({
  ...computeEntries,
  signal: v.optional(built("an AbortSignal", (input) => input instanceof AbortSignal)),
  onProgress: callback,
  onStep: callback,
  communicator: v.optional(
    built("the communicator that withMpi gives", (input) => isRecord(input) && typeof input.sum === "function"),
  ),
});

/** By dimension: the number of unknowns from which worker threads pay off. */
const THREADED_DOFS = [Infinity, 20_000, 3_000, 3_000];

/** Solves a problem. It rejects with a `KnotspanError` if the problem is wrong or the computation fails. */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  const start = performance.now();
  const { backend, threads } = validate(optionsSchema, options, "options");
  const given = await withSavedFields(validate(problemSchema, problem));
  const geometry = domainOf(given, await resolveGeometry(given.geometry));
  const method = await loadMethod(given, geometry, options.communicator !== undefined);
  const checked = given.accuracy === undefined ? given : { ...given, adapt: given.adapt ?? {} };
  // Starts the worker threads if `space` is large enough to gain from them, or if the work is `heavy`. They join in as they
  // become ready.
  const onSpace = (space: Space, heavy = false) => {
    const large = space.dofs >= THREADED_DOFS[space.geometry.parametricDimension - 1];
    if (backend !== "ts" && (heavy || large)) void startThreads(threads);
  };
  const ws = new Workspace({ backend, threads });
  try {
    const result = await drive(method(ws, { problem: checked, geometry, options, start, onSpace }), options);
    const warning = idleRestart(checked, result.solver);
    return warning ? { ...result, warnings: [...result.warnings, warning] } : result;
  } finally {
    ws.release();
  }
}
