// The generalised-alpha method (Jansen, Whiting and Hulbert 2000) for M u' + K u + F(u) = 0 on one space.
import { largestSize } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { finish, secondsSince, type Steps } from "../../base/steps.js";
import { compileLinearForm, matrixOf, vectorOf } from "../../forms/assemble.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Integral } from "../../forms/job.js";
import { type Expr, leaf } from "../../formula/expression.js";
import { Workspace } from "../../kernels/workspace.js";
import { newton, type NewtonOptions, type NewtonReport } from "../../linalg/newton.js";
import type { LinearOperator } from "../../linalg/operator.js";
import { freeMatrix, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { combine } from "../../linalg/sparseAlgebra.js";
import { axpby, axpy, dot, norm } from "../../linalg/vector.js";
import { directInverse } from "../../solvers/direct.js";
import { linearised } from "../../solvers/nonlinear.js";
import type { SolverReport } from "../../solvers/solver.js";
import { atField, LinearSystem, type Pattern } from "../../solvers/system.js";
import type { Space } from "../../spaces/space.js";
import { KeptFactors } from "./keptFactors.js";
import { MASS, type Model, NONLINEAR } from "./model.js";

/** The coefficients of u and of its derivative in time, in ordinary arrays. */
export interface State {
  readonly values: Float64Array;
  readonly rates: Float64Array;
}

export interface Scheme {
  /** The factor by which a step damps the highest frequencies. */
  readonly spectralRadius: number;
  readonly newton: NewtonOptions;
  /** Whether to factorise each Jacobian, in place of keeping factors as a preconditioner. */
  readonly direct: boolean;
}

export interface Stepped extends State {
  readonly newton: NewtonReport;
  readonly solver: SolverReport;
}

/** The time integrator on one space, with the matrices and factors that its steps share. Call `release` when it is done. */
export class Stepper {
  /** The time that assembly took. */
  seconds = 0;
  readonly ws: Workspace;
  private readonly pattern: Pattern = {};
  private readonly factors: KeptFactors;
  /** The argument of F, and the direction of its derivative. */
  private readonly at: FieldSource;
  private readonly direction: FieldSource;
  private readonly tangent: Integral[];
  private readonly addNonlinear: (vector: Float64Array) => Steps<void>;
  private readonly addTangent: (vector: Float64Array) => Steps<void>;
  private mass?: SparseMatrix;
  private stiffness?: SparseMatrix;
  /** The coefficients of 1, and the integrals of the basis functions. */
  private constant?: { unity: Float64Array; masses: Float64Array; measure: number };
  /** The part of the Jacobian that is constant, for one length of step. */
  private linear?: { matrix: SparseMatrix; length: number };

  constructor(
    outer: Workspace,
    private readonly model: Model,
    readonly space: Space,
    private readonly scheme: Scheme,
  ) {
    const ws = (this.ws = new Workspace(outer.options));
    [this.at, this.direction] = [0, 1].map(() => ({ kind: "field", space, coefficients: ws.doubles(space.dofs) }));
    const nonlinear = [{ integrand: model.formula(NONLINEAR, leaf(this.at)) }];
    this.tangent = linearised(nonlinear, this.at);
    this.addNonlinear = compileLinearForm(ws, space, nonlinear, model.quadrature);
    this.addTangent = compileLinearForm(ws, space, atField(this.tangent, this.direction), model.quadrature);
    this.factors = new KeptFactors(ws);
  }

  release(): void {
    this.factors.discard();
    this.ws.release();
  }

  private *timed<T>(steps: Steps<T>): Steps<T> {
    const start = performance.now();
    const result = yield* steps;
    this.seconds += secondsSince(start);
    return result;
  }

  private assembled(ws: Workspace, form: readonly Integral[]): Steps<SparseMatrix> {
    return this.timed(matrixOf(ws, this.space, this.space, form, this.model.quadrature));
  }

  *massMatrix(): Steps<SparseMatrix> {
    return (this.mass ??= yield* this.assembled(this.ws, [{ integrand: this.model.formula(MASS) }]));
  }

  private *stiffnessMatrix(): Steps<SparseMatrix> {
    return (this.stiffness ??= yield* this.assembled(this.ws, this.model.stiffness(this.space)));
  }

  /**
   * The constant function and the mass of each basis function. They are used to remove the drift in mass that the rounding of
   * large penalties would cause.
   */
  private *constantOf(): Steps<{ unity: Float64Array; masses: Float64Array; measure: number }> {
    if (this.constant) return this.constant;
    const { ws, space } = this;
    const unity = ws.copy(space.unity ?? new Float64Array(space.dofs).fill(1));
    const masses = ws.rawDoubles(space.dofs);
    multiply(ws, yield* this.massMatrix(), unity, masses);
    return (this.constant = { unity, masses, measure: dot(ws, unity, masses) });
  }

  /** out = K x. */
  private *applyStiffness(x: Float64Array, out: Float64Array): Steps<void> {
    const { ws } = this;
    const { unity, masses, measure } = yield* this.constantOf();
    multiply(ws, yield* this.stiffnessMatrix(), x, out);
    axpy(ws, -dot(ws, unity, out) / measure, masses, out);
  }

  private *inverted(ws: Workspace, matrix: SparseMatrix, symmetric: boolean): Steps<LinearOperator> {
    const { space, pattern, model } = this;
    const discretisation = { space, form: this.tangent, quadrature: model.quadrature };
    const system = new LinearSystem(ws, space.dofs, symmetric, new Int32Array(0), discretisation, matrix, pattern);
    return yield* directInverse(ws, system);
  }

  /** The functions whose integrals against the basis are given. With `penalised`, their normal derivative is kept near 0. */
  projected(moments: readonly Float64Array[], penalised: boolean): Steps<Float64Array[]> {
    return this.ws.scopeSteps((ws) => this.projectedIn(ws, moments, penalised));
  }

  private *projectedIn(ws: Workspace, moments: readonly Float64Array[], penalised: boolean): Steps<Float64Array[]> {
    const mass = yield* this.massMatrix();
    const matrix = penalised
      ? combine(ws, 1, mass, 1, yield* this.assembled(ws, [this.model.normalDerivativePenalty(this.space)]))
      : mass;
    const inverse = yield* this.inverted(ws, matrix, true);
    const result = ws.rawDoubles(mass.rows);
    const { unity, masses, measure } = yield* this.constantOf();
    return moments.map((given) => {
      const load = ws.inside(given);
      inverse(load, result);
      axpy(ws, (dot(ws, unity, load) - dot(ws, masses, result)) / measure, unity, result);
      return result.slice();
    });
  }

  /** The L2 projection of a function, at rest or with the rates that the equation gives it. */
  *initialState(initial: Expr, consistent: boolean): Steps<State> {
    const { ws, space, model } = this;
    const load = yield* this.timed(
      vectorOf(ws, space, [{ integrand: model.formula(MASS, initial) }], model.quadrature),
    );
    const [values] = yield* this.projected([load], false);
    if (!consistent) return { values, rates: new Float64Array(space.dofs) };
    this.at.coefficients.set(values);
    yield* this.applyStiffness(this.at.coefficients, load);
    yield* this.timed(this.addNonlinear(load));
    return { values, rates: (yield* this.projected([load], false))[0].map((rate) => -rate) };
  }

  /** M x for a vector outside the workspace, and x M x. */
  *weighted(x: Float64Array): Steps<{ moments: Float64Array; square: number }> {
    const mass = yield* this.massMatrix();
    return this.ws.scope((ws) => {
      const own = ws.copy(x);
      const product = ws.rawDoubles(x.length);
      multiply(ws, mass, own, product);
      return { moments: product.slice(), square: dot(ws, own, product) };
    });
  }

  /** The state after a step of a length. Newton's method starts from `guess` if there is one. */
  step(state: State, length: number, guess?: Float64Array): Steps<Stepped> {
    return this.ws.scopeSteps((ws) => this.stepIn(ws, state, length, guess));
  }

  private *stepIn(ws: Workspace, state: State, length: number, guess?: Float64Array): Steps<Stepped> {
    const { spectralRadius: rho, newton: options, direct } = this.scheme;
    const { at, direction, factors } = this;
    const alphaM = (3 - rho) / (2 + 2 * rho);
    const alphaF = 1 / (1 + rho);
    const gamma = 0.5 + alphaM - alphaF;
    const mass = yield* this.massMatrix();
    const stiffness = yield* this.stiffnessMatrix();
    const inertia = alphaM / (gamma * length);
    if (this.linear === undefined || Math.abs(this.linear.length / length - 1) > 1e-12) {
      if (this.linear) freeMatrix(this.ws, this.linear.matrix);
      this.linear = { matrix: combine(this.ws, inertia / alphaF, mass, 1, stiffness), length };
      factors.discard();
    }
    // The unknown is w = u0 + alphaF (u1 - u0), and the residual is linear (w - u0) + rest + F(w).
    const linear = this.linear.matrix;
    const w = at.coefficients;
    const before = ws.copy(state.values);
    const rates = ws.copy(state.rates);
    const rest = ws.copy(w);
    const work = ws.copy(w);
    multiply(ws, mass, rates, work);
    yield* this.applyStiffness(before, rest);
    axpy(ws, 1 - alphaM / gamma, work, rest);
    multiply(ws, mass, before, work);
    // A residual this small moves u by less than the tolerance.
    const negligible = (options.tolerance ?? 1e-10) * inertia * norm(ws, work);
    w.set(guess ?? before);
    if (guess) axpby(ws, 1 - alphaF, before, alphaF, w);
    // Rough data have huge time derivatives, which give no useful prediction.
    else if (length * largestSize(rates) < this.model.well) axpy(ws, alphaF * length, rates, w);

    const assembled = (room: Workspace) => this.assembled(room, this.tangent);
    const inverted = (room: Workspace, matrix: SparseMatrix) => this.inverted(room, matrix, false);
    const jacobian = {
      apply: (x: Float64Array, y: Float64Array) => {
        multiply(ws, linear, x, y);
        direction.coefficients.set(x);
        if (norm(ws, x) !== 0) finish(this.timed(this.addTangent(y)));
      },
      *invert(room: Workspace) {
        return yield* inverted(room, combine(room, 1, linear, 1, yield* assembled(room)));
      },
    };
    let iterations = 0;
    let residual = 0;
    const system = {
      negligible,
      residual: (out: Float64Array) => {
        work.set(w);
        axpy(ws, -1, before, work);
        multiply(ws, linear, work, out);
        axpy(ws, 1, rest, out);
        return this.timed(this.addNonlinear(out));
      },
      *step(load: Float64Array, change: Float64Array) {
        if (direct) factors.discard();
        const size = norm(ws, load);
        if (!Number.isFinite(size))
          throw new KnotspanError("not-converged", "The residual of Newton's method has overflowed.");
        const solved = yield* factors.solve(
          jacobian,
          load,
          change,
          Math.min(0.1, Math.max(1e-4, (0.3 * negligible) / size)),
        );
        iterations += solved.iterations;
        residual = solved.residual;
      },
    };
    const report = yield* newton(ws, system, w, options);
    axpy(ws, -1, before, w);
    axpby(ws, 1 / (alphaF * gamma * length), w, 1 - 1 / gamma, rates);
    axpy(ws, 1 / alphaF, w, before);
    const solver: SolverReport = direct
      ? { type: "direct", factorisation: "lu", iterations: 0, residual }
      : { type: "gmres", iterations, residual };
    return { values: before.slice(), rates: rates.slice(), newton: report, solver };
  }
}
