// The state first, and then the control from it (Langer, Löscher, Steinbach and Yang 2025).
import { inStage, secondsSince, type Steps } from "../../base/steps.js";
import { integralsOf, vectorOf } from "../../forms/assemble.js";
import { impose } from "../../forms/dirichlet.js";
import { leaf, mul } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, dot } from "../../linalg/vector.js";
import { atField } from "../../solvers/system.js";
import { solveBounded } from "./bounded.js";
import { fieldOn, type Level, type Optimum } from "./level.js";
import { recover } from "./recovery.js";
import { reduce } from "./solvers/tracking.js";
import { effortOn, stateSolver } from "./stateSolver.js";
import { stateEquationOn, unnamedFacets, variantOn } from "./variants.js";

export function solveStateBased(outer: Workspace, level: Level): Steps<Optimum> {
  const { model, space, coarse } = level;
  const { quadrature } = model.setup;
  const n = space.dofs;
  return outer.scopeSteps(function* (ws) {
    const equation = yield* stateEquationOn(ws, level);
    const { dofs } = equation.constraints;
    const lumped = yield* vectorOf(ws, space, [{ integrand: leaf(TEST) }], quadrature);
    const both = coarse ? ws.copy(coarse.carried) : ws.doubles(2 * n);
    const y = both.subarray(0, n);
    const control = both.subarray(n);
    impose(equation.constraints, y);

    // The scope frees the matrices of the state before the control needs its own.
    const { measured, seconds, ...outcome } = yield* ws.scopeSteps(function* (room) {
      const variant = yield* variantOn(room, level, equation);
      const start = performance.now();
      const reduced = yield* reduce(room, variant, variant.inner);
      const solve = stateSolver(room, level, variant, reduced, lumped);
      const found =
        model.stateBounds || model.controlBounds
          ? yield* solveBounded(room, { level, equation, variant, reduced, lumped, solve }, y)
          : { solver: yield* solve(y, dofs) };
      const solved = performance.now();
      return { ...found, seconds: { start, solved }, measured: yield* variant.measure(y, reduced.adjoint(y)) };
    });

    const tested = yield* vectorOf(ws, space, atField(equation.form, fieldOn(space, y)), quadrature);
    const energy = dot(ws, y, tested);
    const cost = Math.sqrt(Math.max(0, measured.squared));
    axpy(ws, -1, equation.load, tested);
    let l2 = cost;
    if (!measured.control) {
      const { tolerance, maxIterations, steps, reduction } = effortOn(level);
      const effort = {
        tolerance: (steps ?? reduction) ? Math.max(tolerance, 1e-4) : tolerance,
        maxIterations: Math.max(maxIterations, 1000),
      };
      l2 = yield* inStage("recover", recover(ws, level, tested, control, lumped, equation.idle, effort));
    } else if (model.cost === "boundary") {
      const square = mul(measured.control, measured.control);
      l2 = Math.sqrt((yield* integralsOf(ws, space, [square], space.boundary(unnamedFacets(model)), quadrature))[0]);
    }
    const carried = both.slice();
    return {
      ...outcome,
      carried,
      quantities: { adjoint: measured.adjoint, control: measured.control ?? leaf(fieldOn(space, carried.subarray(n))) },
      cost,
      l2,
      controlTerm: Math.max(0, measured.weighted) / 2,
      energy,
      freeDofs: n - dofs.length,
      seconds: { solve: (seconds.solved - seconds.start) / 1000, recover: secondsSince(seconds.solved) },
    };
  });
}
