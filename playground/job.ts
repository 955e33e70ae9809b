// What passes between the page and the worker.
import type { SampledFrame } from "../src/api/pictures.js";
import type { Progress } from "../src/base/steps.js";
import type { Samples } from "../src/forms/sampling.js";
import type { PatchData } from "../src/geometry/patch.js";
import type { Backend } from "../src/kernels/module.js";
import type { Convergence } from "../src/view/results/convergence.js";
import type { Figures } from "../src/view/results/figures.js";

export const PROBLEM_NAME = "problem.json";

/** A geometry as a problem file holds it inline. Its other keys, such as names, are passed on as they are. */
export interface InlineGeometry {
  readonly patches: readonly (PatchData & { readonly degree: number[]; readonly knots: number[][] })[];
}

export interface Job {
  readonly text: string;
  /** The only files that the problem can name. */
  readonly files: readonly File[];
  readonly backend: Backend;
  /** In place of the text's geometry, while a control point is being dragged. */
  readonly geometry?: InlineGeometry;
}

/** Sent while a job runs. `frames` replace those from `first` on. */
export type Notice =
  | { readonly progress: Progress }
  | {
      readonly first: number;
      readonly frames: SampledFrame[];
      readonly modes: boolean;
      readonly convergence?: Convergence;
    };

export interface Solved {
  readonly figures: Figures;
  readonly threads: number;
  readonly boundaryNames: readonly string[];
  /** Absent if it has no control points, or too many to show. */
  readonly geometry?: InlineGeometry;
}

export interface Inspected {
  readonly mesh: Samples;
  readonly boundaryNames: readonly string[];
  readonly closed: boolean;
}
