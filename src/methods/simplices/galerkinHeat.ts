// The heat equation on simplices in space and time with equal trial and test functions: plain, or upwinded in time.
import { KnotspanError } from "../../base/errors.js";
import { inStage, type Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { integralsOf } from "../../forms/assemble.js";
import { impose } from "../../forms/dirichlet.js";
import type { Field } from "../../forms/field.js";
import type { FieldSource } from "../../forms/job.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { type Expr, leaf, mul, sub } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { END } from "../../geometry/cylinder.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, dot, norm } from "../../linalg/vector.js";
import type { Scheme, Setup } from "../../problem/setup.js";
import { solveNonlinear } from "../../problem/stationary/nonlinear.js";
import { weakFormOn } from "../../problem/stationary/weakForm.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { LinearSystem, matrixFreeOperator, type Pattern } from "../../solvers/system.js";
import type { UpwindEquation } from "./upwind.js";

/** The integral of `inside`, and half the squared error at the end. */
export function* errorWithEnd(ws: Workspace, field: Field, exact: Expr, inside: Expr, rule: Quadrature): Steps<number> {
  const [{ space }, error] = [field, sub(leaf(field), exact)];
  const [volume] = yield* integralsOf(ws, space, [inside], undefined, rule);
  const [end] = yield* integralsOf(ws, space, [mul(error, error)], space.boundary([END]), rule);
  return volume + end / 2;
}

/** Freezes the diffusivity and solves, until the relative change is small. It starts from the Dirichlet data alone. */
const picard: Scheme["solve"] = function* (ws, setup, { space, quadrature }, load, { dofs, values }, u) {
  const { problem, equation, conditions } = setup;
  if (conditions.natural.some(({ nonlinear }) => nonlinear))
    throw new KnotspanError("unsupported", `equation.linearisation: a boundary term with a "residual" needs "newton".`);
  const { tolerance = 1e-6, maxIterations = 100 } = problem.newton ?? {};
  impose({ dofs, values }, u);
  const [before, residual, pattern, residuals]: [Float64Array, Float64Array, Pattern, number[]] = [
    ws.rawDoubles(u.length),
    ws.rawDoubles(u.length),
    {},
    [],
  ];
  const w: FieldSource = { kind: "field", space, coefficients: before };
  const frozen: Setup = {
    ...setup,
    equation: { ...equation, form: () => (equation as UpwindEquation).frozen(leaf(w), leaf(TRIAL), leaf(TEST)) },
  };
  const discretisation = { space, quadrature, form: weakFormOn(frozen, space).form };
  const product = matrixFreeOperator(ws, discretisation);
  /** Moves the diffusivity to u, and gives the energy. */
  const measure = () => {
    before.set(u);
    product(u, residual);
    const energy = dot(ws, u, residual);
    axpy(ws, -1, load, residual);
    const kept = Float64Array.from(dofs, (dof) => residual[dof]);
    for (const dof of dofs) residual[dof] = 0;
    residuals.push(norm(ws, residual));
    impose({ dofs, values: kept }, residual);
    return energy;
  };
  measure();
  for (let iterations = 1, assembling = 0; ; iterations++) {
    const solver = yield* ws.scopeSteps(function* (scratch) {
      const system = LinearSystem.of(scratch, discretisation, dofs, pattern);
      const report = yield* inStage(
        `Picard ${iterations}`,
        (yield* constrainedSolver(scratch, system, problem.solver ?? {}))(load, values, u),
      );
      assembling += system.seconds;
      return report;
    });
    axpy(ws, -1, u, before);
    const change = norm(ws, before) / (norm(ws, u) || 1);
    const energy = measure();
    if (change <= tolerance)
      return { solver, newton: { iterations, residuals }, energy, residual, assembling, solved: performance.now() };
    if (iterations >= maxIterations) {
      throw new KnotspanError(
        "not-converged",
        `Picard's iteration did not converge: after ${iterations} iterations the relative change is ${short(change, 2)}, not ${tolerance}. Raise newton.maxIterations, or use "linearisation": "newton".`,
      );
    }
  }
};

/** Errors are measured in the norm that the form is coercive in. Without a `linearisation` the equation is linear. */
export function upwindScheme(linearisation?: "picard" | "newton"): Scheme {
  return {
    solve: linearisation && (linearisation === "picard" ? picard : solveNonlinear),
    squaredError: (ws, { equation }, field, exact, rule) =>
      errorWithEnd(ws, field, exact, (equation as UpwindEquation).distance(leaf(field), exact), rule),
  };
}
