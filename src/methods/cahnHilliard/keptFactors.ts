// A sequence of systems whose matrix changes slowly. The factors of an earlier matrix precondition GMRES until they become too
// inaccurate.
import { hasCode } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { Workspace } from "../../kernels/workspace.js";
import { gmres } from "../../linalg/krylov/gmres.js";
import type { IterationReport } from "../../linalg/krylov/iteration.js";
import type { LinearOperator } from "../../linalg/operator.js";

/** The present matrix of such a run. */
interface ChangingMatrix {
  readonly apply: LinearOperator;
  /** Factorises it in a workspace, and gives the product with its inverse. */
  invert(ws: Workspace): Steps<LinearOperator>;
}

/** Factors that need more GMRES iterations than this for one system are replaced at once. */
const MOST = 25;
/** The number of iterations that even nearly fresh factors need. */
const USUAL = 2;

export class KeptFactors {
  private readonly ws: Workspace;
  private inverse?: LinearOperator;
  /** The iterations that fresh factors would have saved. */
  private lost = 0;

  constructor(outer: Workspace) {
    this.ws = new Workspace(outer.options);
  }

  /** Frees the factors. The next system is factorised. */
  discard(): void {
    this.ws.release();
    this.inverse = undefined;
    this.lost = 0;
  }

  /** Solves for x, which starts as zero. */
  *solve(matrix: ChangingMatrix, b: Float64Array, x: Float64Array, tolerance: number): Steps<IterationReport> {
    // On a planar mesh, a factorisation costs about as much as this number of iterations.
    if (this.lost > Math.max(6, Math.sqrt(b.length) / 3)) this.discard();
    const fresh = this.inverse === undefined;
    const preconditioner = (this.inverse ??= yield* matrix.invert(this.ws));
    try {
      const report = yield* gmres(this.ws, matrix.apply, b, x, { tolerance, maxIterations: MOST, preconditioner });
      this.lost += Math.max(0, report.iterations - USUAL);
      return report;
    } catch (error) {
      if (fresh || !hasCode(error, "not-converged")) throw error;
      this.discard();
      return yield* this.solve(matrix, b, x.fill(0), tolerance);
    }
  }
}
