// What `solve` gives to a method, and gets from it.
import type { Progress, Steps } from "../base/steps.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Communicator } from "../kernels/communicator.js";
import type { ComputeOptions, Workspace } from "../kernels/workspace.js";
import type { Space } from "../spaces/space.js";
import type { Result } from "./result.js";
import type { CheckedProblem } from "./schema/problem.js";

/** The second argument of `solve`. */
export interface SolveOptions extends ComputeOptions {
  /** Aborts the computation, which then rejects with the code `aborted`. An adaptive or `cahn-hilliard` run gives its last finished step instead. */
  readonly signal?: AbortSignal;
  /** Gets the stage of the work, and how far it has come. */
  readonly onProgress?: (progress: Progress) => void;
  /** Gets the result of each step as it ends. A stationary problem without adaptivity has one. */
  readonly onStep?: (step: Result) => void;
  /** From `withMpi`: the processes that share the work. All of them must call `solve` with the same problem. */
  readonly communicator?: Communicator;
}

/** One call of `solve`. */
export interface Run {
  readonly problem: CheckedProblem;
  readonly geometry: Geometry;
  readonly options: SolveOptions;
  /** When the call began, by `performance.now()`. */
  readonly start: number;
  /** Starts the worker threads if `space` is large enough to gain from them, or if the work is `heavy`. Call it before assembling. */
  onSpace(space: Space, heavy?: boolean): void;
}

export type Method = (ws: Workspace, run: Run) => Steps<Result>;
