// Bounds on the state at the vertices, and on the means of the control around them.
import { largestSize, sequence } from "../../base/arrays.js";
import { KnotspanError, refuse } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { historyText, short } from "../../base/wording.js";
import { matrixOf, vectorOf } from "../../forms/assemble.js";
import { leaf, mul } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { matrixOperator, residualOf } from "../../linalg/operator.js";
import { diagonalMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { combine } from "../../linalg/sparseAlgebra.js";
import { groupsOf } from "../../solvers/simplexOrdering.js";
import type { SolverReport } from "../../solvers/solver.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";
import { type Level, nodalBounds, type Optimum, vertexText } from "./level.js";
import type { Range } from "./model.js";
import { activeSets, type Box } from "./solvers/activeSets.js";
import { LEAST_SLACK, solveBlocks } from "./solvers/blocks.js";
import { interiorPoint, type Springs } from "./solvers/interiorPoint.js";
import type { Reduced, Tracking } from "./solvers/tracking.js";
import type { StateSolver } from "./stateSolver.js";
import type { StateEquation, Variant } from "./variants.js";

/** The box constraints for the solvers. `exempt` entries are unbounded, and those that `guess` has at a bound start as active. */
function boxOf([lower, upper]: Float64Array[], exempt: readonly Int32Array[], guess?: Float64Array): Box {
  for (const list of exempt)
    for (const i of list) {
      lower[i] = -Infinity;
      upper[i] = Infinity;
    }
  const sides = new Int8Array(lower.length);
  for (let i = 0; guess && i < sides.length; i++) {
    const margin = 1e-7 * Math.abs(guess[i]);
    if (guess[i] >= upper[i] - margin) sides[i] = 1;
    else if (guess[i] <= lower[i] + margin) sides[i] = -1;
  }
  return { lower, upper, sides };
}

const boundAt = ({ lower, upper, sides }: Box, i: number) => (sides[i] > 0 ? upper[i] : lower[i]);

/** The first value that is outside its bounds by more than the solvers can leave, or -1. */
function firstBeyond(values: Float64Array, [lower, upper]: Float64Array[]): number {
  const margin = 1e-5 * largestSize(values);
  return values.findIndex((value, i) => value < lower[i] - margin - 1e-9 || value > upper[i] + margin + 1e-9);
}

/** The bounds on the state. Dirichlet data are its values, and bound it inside by the maximum principle. */
function* stateRange(
  ws: Workspace,
  { model, space: given }: Level,
  { constraints, load }: StateEquation,
): Steps<Float64Array[]> {
  const space: LagrangeSpace = given as LagrangeSpace;
  const none: Range = [undefined, undefined];
  const [lower, upper] = yield* nodalBounds(ws, space, model.stateBounds ?? none, "stateBounds");
  for (const [i, dof] of constraints.dofs.entries()) {
    const value = constraints.values[i];
    if (value < lower[dof] - 1e-12 || value > upper[dof] + 1e-12)
      refuse(
        "equation.stateBounds",
        `the boundary or initial value ${short(value)} at ${vertexText(space, dof)} is outside them. Widen them there.`,
      );
  }
  if (model.cost !== "boundary") return [lower, upper];
  if (model.stateBounds && (load.some(Boolean) || model.stateBounds.some((bound) => bound && bound.op !== "const")))
    refuse(
      "equation.stateBounds",
      `with the cost "boundary" they must be numbers, and there must be no source or flux. Use controlBounds.`,
    );
  const [low, high] = yield* nodalBounds(ws, space, model.controlBounds ?? none, "controlBounds");
  const common = [lower.map((bound, i) => Math.max(bound, low[i])), upper.map((bound, i) => Math.min(bound, high[i]))];
  if (common[0].some((bound, i) => bound > common[1][i]))
    refuse("equation.controlBounds", "they cross the stateBounds, which hold on the boundary too. Widen one of them.");
  return common;
}

/** The integrals of the bounds on the control against the test functions, over those of 1. */
function* controlRange(
  ws: Workspace,
  { model, space }: Level,
  range: Range,
  lumped: Float64Array,
): Steps<Float64Array[]> {
  const sides = yield* nodalBounds(ws, space as LagrangeSpace, range, "controlBounds");
  for (const [k, bound] of range.entries()) {
    if (!bound || bound.op === "const") continue;
    const tested = yield* vectorOf(ws, space, [{ integrand: mul(bound, leaf(TEST)) }], model.setup.quadrature);
    sides[k] = tested.map((value, i) => value / lumped[i]);
  }
  return sides;
}

/** The parts of a problem that the solvers for bounds need. */
interface Bounded {
  readonly level: Level;
  readonly equation: StateEquation;
  readonly variant: Variant;
  readonly reduced: Reduced;
  readonly lumped: Float64Array;
  readonly solve: StateSolver;
}

/** The means of the control around the vertices: their bounds, their values at a state, and the solve that holds some. */
function* controlRows(ws: Workspace, { level, equation, variant, lumped }: Bounded, range: Range) {
  const { model, space, coarse } = level;
  const { idle, load } = equation;
  const n = lumped.length;
  const { problem, quadrature } = model.setup;
  if (!["auto", "direct"].includes(problem.solver?.type ?? "auto") || model.spec.system)
    refuse(
      model.spec.system ? "equation.system" : "solver.type",
      `bounds on this control need the solver "direct". Leave it out.`,
    );
  const matrix = variant.coupling?.matrix ?? (yield* matrixOf(ws, space, space, equation.form, quadrature));
  const groups = groupsOf(ws, space as LagrangeSpace, 2 * n);
  const work = ws.rawDoubles(n);
  const guess = model.stateBounds ? undefined : coarse?.carried.subarray(n);
  return {
    box: boxOf(yield* controlRange(ws, level, range, lumped), [idle], guess),
    meansAt(y: Float64Array): Float64Array {
      residualOf(ws, matrixOperator(ws, matrix), load, y, work);
      for (const i of idle) work[i] = 0;
      return work.map((rest, i) => -rest / lumped[i]);
    },
    /** Solves with the means drawn towards their `goals`. Those whose goal is NaN are left free. */
    solve(
      tracking: Tracking,
      y: Float64Array,
      goals: Float64Array,
      { weight, slack }: { weight?: SparseMatrix; slack?: number },
    ) {
      const rows = {
        matrix,
        weight,
        load: load.map((g, i) => g + lumped[i] * goals[i] || 0),
        idle: sequence(n).filter((i) => Number.isNaN(goals[i])),
      };
      const couplings = [rows, ...(variant.coupling ? [variant.coupling] : [])];
      return solveBlocks(ws, tracking, couplings, y, equation.constraints.dofs, {
        solver: { type: "direct" },
        slack,
        groups,
      });
    },
  };
}

/** Solves for y. Bounds on the state fix unknowns, and those on the control add rows to a block system. */
export function* solveBounded(
  ws: Workspace,
  parts: Bounded,
  y: Float64Array,
): Steps<Pick<Optimum, "solver" | "active" | "activeSets" | "warnings">> {
  const { level, equation, variant, reduced, lumped } = parts;
  const { model, coarse } = level;
  const space = level.space as LagrangeSpace;
  const { dofs } = equation.constraints;
  const { maxIterations } = model.setup.problem.newton ?? {};
  const range = model.cost === "boundary" ? undefined : model.controlBounds;
  const state = boxOf(
    yield* stateRange(ws, level, equation),
    [dofs, reduced.dependent],
    range ? undefined : coarse && y,
  );
  const rows = range && (yield* controlRows(ws, parts, range));
  let solver: SolverReport | undefined;
  let sizes: number[] | undefined;
  if (!rows) {
    const forces = ws.rawDoubles(y.length);
    const respond = function* () {
      const active = sequence(y.length).filter((i) => state.sides[i] !== 0);
      for (const i of active) y[i] = boundAt(state, i);
      solver = yield* parts.solve(y, Int32Array.from([...dofs, ...active]).sort());
      residualOf(ws, reduced.operator(), reduced.load, y, forces);
      return { values: y, forces };
    };
    sizes = yield* activeSets(state, respond, LEAST_SLACK, maxIterations);
  } else if (!model.stateBounds) {
    const respond = function* (slack: number) {
      const found = yield* rows.solve(
        variant,
        y,
        lumped.map((_, i) => (rows.box.sides[i] ? boundAt(rows.box, i) : NaN)),
        { slack },
      );
      solver = found.solver;
      return { values: rows.meansAt(y), forces: found.multipliers[0] };
    };
    sizes = yield* activeSets(rows.box, respond, coarse ? 1e-2 : 1, maxIterations);
  } else {
    const respond = ([own, { stiffness, pull }]: readonly Springs[]) =>
      ws.scopeSteps(function* (room) {
        const hessian = combine(room, 1, variant.hessian, 1, diagonalMatrix(own.stiffness));
        const weight = diagonalMatrix(stiffness.map((spring, i) => (spring ? lumped[i] ** 2 / spring : 1)));
        const load = variant.load.map((f, i) => f + own.pull[i]);
        ({ solver } = yield* rows.solve(
          { hessian, load },
          y,
          pull.map((force, i) => force / stiffness[i]),
          { weight },
        ));
        return [y.slice(), rows.meansAt(y)];
      });
    y.set(yield* interiorPoint([state, rows.box], lumped, respond, maxIterations));
  }

  const means = rows?.meansAt(y);
  const missed = rows && means ? firstBeyond(means, [rows.box.lower, rows.box.upper]) : -1;
  if (means && missed >= 0) {
    throw new KnotspanError(
      "not-converged",
      `equation.controlBounds: the control stays at ${short(means[missed])} at ${vertexText(space, missed)}${sizes ? `, after active sets of the sizes ${historyText(sizes)}` : ""}. The bounds may leave no solution: widen them.`,
    );
  }
  for (let i = 0; i < y.length; i++) y[i] = Math.max(state.lower[i], Math.min(state.upper[i], y[i]));
  const strays =
    model.cost === "boundary" &&
    model.stateBounds &&
    firstBeyond(y, yield* nodalBounds(ws, space, model.stateBounds, "stateBounds")) >= 0;
  const { newton, solver: options } = model.setup.problem;
  const warnings = [
    strays && "The state leaves its bounds inside the domain, since obtuse cells have no maximum principle.",
    newton?.tolerance && "newton.tolerance has no effect on bounds, which are met to rounding.",
    rows &&
      options?.preconditioner &&
      options.type !== "direct" &&
      "solver.preconditioner has no effect on the direct solver.",
  ];
  return {
    solver: solver as SolverReport,
    active: state.sides.filter((side, i) => side || rows?.box.sides[i]).length,
    activeSets: sizes,
    warnings: warnings.filter((warning) => typeof warning === "string"),
  };
}
