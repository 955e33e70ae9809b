// Each patch is assembled alone, and its inner coefficients are eliminated: S = K_BB - K_BI K_II^-1 K_IB.
import { boxIndices, remembered } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { mapProgress, type Steps } from "../../base/steps.js";
import { bilinearJobs, matrixOfJobs } from "../../forms/assemble.js";
import type { Job } from "../../forms/job.js";
import { reachOf } from "../../geometry/basis.js";
import { netSizes } from "../../geometry/patch.js";
import type { Kernels } from "../../kernels/module.js";
import { TaskQueue } from "../../kernels/taskQueue.js";
import { address, Workspace } from "../../kernels/workspace.js";
import { analyse, type Analysis } from "../../linalg/direct/analysis.js";
import { cholesky, type CholeskyTask, plannedCholesky } from "../../linalg/direct/cholesky.js";
import { type Factor, prepared } from "../../linalg/direct/factor.js";
import { DissectionBuilder } from "../../linalg/ordering/dissection.js";
import { dissectGrid } from "../../linalg/ordering/grid.js";
import { copyMatrix, findEntry, type SparseMatrix } from "../../linalg/sparse.js";
import { combine } from "../../linalg/sparseAlgebra.js";
import { interior } from "../../spaces/space.js";
import { trimmedBox } from "../ordering.js";
import type { Discretisation } from "../system.js";
import type { Subdomain, Tearing } from "./tearing.js";

/** A patch without its inner coefficients. Its methods only issue kernel calls, so they can run on a lane. */
export interface Condensed {
  readonly subdomain: Subdomain;
  /** S, dense. */
  readonly schur: Float64Array;
  /** The diagonal of K_BB. */
  readonly diagonal: Float64Array;
  /** Takes the inner loads from `b`, and adds -K_BI K_II^-1 b_I to a torn vector. */
  condense(kernels: Kernels, b: Float64Array, torn: Float64Array): void;
  /** Adds K_II^-1 (b_I - K_IB u_B) to `x`, for the loads that were condensed last. */
  expand(kernels: Kernels, torn: Float64Array, x: Float64Array): void;
}

export function notDefinite(what: string): KnotspanError {
  return new KnotspanError(
    "singular",
    `solver.type: ${what} is not positive definite, which IETI-DP and BDDC need. Check the coefficients and the boundary conditions, or use "direct".`,
  );
}

/** Nested dissection of the inner coefficients, with those on the interface last. */
function analysisOf({ block, size, active, interfaceDofs }: Subdomain, matrix: SparseMatrix): Analysis {
  const inner = active.slice();
  const components = active.length / size;
  const sizes = netSizes(block);
  for (const local of interfaceDofs) inner[local] = 0;
  const builder = new DissectionBuilder(active);
  const { low, extent } = trimmedBox(block, (i) => {
    for (let local = i; local < inner.length; local += size) if (inner[local]) return false;
    return true;
  });
  dissectGrid(block.bases.map(reachOf), low, extent, components, (corner, lengths) => {
    for (const i of boxIndices(sizes, corner, lengths))
      for (let local = i; local < inner.length; local += size) if (inner[local]) builder.add(local);
    builder.endGroup();
  });
  for (const local of interfaceDofs) builder.add(local);
  builder.endGroup();
  return analyse(matrix, builder.finish());
}

/** Moves S out of the factor and leaves the identity, so that the two triangular solves condense and expand. */
function condensedFrom(ws: Workspace, subdomain: Subdomain, factor: Factor, diagonal: Float64Array): Condensed {
  const { interfaceDofs, unknowns, offset } = subdomain;
  const { values, order } = factor.lower;
  const n = interfaceDofs.length;
  const height = factor.shapes.at(-1) ?? 0;
  const inner = order.length - interfaceDofs.length;
  const schur = ws.rawDoubles(n * n);
  for (let j = 0; j < n; j++) {
    const column = values.length - (n - 1 - j) * height - n;
    schur.set(values.subarray(column + j, column + n), j + j * n);
    ws.kernels.copyBlock(1, n - j, address(values, column + j), 0, 1, address(schur, j + j * n), n);
    values.fill(0, column + j, column + n)[column + j] = 1;
  }
  const { table, widest } = prepared(ws, factor.shapes, factor.lower);
  const places = address(ws.copy(order.slice(0, inner).map((local) => unknowns[local])));
  const y = address(ws.rawDoubles(order.length));
  const work = address(ws.rawDoubles(widest));
  const panels = factor.shapes.length / 2;
  return {
    subdomain,
    schur,
    diagonal,
    condense(kernels, b, torn) {
      kernels.gather(inner, places, address(b), y);
      kernels.clear(n, y + 8 * inner);
      kernels.forwardFronts(panels, address(table), 0, y, work);
      kernels.axpy(n, 1, y + 8 * inner, address(torn, offset));
    },
    expand(kernels, torn, x) {
      kernels.copyBlock(n, 1, address(torn, offset), 1, 0, y + 8 * inner, n);
      kernels.backwardFronts(panels, address(table), 0, y, work);
      kernels.scatterAdd(inner, places, 1, y, address(x));
    },
  };
}

/** A factorisation of more operations than this runs on all threads, and can be interrupted. */
const LONGEST = 1e10;

/** Condenses some patches, side by side. Their matrices are dropped as soon as they are factorised. */
export function* condenseAll(
  ws: Workspace,
  { space, form, quadrature }: Discretisation,
  tearing: Tearing,
  subdomains: readonly Subdomain[],
): Steps<Condensed[]> {
  const untied = { ...space, blocks: tearing.subdomains.map(({ block }) => block) };
  const jobsOn = new Map(subdomains.map(({ index }) => [index, [] as Job[]]));
  const here = form.map((integral) => ({
    ...integral,
    regions: (integral.regions ?? interior(untied)).filter((region) => jobsOn.has(region.block) && !region.seam),
  }));
  for (const job of bilinearJobs(ws, untied, untied, here, quadrature) as Job[])
    jobsOn.get(job.region.block)?.push(job);
  const analyses = new Map<string, Analysis>();
  function* taskOf(scratch: Workspace, subdomain: Subdomain): Steps<CholeskyTask> {
    const { index, block, size, active, interfaceDofs, host } = subdomain;
    const own = { ...untied, size, dofs: active.length };
    const jobs = jobsOn.get(index) as Job[];
    const matrix = yield* matrixOfJobs(scratch, own, own, jobs);
    if (host) {
      const whole = combine(scratch, 1, matrix, 1, copyMatrix(scratch, host.seams));
      return { matrix: whole, analysis: analysisOf(subdomain, whole), schurSize: interfaceDofs.length };
    }
    // Patches with the same pattern and the same interface dofs share their analysis.
    const eliminated = [];
    for (let local = active.indexOf(0); local >= 0; local = active.indexOf(0, local + 1)) eliminated.push(local);
    const faces = jobs.map(({ region }) => region.face);
    const key = [...block.bases.map(reachOf), interfaceDofs, eliminated, ...faces, matrix.values.length].join(" ");
    return {
      matrix,
      analysis: remembered(analyses, key, () => analysisOf(subdomain, matrix)),
      schurSize: interfaceDofs.length,
    };
  }
  const sorted = subdomains.toSorted((a, b) => b.size - a.size);
  const lanes = ws.lanes();
  const condensed: Condensed[] = [];
  const keep = (k: number, { matrix }: CholeskyTask, factor?: Factor) => {
    if (!factor) throw notDefinite(`the matrix of patch ${sorted[k].index}`);
    const diagonal = Float64Array.from(
      sorted[k].interfaceDofs,
      (local) => matrix.values[findEntry(matrix, local, local)] ?? 0,
    );
    condensed[k] = condensedFrom(ws, sorted[k], factor, diagonal);
  };
  // The caller assembles and plans while the workers factorise.
  const queue = new TaskQueue(ws);
  try {
    for (const [k, subdomain] of sorted.entries()) {
      const progress = () => ({ stage: "factorise", fraction: k / sorted.length });
      const scratch = queue.begin();
      const task = yield* mapProgress(taskOf(scratch, subdomain), progress);
      if (sorted.length < lanes || task.analysis.operations > LONGEST) {
        keep(k, task, yield* mapProgress(cholesky(ws, task.matrix, task.analysis, task.schurSize), progress));
      } else {
        const { run, result } = plannedCholesky(ws, scratch, task);
        queue.run(run, () => keep(k, task, result()));
      }
      queue.collectFinished();
    }
    queue.collectAll();
  } finally {
    queue.release();
  }
  return condensed;
}
