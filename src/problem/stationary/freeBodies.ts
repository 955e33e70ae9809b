// Bodies that the conditions leave free to move. If the loads on one balance, some coefficients are pinned for the solve, and the
// free motions are then taken out of the solution.
import { largest, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { integralsOf, vectorOf } from "../../forms/assemble.js";
import { accurate } from "../../forms/quadrature.js";
import { type Expr, leavesOf, sum, unary } from "../../formula/expression.js";
import { functionValue, TEST, TRIAL } from "../../formula/frame.js";
import { entriesOf, inner, type Value } from "../../formula/value.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dotSmall } from "../../linalg/small.js";
import { axpy, dot, scale } from "../../linalg/vector.js";
import { coupledSolver } from "../../solvers/changeOfBasis.js";
import type { ConstrainedSolver } from "../../solvers/linear.js";
import { LinearSystem } from "../../solvers/system.js";
import { pointOfLocation } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import type { PointLoad } from "./spots.js";
import type { Supports } from "./supports.js";
import { bodyName, type LooseBody, motionAt } from "./uniqueness.js";

/** Loads balance if they add up to less than this share of their absolute values. */
const BALANCED = 1e-3;

export interface Floating {
  readonly pinned: readonly number[];
  readonly warning: string;
  /** Makes a solution orthogonal in L2 to the free motions. */
  removeMotions(solution: Float64Array): void;
}

/** A free motion in the space: its coefficients, and its integrals against the basis functions. */
interface Motion {
  readonly coefficients: Float64Array;
  readonly moments: Float64Array;
}

/** The work that the loads on a body do on each free motion, and the size of those loads. */
function* workOf(
  ws: Workspace,
  { equation, conditions }: Setup,
  space: Space,
  body: LooseBody,
  pointLoads: readonly PointLoad[],
) {
  const blocks = new Set(body.regions.map(({ block }) => block));
  const every = equation.freeMotions.map(({ value }) => value);
  const sources = [
    { regions: body.regions, load: equation.load },
    ...conditions.natural
      .filter(({ imposes, ties }) => !imposes && !ties)
      .map(({ facets, load }) => ({ regions: space.boundary(facets).filter(({ block }) => blocks.has(block)), load })),
  ];
  const totals = pointLoads
    .filter(({ location }) => blocks.has(location.block))
    .map(({ location, values }) => {
      const work = (motion: Value) => dotSmall(values, motionAt(motion)(pointOfLocation(space, location)));
      return [sumOf(every.map((motion) => Math.abs(work(motion)))), ...body.shapes.map(work)];
    });
  for (const { regions, load } of sources) {
    const exprs = [
      sum(every.map((motion) => unary("abs", load(motion)))),
      ...body.shapes.map((motion) => load(motion)),
    ];
    totals.push(yield* integralsOf(ws, space, exprs, regions, accurate({}, space, 2)));
  }
  const [gross, ...nets] = totals.reduce((a, b) => a.map((value, k) => value + b[k]));
  return { gross, nets };
}

/** The free motions in the space, orthonormal in L2. Constants are in it, and the others are projected. */
function* motionsOf(
  ws: Workspace,
  { quadrature }: Setup,
  space: Space,
  body: LooseBody,
  supports: Supports,
): Steps<Motion[]> {
  const test = functionValue(TEST, space.components);
  const form = [{ integrand: inner(functionValue(TRIAL, space.components), test) as Expr }];
  const mass = LinearSystem.of(ws, { space, form, quadrature }, supports.dofs);
  let project: ConstrainedSolver | undefined;
  const motions: Motion[] = [];
  for (const shape of body.shapes) {
    const moments = yield* vectorOf(
      ws,
      space,
      [{ integrand: inner(shape, test) as Expr, regions: body.regions }],
      quadrature,
    );
    const coefficients = ws.doubles(space.dofs);
    if (leavesOf(entriesOf(shape)).length === 0) {
      const values = motionAt(shape)([]);
      for (const [dof, moment] of moments.entries())
        if (moment !== 0)
          coefficients[dof] = values[Math.floor(dof / space.size)] * (space.unity?.[dof % space.size] ?? 1);
    } else {
      project ??= yield* coupledSolver(ws, mass, supports.basis, { tolerance: 1e-12 });
      yield* project(moments, new Float64Array(supports.dofs.length), coefficients);
    }
    for (const earlier of motions) {
      const share = dot(ws, earlier.moments, coefficients);
      axpy(ws, -share, earlier.coefficients, coefficients);
      axpy(ws, -share, earlier.moments, moments);
    }
    const length = Math.sqrt(dot(ws, moments, coefficients));
    for (const vector of [coefficients, moments]) scale(ws, 1 / length, vector);
    motions.push({ coefficients, moments });
  }
  return motions;
}

/** One free dof for each motion, such that fixing these stops them all. They are the pivots of Gaussian elimination. */
function pinsFor(motions: readonly Motion[], fixed: Int32Array): number[] {
  const rest = motions.map(({ coefficients }) => coefficients.slice());
  const weights = motions[0].moments.map((_, dof) => sumOf(motions.map(({ moments }) => Math.abs(moments[dof]))));
  for (const dof of fixed) weights[dof] = 0;
  return rest.map((own, k) => {
    const scores = own.map((value, dof) => Math.abs(value) * weights[dof]);
    const pin = scores.indexOf(largest(scores));
    for (const later of rest.slice(k + 1)) {
      const multiple = later[pin] / own[pin];
      for (const [dof, value] of own.entries()) later[dof] -= multiple * value;
    }
    return pin;
  });
}

/** Checks that the loads on a free body balance, and removes from the load what quadrature leaves over. */
export function* floatBody(
  ws: Workspace,
  setup: Setup,
  space: Space,
  body: LooseBody,
  supports: Supports,
  load: Float64Array,
  pointLoads: readonly PointLoad[],
): Steps<Floating> {
  const { gross, nets } = yield* workOf(ws, setup, space, body, pointLoads);
  const net = nets.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const loose = `holds ${bodyName(space, body)} ${body.motions.join(" or ")}`;
  const isValue =
    setup.equation.freeMotions.length === 1 && space.components === 1 && setup.problem.equation.type !== "elasticity";
  const share = `${short((100 * Math.abs(net)) / gross, 2)} % of their size`;
  if (Math.abs(net) > BALANCED * gross) {
    const fault = isValue
      ? `its sources and fluxes add up to ${short(net)}, not 0`
      : `its loads are out of balance by ${share}`;
    throw new KnotspanError(
      "singular",
      `There is no solution: nothing ${loose}, and ${fault}. Add a Dirichlet condition, or balance the data.`,
    );
  }
  const motions = yield* motionsOf(ws, setup, space, body, supports);
  for (const { coefficients, moments } of motions) axpy(ws, -dot(ws, load, coefficients), moments, load);
  const given = isValue
    ? "so the solution is unique only up to a constant. The one with mean zero is given."
    : "so the solution is unique only up to a rigid motion. The one without any is given.";
  const removed = isValue
    ? ` The data add up to ${short(net, 2)}, not 0; that much was taken off the source.`
    : ` The loads are out of balance by ${share}; that much was taken off them.`;
  return {
    pinned: pinsFor(motions, supports.dofs),
    warning: `Nothing ${loose}, ${given}${Math.abs(net) > 1e-9 * gross ? removed : ""}`,
    removeMotions(solution) {
      for (const { coefficients, moments } of motions) axpy(ws, -dot(ws, moments, solution), coefficients, solution);
    },
  };
}
