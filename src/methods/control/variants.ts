// The state-based methods. Each writes the cost of the control B y - g as a quadratic form in the state y.
import { refuse } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { integralsOf, matrixOf, vectorOf } from "../../forms/assemble.js";
import { type Constraints, constraintsOf, impose, traceDofs } from "../../forms/dirichlet.js";
import type { Integral } from "../../forms/job.js";
import { add, constant, div, type Expr, isZero, leaf, mul, ONE, sub, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { END } from "../../geometry/cylinder.js";
import { facetsBesides } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { matrixOperator, residualOf } from "../../linalg/operator.js";
import { copyMatrix, diagonalMatrix, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { withoutZeros } from "../../linalg/sparseAlgebra.js";
import { axpy, dot } from "../../linalg/vector.js";
import { weakFormOn } from "../../problem/stationary/weakForm.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { atField, LinearSystem } from "../../solvers/system.js";
import { fieldOn, formulaOf, type Level } from "./level.js";
import type { Model } from "./model.js";
import { innerInverse, type InnerSolver, type Tracking } from "./solvers/tracking.js";

/** The state equation B y = g + control on one space. */
export interface StateEquation {
  readonly form: readonly Integral[];
  readonly load: Float64Array;
  readonly constraints: Constraints;
  /** The test functions that are no rows of the equation, such as those on Dirichlet sides. */
  readonly idle: Int32Array;
}

export interface Variant extends Tracking {
  /** The form of the Hessian, if that is all of the system. */
  readonly form?: readonly Integral[];
  readonly inner: InnerSolver;
  /** At the optimum y with the adjoint p of the coupling: the squared cost, the same with rho, and what is known of the adjoint and the control. */
  measure(
    y: Float64Array,
    p: Float64Array,
  ): Steps<{ squared: number; weighted: number; adjoint: Expr; control?: Expr }>;
}

/** The facets that no condition names. */
export function unnamedFacets({ setup: { conditions, geometry } }: Model): number[] {
  return facetsBesides(geometry, [...conditions.essential, ...conditions.natural, ...conditions.periodic]);
}

export function* stateEquationOn(ws: Workspace, { model, space }: Level): Steps<StateEquation> {
  const { setup, state, cost, lateral } = model;
  const { form, load } = weakFormOn(setup, space);
  const constraints = yield* constraintsOf(ws, space, setup.conditions.essential, setup.quadrature);
  const controlled = cost === "boundary" ? unnamedFacets(model) : [];
  const more = state === "wave" ? [END] : controlled;
  if (cost === "boundary" && more.length === 0)
    refuse(
      "boundary",
      `the cost "boundary" controls the parts that have no condition, and there are none. Leave out the condition where the control acts.`,
    );
  const idle =
    state === "poisson" && cost !== "boundary"
      ? constraints.dofs
      : Int32Array.from(
          new Set(traceDofs(space, { facets: [...lateral.flatMap(({ facets }) => facets), ...more], values: [ZERO] })),
        ).sort();
  return { form, load: yield* vectorOf(ws, space, load, setup.quadrature), constraints, idle };
}

const weightedBy = (weight: Expr, form: readonly Integral[]) =>
  form.map((integral) => ({ ...integral, integrand: mul(weight, integral.integrand) }));

/** A form with one more term in its first integral, which is that over the domain. */
const withTerm = ([first, ...rest]: readonly Integral[], term: Expr) => [
  { ...first, integrand: add(first.integrand, term) },
  ...rest,
];

const MASS = mul(leaf(TRIAL), leaf(TEST));

/** A factor beats multigrid on small and on planar problems. A Laplacian in space on a Kuhn mesh of space and time is planar. */
function innerSolverOf(
  { model, space }: Level,
  preconditioner: InnerSolver["preconditioner"],
  entriesPerRow = Infinity,
): InnerSolver {
  const dimension = entriesPerRow <= 5 ? 2 : space.geometry.parametricDimension;
  if (preconditioner === "amg" && model.setup.problem.solver?.preconditioner === "amg")
    return { preconditioner, from: 0 };
  return { preconditioner, from: space.nodal ? [Infinity, 1e6, 30_000, 8000][dimension - 1] : Infinity };
}

/** The state without a control, in an ordinary array, unless it is zero. */
function uncontrolled(outer: Workspace, { model, space }: Level, { form, load, constraints, idle }: StateEquation) {
  return outer.scopeSteps(function* (ws) {
    if (!load.some(Boolean) && !constraints.values.some(Boolean)) return undefined;
    const y = ws.doubles(space.dofs);
    impose(constraints, y);
    const system = LinearSystem.of(ws, { space, form, quadrature: model.setup.quadrature }, idle);
    yield* (yield* constrainedSolver(ws, system, {}))(
      load,
      Float64Array.from(idle, (dof) => y[dof]),
      y,
    );
    return y.slice();
  });
}

/** The energy cost of Poisson's equation is that of y less the uncontrolled state: M + rho K. So is the cost of Dirichlet data, with K y = g inside. */
function* energyCost(ws: Workspace, level: Level, equation: StateEquation, load: Float64Array): Steps<Variant> {
  const { model, space, rho } = level;
  const { quadrature } = model.setup;
  const weighted = weightedBy(rho, equation.form);
  const base = yield* uncontrolled(ws, level, equation);
  const form = withTerm(weighted, MASS);
  const applied = (room: Workspace, own: readonly Integral[], y: Float64Array) =>
    vectorOf(room, space, atField(own, fieldOn(space, y)), quadrature);
  if (base) axpy(ws, 1, yield* applied(ws, weighted, base), load);
  const coupling =
    model.cost === "boundary"
      ? { ...equation, matrix: yield* matrixOf(ws, space, space, equation.form, quadrature) }
      : undefined;
  return {
    hessian: yield* matrixOf(ws, space, space, form, quadrature),
    load,
    coupling,
    form: coupling ? undefined : form,
    inner: innerSolverOf(level, "amg"),
    measure: (y, p) =>
      ws.scopeSteps(function* (room) {
        const change = room.copy(y);
        if (base) axpy(ws, -1, room.copy(base), change);
        const squared = dot(ws, change, yield* applied(room, equation.form, change));
        return {
          squared,
          weighted: rho.op === "const" ? rho.value * squared : dot(ws, change, yield* applied(room, weighted, change)),
          adjoint: coupling
            ? leaf(fieldOn(space, p.slice()))
            : mul(mul(constant(-1), rho), leaf(fieldOn(space, change.slice()))),
          control: coupling && leaf(fieldOn(space, y.slice())),
        };
      }),
  };
}

/** The L2 cost on functions that are C1: M + rho (Lap y, Lap v). */
function* conforming(ws: Workspace, level: Level, load: Float64Array): Steps<Variant> {
  const { model, space, rho } = level;
  const { quadrature } = model.setup;
  const names = { rho, f: model.source };
  const form = [{ integrand: formulaOf(model, "u * v + rho * laplace(u) * laplace(v)", names) }];
  if (!isZero(model.source))
    axpy(
      ws,
      -1,
      yield* vectorOf(ws, space, [{ integrand: formulaOf(model, "rho * f * laplace(v)", names) }], quadrature),
      load,
    );
  return {
    hessian: yield* matrixOf(ws, space, space, form, quadrature),
    load,
    form,
    inner: innerSolverOf(level, "jacobi"),
    *measure(y) {
      const control = formulaOf(model, "-laplace(u) - f", { ...names, u: leaf(fieldOn(space, y.slice())) });
      const square = mul(control, control);
      const [squared, weighted] = yield* integralsOf(ws, space, [square, mul(rho, square)], undefined, quadrature);
      return { squared, weighted, control, adjoint: sub(ZERO, mul(rho, control)) };
    },
  };
}

/** The matrix A whose inverse gives the squared norm of a control, with a weight. */
function* normMatrix(
  ws: Workspace,
  { model, space }: Level,
  { form, idle }: StateEquation,
  weight: Expr,
): Steps<SparseMatrix> {
  const { setup, state, cost, spec } = model;
  if (cost === "l2" && space.nodal && spec.lumping !== false) {
    const lumped = yield* vectorOf(ws, space, [{ integrand: mul(weight, leaf(TEST)) }], setup.quadrature);
    return copyMatrix(ws, diagonalMatrix(lumped));
  }
  const gradients = formulaOf(model, `dot(grad(u), grad(v)) + ${state === "wave" ? "dt(u) * dt(v)" : "0"}`);
  // Where nothing holds the test functions, the gradient alone is no norm.
  const own =
    cost === "l2"
      ? [{ integrand: MASS }]
      : withTerm([{ integrand: gradients }, ...form.slice(1)], idle.length + form.length > 1 ? ZERO : MASS);
  return yield* ws.scopeSteps(function* (scratch) {
    return withoutZeros(ws, yield* matrixOf(scratch, space, space, weightedBy(weight, own), setup.quadrature));
  });
}

/** M + B^T A^-1 B: the L2 cost of Poisson's equation in mixed form, and the energy costs of heat and waves. */
function* mixed(ws: Workspace, level: Level, equation: StateEquation, load: Float64Array): Steps<Variant> {
  const { model, space, rho } = level;
  const { quadrature } = model.setup;
  const weight = yield* normMatrix(ws, level, equation, div(ONE, rho));
  const matrix = yield* matrixOf(ws, space, space, equation.form, quadrature);
  const inner = innerSolverOf(level, model.cost === "l2" ? "jacobi" : "amg", weight.values.length / weight.rows);
  return {
    hessian: yield* matrixOf(ws, space, space, [{ integrand: MASS }], quadrature),
    load,
    coupling: { ...equation, matrix, weight },
    inner,
    measure: (y, p) =>
      ws.scopeSteps(function* (room) {
        const rest = room.rawDoubles(y.length);
        const image = room.rawDoubles(y.length);
        multiply(ws, weight, p, image);
        const weighted = dot(ws, p, image);
        const adjoint = leaf(fieldOn(space, p.slice()));
        if (rho.op === "const") return { squared: weighted / rho.value, weighted, adjoint };
        residualOf(ws, matrixOperator(ws, matrix), equation.load, y, rest);
        (yield* innerInverse(room, yield* normMatrix(room, level, equation, ONE), equation.idle, inner))(rest, image);
        return { squared: dot(ws, rest, image), weighted, adjoint };
      }),
  };
}

/** Whether -Lap y is the control: the space is C1, and no flux is given, which this form could not impose. */
function isConforming({ model, space }: Pick<Level, "model" | "space">): boolean {
  const { conditions, geometry } = model.setup;
  const held = conditions.natural.length + conditions.periodic.length + unnamedFacets(model).length === 0;
  return model.cost === "l2" && space.continuity >= 1 && held && geometry.collapsedFacets.size === 0;
}

export function* variantOn(ws: Workspace, level: Level, equation: StateEquation): Steps<Variant> {
  const { model, space, targetRule } = level;
  const tested = { integrand: mul(model.target, leaf(TEST)), regions: targetRule.regions };
  const load = yield* vectorOf(ws, space, [tested], targetRule.quadrature);
  if (model.state === "poisson" && model.cost !== "l2") return yield* energyCost(ws, level, equation, load);
  return yield* isConforming(level) ? conforming(ws, level, load) : mixed(ws, level, equation, load);
}
