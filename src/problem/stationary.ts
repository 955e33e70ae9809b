// A stationary problem on one space.
import type { Steps } from "../base/steps.js";
import { functionValue, TEST, TRIAL } from "../formula/frame.js";
import { isZero } from "../formula/expression.js";
import { vectorOf } from "../forms/assemble.js";
import { type Constraints, constraintsOf } from "../forms/dirichlet.js";
import { Field } from "../forms/field.js";
import type { Integral } from "../forms/job.js";
import type { Workspace } from "../kernels/workspace.js";
import { axpy, dot } from "../linalg/vector.js";
import { checkRoom, constrainedSolver } from "../solvers/linear.js";
import type { SolverReport } from "../solvers/solver.js";
import { isSymmetricForm, LinearSystem } from "../solvers/system.js";
import { interior, type Space } from "../spaces/space.js";
import { type Floating, floatBody } from "./meanZero.js";
import type { Setup } from "./setup.js";
import { checkSmoothness } from "./spaces.js";
import { looseBodies, notUnique } from "./uniqueness.js";

/** A discrete solution, all in ordinary arrays. */
export interface Solution {
  readonly field: Field;
  readonly freeDofs: number;
  readonly energy: number;
  /** A u - f, which is zero but at the fixed dofs. */
  readonly residual: Float64Array;
  readonly solver: SolverReport;
  readonly seconds: { readonly assemble: number; readonly solve: number };
  readonly warnings: readonly string[];
}

/** Both sides of the weak form, with their boundary terms. */
export function weakFormOn({ equation, conditions }: Setup, space: Space): { form: Integral[]; load: Integral[] } {
  const [u, v] = [TRIAL, TEST].map((source) => functionValue(source, space.components));
  const parts = [
    { ...equation, regions: undefined },
    ...conditions.natural.map((condition) => ({ ...condition, regions: space.boundary(condition.facets) })),
  ];
  const present = ({ integrand, regions = interior(space) }: Integral) => !isZero(integrand) && regions.length > 0;
  return {
    form: parts.map(({ form, regions }) => ({ integrand: form(u, v), regions })).filter(present),
    load: parts.map(({ load, regions }) => ({ integrand: load(v), regions })).filter(present),
  };
}

function withPins({ dofs, values }: Constraints, floating: readonly Floating[]): Constraints {
  const all = new Map([
    ...Array.from(dofs, (dof, i) => [dof, values[i]] as const),
    ...floating.map(({ pinned }) => [pinned, 0] as const),
  ]);
  const sorted = Int32Array.from(all.keys()).sort();
  return { dofs: sorted, values: Float64Array.from(sorted, (dof) => all.get(dof) ?? 0) };
}

/** Solves on a space. Iterative solvers start from `guess`. */
export function solveOn(outer: Workspace, setup: Setup, space: Space, guess?: Float64Array): Steps<Solution> {
  return outer.scopeSteps(function* (ws) {
    const start = performance.now();
    const { equation, conditions, quadrature } = setup;
    checkSmoothness(space, equation.order);
    const { form, load: loadForm } = weakFormOn(setup, space);
    checkRoom(LinearSystem.of(ws, { space, form, quadrature }, new Int32Array(0)), setup.problem.solver ?? {});
    const loose = yield* looseBodies(ws, setup, space);
    if (loose.length > 0 && (equation.freeMotions.length > 1 || space.components > 1 || !isSymmetricForm(form)))
      throw notUnique(space, loose[0]);
    const constraints = yield* constraintsOf(ws, space, conditions.essential, quadrature);
    const load = yield* vectorOf(ws, space, loadForm, quadrature);
    const floating: Floating[] = [];
    for (const body of loose) floating.push(yield* floatBody(ws, setup, space, body, load, []));
    const fixed = floating.length > 0 ? withPins(constraints, floating) : constraints;
    const system = LinearSystem.of(ws, { space, form, quadrature }, fixed.dofs);
    const prepared = performance.now();

    const u = guess ? ws.copy(guess) : ws.doubles(space.dofs);
    const solver = yield* (yield* constrainedSolver(ws, system, setup.problem.solver ?? {}))(load, fixed.values, u);
    for (const body of floating) body.removeMean(u);
    const seconds = {
      assemble: (prepared - start) / 1000 + system.seconds,
      solve: (performance.now() - prepared) / 1000 - system.seconds,
    };

    const residual = ws.rawDoubles(space.dofs);
    (yield* system.operator(1))(u, residual);
    const energy = dot(ws, u, residual);
    axpy(ws, -1, load, residual);
    return {
      field: new Field(space, u.slice(), setup.data, equation.quantities),
      freeDofs: space.dofs - constraints.dofs.length,
      energy,
      residual: residual.slice(),
      solver,
      seconds,
      warnings: floating.map(({ warning }) => warning),
    };
  });
}
