import { secondsSince, type Steps } from "../base/steps.js";
import { compileLinearForm } from "../forms/assemble.js";
import type { FieldSource } from "../forms/fieldSource.js";
import type { Integral } from "../forms/job.js";
import { differentiate } from "../formula/derivative.js";
import { leaf, ZERO } from "../formula/expression.js";
import { TRIAL } from "../formula/frame.js";
import type { Workspace } from "../kernels/workspace.js";
import { newton, type NewtonOptions, type NewtonReport } from "../linalg/newton.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { axpy } from "../linalg/vector.js";
import { coupledSolver, loadInBasis } from "./changeOfBasis.js";
import type { SolverOptions, SolverReport } from "./solver.js";
import { atField, type Discretisation, LinearSystem, type Pattern } from "./system.js";

/** The derivative of a form with respect to a field, in the direction of the trial function. */
export function linearised(form: readonly Integral[], u: FieldSource): Integral[] {
  const integrands = differentiate(
    form.map(({ integrand }) => integrand),
    ({ source, component, derivative }) => (source === u ? leaf(TRIAL, component, derivative) : ZERO),
  );
  return form.map((integral, k) => ({ ...integral, integrand: integrands[k] }));
}

export interface NonlinearMethod {
  readonly solver?: SolverOptions;
  readonly newton?: NewtonOptions;
  /** For Picard's iteration: the bilinear form with its coefficients frozen at u, in place of the Jacobian. */
  frozenAt?(u: FieldSource): readonly Integral[];
}

interface NonlinearSolution {
  readonly newton: NewtonReport;
  /** The report of the last linear solve. */
  readonly solver: SolverReport;
  /** The form less the load at the solution, in the workspace. */
  readonly residual: Float64Array;
  /** The form linearised at the solution. */
  readonly tangent: Discretisation;
  /** The time that assembly took. */
  readonly seconds: number;
}

/** Solves form(u, v) = load for a form that need not be linear in u. `x` holds a first guess with the right fixed values. */
export function* solveByNewton(
  ws: Workspace,
  { space, form, quadrature }: Discretisation,
  load: Float64Array,
  fixed: Int32Array,
  x: Float64Array,
  options: NonlinearMethod,
  basis?: SparseMatrix,
): Steps<NonlinearSolution> {
  const u: FieldSource = { kind: "field", space, coefficients: x };
  const current = atField(form, u);
  const addResidual = compileLinearForm(ws, space, current, quadrature);
  const tangent = { space, form: options.frozenAt?.(u) ?? linearised(current, u), quadrature };
  const residual = ws.rawDoubles(x.length);
  const pattern: Pattern = {};
  const zeros: Float64Array = new Float64Array(fixed.length);
  let solver: SolverReport = { type: "direct", iterations: 0, residual: 0 };
  let seconds = 0;
  const system = {
    frozen: options.frozenAt !== undefined,
    *residual(out: Float64Array) {
      const start = performance.now();
      yield* addResidual(residual.fill(0));
      seconds += secondsSince(start);
      axpy(ws, -1, load, residual);
      out.set(residual);
      loadInBasis(ws, basis, out);
      for (const dof of fixed) out[dof] = 0;
    },
    step: (rest: Float64Array, step: Float64Array) =>
      ws.scopeSteps(function* (scratch) {
        const jacobian = LinearSystem.of(scratch, tangent, fixed, pattern);
        solver = yield* (yield* coupledSolver(scratch, jacobian, basis, options.solver ?? {}))(rest, zeros, step);
        seconds += jacobian.seconds;
      }),
  };
  const report = yield* newton(ws, system, x, options.newton ?? {});
  return { newton: report, solver, residual, tangent, seconds };
}
