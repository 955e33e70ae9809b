// The mixed system of Ciarlet and Raviart for u = -laplace(y), with linear elements:
//   M u - K y = g on the inner and the clamped vertices,   K u = f on the inner ones.
// Its solvers are those of Zulehner (2013). Vectors have an entry for every vertex, but those on the boundary alone.
import type { Steps } from "../../../base/steps.js";
import { matrixOf } from "../../../forms/assemble.js";
import { Data } from "../../../forms/data.js";
import { constant, type Expr, leaf } from "../../../formula/expression.js";
import { TEST, TRIAL } from "../../../formula/frame.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { cgInverse } from "../../../linalg/krylov/inverse.js";
import { vCycle } from "../../../linalg/multigrid/cycle.js";
import { type LinearOperator, matrixOperator, residualOf, withoutRows } from "../../../linalg/operator.js";
import { multiply, type SparseMatrix } from "../../../linalg/sparse.js";
import { axpy, gather, scale, scatterAdd } from "../../../linalg/vector.js";
import { directInverse } from "../../../solvers/direct.js";
import { geometricCoarsening } from "../../../solvers/multigrid.js";
import { LinearSystem } from "../../../solvers/system.js";
import type { LagrangeSpace } from "../../../spaces/lagrange/space.js";
import { boundaryLevels } from "./boundaryLevels.js";
import { withCorners } from "./corners.js";
import { isReentrant, type Outline, outlineOf } from "./outline.js";

/** Poisson problems up to this size are factorised, since each is solved dozens of times. */
const FACTORISED = 1_000_000;

export class MixedSystem {
  readonly size: number;
  readonly outline: Outline;
  private cycle?: LinearOperator;
  private inverse?: LinearOperator;

  private constructor(
    private readonly ws: Workspace,
    readonly space: LagrangeSpace,
    /** The vertices at which u is an unknown of the boundary. At the others there it is given. */
    readonly clamped: Int32Array,
    /** The unit of length, in which the blocks have like sizes. M is divided by its square. */
    readonly length: number,
    readonly mass: SparseMatrix,
    readonly stiffness: SparseMatrix,
    /** K, with the whole boundary fixed. */
    readonly poisson: LinearSystem,
  ) {
    this.size = space.size;
    this.outline = outlineOf(space.simplices);
  }

  static *on(ws: Workspace, space: LagrangeSpace, boundary: Int32Array, clamped: Int32Array): Steps<MixedSystem> {
    const { min, max } = space.geometry.boundingBox;
    const length = Math.max(max[0] - min[0], max[1] - min[1]) / 2;
    const names = { u: leaf(TRIAL), v: leaf(TEST), length: constant(length) };
    const [mass, stiffness] = ["u * v / length^2", "dot(grad(u), grad(v))"].map((text) => [
      { integrand: new Data(space.geometry).scope.builtIn(text, names) as Expr },
    ]);
    const poisson = LinearSystem.of(ws, { space, form: stiffness, quadrature: {} }, boundary);
    return new MixedSystem(
      ws,
      space,
      ws.copy(clamped),
      length,
      yield* matrixOf(ws, space, space, mass),
      yield* poisson.matrix(),
      poisson,
    );
  }

  /** One V-cycle for K on the inner vertices, through all the meshes that this one was refined from. */
  *vCycle(): Steps<LinearOperator> {
    const { ws, space, stiffness, poisson } = this;
    return (this.cycle ??= yield* vCycle(ws, stiffness, poisson.free, true, geometricCoarsening(ws, space, 0)));
  }

  /** The inverse of K on the inner vertices, to rounding. It ignores the other entries, and gives zero there. */
  *exactInverse(): Steps<LinearOperator> {
    const { ws, size, poisson } = this;
    if (this.inverse || poisson.fixed.length === size) return this.inverse ?? (yield* this.vCycle());
    if (size <= FACTORISED) return (this.inverse = yield* directInverse(ws, poisson));
    return (this.inverse = cgInverse(ws, this.stiffness, poisson.fixed, yield* this.vCycle(), 1e-13));
  }

  /** An approximate inverse of K: `steps` of Richardson's iteration with the V-cycle, from zero. It is symmetric. */
  *approximateInverse(steps: number): Steps<LinearOperator> {
    const { ws, size } = this;
    const cycle = yield* this.vCycle();
    const rest = ws.rawDoubles(size);
    const change = ws.rawDoubles(size);
    return (b, x) => {
      cycle(b, x);
      for (let step = 1; step < steps; step++) {
        residualOf(ws, matrixOperator(ws, this.stiffness), b, x, rest);
        cycle(rest, change);
        axpy(ws, 1, change, x);
      }
    };
  }

  /** The discrete harmonic extension E of values at the clamped vertices, and its transpose, with a given inverse of K. */
  extension(inverse: LinearOperator): { extend: LinearOperator; restrict: LinearOperator } {
    const { ws, size, clamped, stiffness } = this;
    const first = ws.rawDoubles(size);
    const second = ws.rawDoubles(size);
    return {
      extend(values, u) {
        scatterAdd(ws, clamped, values, u.fill(0));
        multiply(ws, stiffness, u, first);
        inverse(first, second);
        axpy(ws, -1, second, u);
      },
      restrict(load, values) {
        inverse(load, first);
        residualOf(ws, matrixOperator(ws, stiffness), load, first, second);
        gather(ws, clamped, second, values);
      },
    };
  }

  /** S = E^T M E, which takes two Poisson solves. */
  *schurComplement(): Steps<LinearOperator> {
    const { ws, size } = this;
    const { extend, restrict } = this.extension(yield* this.exactInverse());
    const u = ws.rawDoubles(size);
    const load = ws.rawDoubles(size);
    return (values, image) => {
      extend(values, u);
      multiply(ws, this.mass, u, load);
      restrict(load, image);
    };
  }

  /** The multilevel preconditioner of S, with or without the correction at re-entrant corners. */
  *boundaryPreconditioner(corrected: boolean): Steps<LinearOperator> {
    const { ws, space, outline, clamped, length } = this;
    const plain = boundaryLevels(space.simplices, outline, clamped, length);
    if (!corrected || !outline.corners.some(isReentrant)) return plain;
    const { restrict } = this.extension(yield* this.exactInverse());
    return yield* withCorners(ws, space, outline, { plain, restrict, size: clamped.length, length });
  }

  /** The unknowns of [u; y] that are given. */
  fixedInBlocks(): Int32Array {
    const { size, poisson } = this;
    const clamped = new Set(this.clamped);
    return Int32Array.from([
      ...poisson.fixed.filter((vertex) => !clamped.has(vertex)),
      ...poisson.fixed.map((vertex) => size + vertex),
    ]);
  }

  /** [M -K; -K 0] on [u; y]. */
  blockOperator(): LinearOperator {
    const { ws, size, mass, stiffness } = this;
    const rest = ws.rawDoubles(size);
    return withoutRows((x, image) => {
      const top = image.subarray(0, size);
      const bottom = image.subarray(size);
      multiply(ws, mass, x.subarray(0, size), rest);
      residualOf(ws, matrixOperator(ws, stiffness), rest, x.subarray(size), top);
      multiply(ws, stiffness, x.subarray(0, size), bottom);
      scale(ws, -1, bottom);
    }, this.fixedInBlocks());
  }

  /**
   * The block preconditioner: E S^-1 E^T and a V-cycle for u, and a V-cycle for y. The extension is exact, or else takes the
   * given number of `steps`.
   */
  *blockPreconditioner(corrected: boolean, steps?: number): Steps<LinearOperator> {
    const { ws, size } = this;
    const cycle = yield* this.vCycle();
    const onBoundary = yield* this.boundaryPreconditioner(corrected);
    const { extend, restrict } = this.extension(yield* steps ? this.approximateInverse(steps) : this.exactInverse());
    const load = ws.rawDoubles(this.clamped.length);
    const values = ws.rawDoubles(this.clamped.length);
    const u = ws.rawDoubles(size);
    return (r, z) => {
      cycle(r.subarray(0, size), z.subarray(0, size));
      cycle(r.subarray(size), z.subarray(size));
      restrict(r.subarray(0, size), load);
      onBoundary(load, values);
      extend(values, u);
      axpy(ws, 1, u, z.subarray(0, size));
    };
  }
}
