// The heat equation with the L2 cost: state and adjoint on one mesh of space and time (Langer, Steinbach, Tröltzsch
// and Yang 2020). The unknowns are u and q = p / sqrt(rho), which makes their coupling skew and of one size.
import { hasCode } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { compileLinearForm, elementIntegrals, integralsOf, vectorOf } from "../../forms/assemble.js";
import { constraintsOf, impose } from "../../forms/dirichlet.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Integral } from "../../forms/job.js";
import { interpolantOf } from "../../forms/nodal.js";
import { partialBy } from "../../formula/derivative.js";
import { add, binary, constant, div, type Expr, isZero, leaf, mul, ONE, sub, ZERO } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import { END } from "../../geometry/cylinder.js";
import type { Workspace } from "../../kernels/workspace.js";
import { newton } from "../../linalg/newton.js";
import { axpy, norm, scale } from "../../linalg/vector.js";
import { linearised } from "../../solvers/nonlinear.js";
import type { SolverReport } from "../../solvers/solver.js";
import type { Region } from "../../spaces/blocks.js";
import { piecewiseConstants } from "../../spaces/cellwise.js";
import { simplexRule } from "../../spaces/lagrange/rules.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";
import { withComponents } from "../../spaces/space.js";
import { fieldOn, formulaOf, type Level, nodalBounds, type Optimum } from "./level.js";
import type { Model } from "./model.js";
import { jacobianSolver } from "./pairedSolver.js";

/** R'(u), for a leaf u. */
export const reactionDerivative = (model: Model, u: ReturnType<typeof leaf>) => partialBy(model.reaction(u), u);

/** -(p + e) / rho, within the bounds. */
function controlOf({ model, rho }: Level, p: Expr, linearCost: Expr): Expr {
  const [lower, upper] = model.controlBounds ?? [];
  const free = div(sub(sub(ZERO, p), linearCost), rho);
  const below = upper ? binary("min", free, upper) : free;
  return lower ? binary("max", below, lower) : below;
}

const centroids = (space: LagrangeSpace): Region[] =>
  space.blocks.map((_, block) => ({ block, rules: [simplexRule(space.simplices.dimension, 1)] }));

/** An expression as one constant on each cell: its mean by the rule of the regions. */
function* cellMeans(ws: Workspace, space: LagrangeSpace, expr: Expr, regions?: Region[]): Steps<FieldSource> {
  const [sums, measures] = yield* elementIntegrals(ws, space, [expr, ONE], regions);
  return fieldOn(
    piecewiseConstants(space, 1),
    sums.map((sum, cell) => sum / measures[cell]),
  );
}

/**
 * The terms of both equations that hold the unknowns w. With bounds the control is constant on each cell, and so is
 * integrated exactly at the centroid; `linearCost` must then be constant on each cell too.
 */
export function optimalityForm(level: Level, w: FieldSource, linearCost: Expr): Integral[] {
  const { model, space, leastRho } = level;
  const u = leaf(w, 0);
  const q = leaf(w, 1);
  const v = leaf(TEST, 0);
  const r = leaf(TEST, 1);
  const root = constant(Math.sqrt(leastRho));
  const names = { u, q, v, r, root, R: model.reaction(u), dR: reactionDerivative(model, u) };
  const inside = formulaOf(
    model,
    "(dt(u) + R) * v + dot(grad(u), grad(v)) + (dR * q - dt(q) - u / root) * r + dot(grad(q), grad(r))",
    names,
  );
  const control = mul(sub(ZERO, controlOf(level, mul(root, q), linearCost)), v);
  return [
    ...(model.controlBounds
      ? [{ integrand: inside }, { integrand: control, regions: centroids(space as LagrangeSpace) }]
      : [{ integrand: add(inside, control) }]),
    ...model.setup.conditions.natural.map(({ facets, form }) => ({
      integrand: add(form(u, v), form(q, r)),
      regions: space.boundary(facets),
    })),
  ].filter(({ integrand }) => !isZero(integrand));
}

function solveOnce(outer: Workspace, level: Level): Steps<Optimum> {
  const { model, targetRule, rho, coarse } = level;
  const { problem, equation, conditions, quadrature } = model.setup;
  const space = level.space as LagrangeSpace;
  const root = Math.sqrt(level.leastRho);
  const pair = withComponents(space, 2);
  const n = space.size;
  return outer.scopeSteps(function* (ws) {
    const bounds = model.controlBounds && (yield* nodalBounds(ws, space, model.controlBounds, "controlBounds"));
    const linearCost =
      bounds && model.linearCost.op !== "const"
        ? leaf(yield* cellMeans(ws, space, model.linearCost))
        : model.linearCost;
    const essential = [
      ...conditions.essential.map(({ facets, values }) => ({ facets, values: [values[0], undefined] })),
      { facets: [...model.lateral.flatMap(({ facets }) => facets), END], values: [undefined, ZERO] },
    ];
    const { dofs: fixed, values } = yield* constraintsOf(ws, pair, essential, quadrature);
    const given = [
      { integrand: equation.load(leaf(TEST)) },
      ...conditions.natural.map(({ facets, load }) => ({
        integrand: load(leaf(TEST)),
        regions: space.boundary(facets),
      })),
    ];
    const load = yield* vectorOf(
      ws,
      pair,
      given.filter(({ integrand }) => !isZero(integrand)),
      quadrature,
    );
    const tested = { integrand: mul(model.target, leaf(TEST)), regions: targetRule.regions };
    axpy(ws, -1 / root, yield* vectorOf(ws, space, [tested], targetRule.quadrature), load.subarray(n));

    const x = ws.doubles(2 * n);
    const rest = ws.doubles(2 * n);
    const change = ws.doubles(2 * n);
    const w = fieldOn(pair, x);
    const form = optimalityForm(level, w, linearCost);
    const addForm = compileLinearForm(ws, pair, form, quadrature);
    function* residual(out: Float64Array): Steps<void> {
      yield* addForm(out.fill(0));
      axpy(ws, -1, load, out);
      for (const dof of fixed) out[dof] = 0;
    }
    const solveJacobian = jacobianSolver(ws, level, linearised(form, w), fixed, Boolean(equation.nonlinear));
    let solver: SolverReport = { type: "direct", iterations: 0, residual: 0 };
    let seconds = 0;
    function* step(b: Float64Array, out: Float64Array): Steps<void> {
      const found = yield* solveJacobian(b, out);
      solver = found.solver;
      seconds += found.seconds;
    }
    const hold = () => impose({ dofs: fixed, values }, x);
    hold();
    yield* residual(rest);
    const tolerance = problem.newton?.tolerance ?? 1e-8;
    const negligible = tolerance * norm(ws, rest);
    if (coarse) {
      x.set(coarse.carried);
      scale(ws, 1 / root, x.subarray(n));
      hold();
      yield* residual(rest);
    }
    const report = equation.nonlinear
      ? yield* newton(ws, { residual, step, negligible }, x, { ...problem.newton, tolerance })
      : undefined;
    if (!report) {
      yield* step(rest, change);
      axpy(ws, -1, change, x);
    }

    scale(ws, root, x.subarray(n));
    const carried = x.slice();
    const [u, adjoint] = [carried.subarray(0, n), carried.subarray(n)].map((own) => leaf(fieldOn(space, own)));
    const cells = bounds && (yield* cellMeans(ws, space, controlOf(level, adjoint, linearCost), centroids(space)));
    const pointwise = controlOf(level, adjoint, model.linearCost);
    const z = cells ? leaf(cells) : pointwise;
    const figures = [
      mul(z, z),
      formulaOf(model, "(rho * z / 2 + e) * z", { rho, z, e: linearCost }),
      equation.form(u, u),
    ];
    const [squared, controlTerm, energy] = yield* integralsOf(ws, space, figures, undefined, quadrature);
    const reached = binary(
      "notEqual",
      controlOf(level, adjoint, linearCost),
      controlOf({ ...level, model: { ...model, controlBounds: undefined } }, adjoint, linearCost),
    );
    const active =
      bounds &&
      (yield* cellMeans(ws, space, reached, centroids(space))).coefficients.filter((share) => share > 0.5).length;
    // A local rho has no value on a slice in time, so such a control is kept by its values at the vertices.
    const control = rho.op === "const" ? pointwise : leaf(fieldOn(space, yield* interpolantOf(ws, space, [pointwise])));
    return {
      carried,
      quantities: { adjoint, control, ...(cells && { cellControl: z }) },
      cost: Math.sqrt(squared),
      l2: Math.sqrt(squared),
      controlTerm,
      active,
      energy,
      solver,
      newton: report,
      freeDofs: n - fixed.filter((dof) => dof < n).length,
      seconds: { solve: seconds },
    };
  });
}

/**
 * With a small rho a bounded control is nearly bang-bang, and Newton's method finds it only from close by. If that
 * fails, and its steps were not limited, it follows the optimum down from a rho that is 10,000 times larger.
 */
export function* solvePaired(ws: Workspace, level: Level): Steps<Optimum> {
  const { equation, problem } = level.model.setup;
  try {
    return yield* solveOnce(ws, level);
  } catch (error) {
    const failed = hasCode(error, "not-converged");
    if (!failed || !equation.nonlinear || problem.newton?.maxIterations || problem.solver?.maxIterations) throw error;
  }
  let coarse: Level["coarse"];
  for (let exponent = 4; exponent > 0; exponent -= 0.5) {
    const factor = 10 ** exponent;
    const dearer = { ...level, rho: mul(constant(factor), level.rho), leastRho: factor * level.leastRho, coarse };
    coarse = { carried: (yield* solveOnce(ws, dearer)).carried, growth: 1 };
  }
  return yield* solveOnce(ws, { ...level, coarse });
}
