// Optimal control on one mesh, on uniformly refined ones by nested iteration, or on meshes that follow an indicator.
import type { LoopOptions, Step } from "../../adapt/loop.js";
import { sequence, sumOf } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import { inStage, secondsSince, type Steps } from "../../base/steps.js";
import { grouped, short } from "../../base/wording.js";
import { elementIntegrals, integralsOf } from "../../forms/assemble.js";
import { Field } from "../../forms/field.js";
import { interpolantOf } from "../../forms/nodal.js";
import { type Expr, leaf, leavesOf, mul, sub } from "../../formula/expression.js";
import type { Workspace } from "../../kernels/workspace.js";
import { adaptiveRun, levelsOf } from "../../problem/adaptive.js";
import { readNamed } from "../../problem/files.js";
import type { Method, Run } from "../../problem/method.js";
import { checkRequests, report } from "../../problem/report.js";
import type { ControlReport, Result } from "../../problem/result.js";
import type { ControlSpec } from "../../problem/schema/control.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { isRefinable, type Refinable, type Space } from "../../spaces/space.js";
import { bisecting } from "../../spaces/tensor/bisection.js";
import { hasTensorStructure } from "../../spaces/tensor/splineSpace.js";
import { followsResidual, residualIndicators } from "./indicators.js";
import { fieldOn, type Level, levelOn } from "./level.js";
import { type Model, modelOf } from "./model.js";
import { solvePaired } from "./paired.js";
import { solveStateBased } from "./stateBased.js";

/** The target for the output. A slice in time cannot take a field of another mesh along, so that is interpolated. */
function* shownTarget(ws: Workspace, { target, state }: Model, space: Space): Steps<Expr> {
  const foreign = state !== "poisson" && leavesOf([target]).some(({ source }) => source.kind === "field");
  return foreign && space.nodal ? leaf(fieldOn(space, yield* interpolantOf(ws, space, [target]))) : target;
}

/** Solves and measures on one mesh. `start` is the time at which the work on it began. */
function* solveLevel(
  ws: Workspace,
  model: Model,
  space: Space,
  coarse: Level["coarse"],
  start: number,
): Steps<Step<Result>> {
  const { setup, spec, target } = model;
  const begun = performance.now();
  const byResidual = followsResidual(model);
  const level = yield* levelOn(ws, model, space, coarse);
  const optimum = yield* (model.paired ? solvePaired : solveStateBased)(ws, level);
  const { carried, cost, l2, controlTerm, active, activeSets, seconds, warnings = [] } = optimum;
  const assemble = secondsSince(begun) - seconds.solve - (seconds.recover ?? 0);
  const quantities = { ...optimum.quantities, target: yield* shownTarget(ws, model, space) };
  const field = new Field(space, carried.slice(0, space.dofs), setup.data, () => quantities);

  const gap = sub(leaf(field), target);
  const { regions, quadrature } = level.targetRule;
  const exprs = spec.accuracy ? [mul(gap, gap), mul(target, target)] : [mul(gap, gap)];
  // Only adaptivity needs a number for each element.
  const [misfits, sizes = []] = setup.problem.adapt
    ? yield* inStage("measure", elementIntegrals(ws, space, exprs, regions, quadrature))
    : (yield* inStage("measure", integralsOf(ws, space, exprs, regions, quadrature))).map((sum) =>
        Float64Array.of(sum),
      );
  const misfit = Math.sqrt(sumOf(misfits));
  const squares = byResidual ? yield* inStage("estimate", residualIndicators(ws, level, optimum, field)) : misfits;
  let stopped: ControlReport["stopped"];
  if (cost > (spec.budget ?? Infinity)) stopped = "budget";
  else if (spec.accuracy && misfit <= spec.accuracy * Math.sqrt(sumOf(sizes))) stopped = "accuracy";
  const control: ControlReport = {
    misfit,
    cost,
    objective: misfit ** 2 / 2 + controlTerm,
    rho: level.leastRho,
    l2,
    ...(active !== undefined && { active }),
    ...(activeSets && { activeSets }),
    ...(stopped && { stopped }),
  };
  const indicators = setup.problem.adapt && { squares };
  const solution = { ...optimum, field, indicators, warnings, seconds: { assemble, ...seconds } };
  const result = { ...(yield* report(ws, setup, solution, start)), ...(indicators && levelsOf(field)), control };
  // With nothing left to refine, the loop ends.
  return { result, coefficients: carried, squares: stopped ? new Float64Array(0) : squares };
}

/** The first space of nested iteration. */
function nestable(space: Space): Refinable {
  if (isRefinable(space)) return space;
  if (hasTensorStructure(space)) return bisecting(space);
  return refuse("space", "this one cannot be refined. Describe it by its options.");
}

/** The space after halving every edge. */
function halved({ refinement, elements }: Refinable): Refinable {
  return refinement.halved?.() ?? refinement.refined(sequence(elements));
}

function* solveOnMeshes(ws: Workspace, run: Run, model: Model, first: Space): Steps<Result> {
  const { adapt } = run.problem;
  const { levels, accuracy, budget } = model.spec;
  if (adapt && !isRefinable(first))
    refuse("adapt", "this space cannot be refined locally. Describe it by its options.");
  const most = first.geometry.parametricDimension < 4 ? 250_000 : 50_000;
  const goal = (accuracy ?? budget) !== undefined;
  const options: LoopOptions = adapt
    ? { ...(goal && { maxSteps: 500 }), ...adapt }
    : { name: "Nested iteration", marking: "uniform", maxSteps: levels, maxDofs: levels ? Infinity : most };
  let before = first.dofs;
  const result = yield* adaptiveRun(adapt ? (first as Refinable) : nestable(first), options, run.start, {
    refine: adapt ? undefined : halved,
    *solve(space, carried, begun) {
      run.onSpace(space);
      const step = yield* solveLevel(ws, model, space, carried && { carried, growth: space.dofs / before }, begun);
      before = space.dofs;
      return step;
    },
    onStep: run.options.onStep,
  });
  const control = result.control as ControlReport;
  const { stopped = result.steps?.length === levels ? "levels" : "limit" } = control;
  const warnings = [...result.warnings];
  if (accuracy && (stopped === "levels" || stopped === "limit"))
    warnings.push(
      `equation.accuracy was not reached: the misfit is ${short(control.misfit)} with ${grouped(result.dofs)} dofs. Raise ${adapt ? "the limits of adapt" : "equation.levels"} to go on.`,
    );
  return { ...result, control: goal || levels ? { ...control, stopped } : control, warnings };
}

/** The method for a problem, once the file of its target is read. */
export async function controlFor(problem: CheckedProblem): Promise<Method> {
  const { target, levels, accuracy, budget } = problem.equation as ControlSpec;
  const file =
    typeof target === "object" && "file" in target ? await readNamed(target.file, "equation.target.file") : undefined;
  return function* (ws, run) {
    const { model, space } = modelOf(problem, run.geometry, file);
    const quantities = () => ({
      adjoint: model.target,
      control: model.target,
      cellControl: model.target,
      target: model.target,
    });
    checkRequests({ ...model.setup, equation: { ...model.setup.equation, quantities } }, space);
    if ((problem.adapt ?? levels ?? accuracy ?? budget) !== undefined)
      return yield* solveOnMeshes(ws, run, model, space);
    run.onSpace(space);
    const { result } = yield* solveLevel(ws, model, space, undefined, run.start);
    run.options.onStep?.(result);
    return result;
  };
}
