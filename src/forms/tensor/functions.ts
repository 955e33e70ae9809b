import { boxIndices, productOf } from "../../base/arrays.js";
import { netSizes } from "../../geometry/patch.js";
import type { Workspace } from "../../kernels/workspace.js";
import { selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { selectRows } from "../../linalg/sparseAlgebra.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { tabulateSplines, type Tabulation } from "../bands.js";
import type { Job } from "../job.js";
import { orderAcross, paddedBases, paddedRules } from "./sweep.js";

/** The box of B-splines that take part in a job: all of a patch, or the few layers next to a side. */
export interface ActiveFunctions {
  readonly axes: readonly Tabulation[];
  readonly count: number;
  /** From the coefficients of the space to those of the box. Absent if they are the same. */
  readonly extraction?: SparseMatrix;
}

export function activeFunctions(ws: Workspace, space: Space, job: Job, role: "test" | "trial"): ActiveFunctions {
  const block = space.blocks[job.region.block] as TensorBlock;
  const bases = paddedBases(block.bases);
  const across = (job.region.face ?? -2) >> 1;
  const axes = paddedRules(job.rules).map((rule, k) =>
    tabulateSplines(ws, bases[k], rule, k === across ? orderAcross(job, role) + 1 : Infinity),
  );
  const sizes = netSizes({ bases });
  const extent = axes.map(({ size }) => size);
  const count = productOf(extent);
  if (count === productOf(sizes)) return { axes, count, extraction: block.extraction };
  const rows = boxIndices(
    sizes,
    axes.map(({ offset }) => offset),
    extent,
  );
  return {
    axes,
    count,
    extraction: block.extraction ? selectRows(ws, block.extraction, rows) : selectionMatrix(space.size, rows),
  };
}

/** The number of points that the first element has on the last axis. */
export function grainOf(axes: readonly Tabulation[]): number {
  const { first } = axes[axes.length - 1];
  return Math.min(32, first.lastIndexOf(0) + 1);
}
