// The potential and its gradient off the boundary, by the representation formula.
import { KnotspanError, refuse, unsupported } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { pointText } from "../../base/wording.js";
import { inShapeOf, type Numeric } from "../../forms/field.js";
import { evaluate, leaf, leavesOf, type Source } from "../../formula/expression.js";
import { COORDINATE } from "../../formula/frame.js";
import { entriesOf, type Value } from "../../formula/value.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import { closestPoint } from "../../geometry/inversion.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { hullOf } from "../../geometry/patch.js";
import { DOUBLE, SINGLE } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import { probesIn } from "../../problem/requests.js";
import { windingNumbers } from "./boundary.js";
import type { BoundarySolution } from "./laplace.js";
import { layerAt } from "./layers.js";
import type { BemSetup } from "./setup.js";

/** The source that stands for `u` in the formulas of probes and integrals. */
export const POTENTIAL: Source = { kind: "potential" };

export interface Probe {
  readonly at: Point;
  readonly value: Value;
  /** For a gradient, the step of its difference quotients. */
  readonly step?: number;
}

/** The distance from the boundary, or `limit` if it is larger. */
function distanceFrom({ patches }: PatchGeometry, point: Point, limit: number): number {
  const bounds = patches.map((shape) => {
    const { min, max } = hullOf(shape);
    return { shape, least: Math.hypot(...point.map((x, k) => Math.max(0, min[k] - x, x - max[k]))) };
  });
  return bounds
    .sort((a, b) => a.least - b.least)
    .reduce(
      (best, { shape, least }) => (least < best ? Math.min(best, closestPoint(shape, point).distance) : best),
      limit,
    );
}

/** Reads the probes. Bad ones are refused here, before any time is spent on solving. */
export function* probesOf(ws: Workspace, { problem, geometry, bodies, exterior, names }: BemSetup): Steps<Probe[]> {
  const { physicalDimension: d, boundingBox } = geometry;
  const touching = 1e-12 * diameterOf(boundingBox);
  const outside = (k: number, at: Point, message: string) =>
    new KnotspanError("outside-domain", `probes[${k}]: the point ${pointText(at)} ${message}`);
  const probes = (probesIn(problem) ?? []).map(({ at, of }, k): Probe => {
    const hint = at.length === 3 ? " For a flat screen in space, set equation.dimension to 3." : "";
    if (at.length !== d) refuse(`probes[${k}]`, `expected a point of ${d} coordinates, but got ${at.length}.${hint}`);
    const value = names.with({ u: leaf(POTENTIAL) }).value(of, `probes[${k}].of`);
    const leaves = leavesOf(entriesOf(value));
    if (
      leaves.some(({ source, derivative }) => source !== COORDINATE && (source !== POTENTIAL || derivative.length > 1))
    )
      unsupported(`probes[${k}].of`, "off the boundary, a formula may use the coordinates, u and grad(u) only.");
    const hasGradient = leaves.some(({ derivative }) => derivative.length > 0);
    const distance = distanceFrom(geometry, at, hasGradient ? Infinity : 2 * touching);
    if (distance <= touching)
      throw outside(k, at, `lies on the boundary. Move it a little to the ${exterior ? "outside" : "inside"}.`);
    return { at, value, ...(hasGradient && { step: distance / 100 }) };
  });
  if (probes.length === 0) return probes;
  const closed = bodies.flatMap(({ patches, opening }) => (opening === undefined ? patches : []));
  const windings = yield* windingNumbers(
    ws,
    geometry,
    closed,
    probes.map(({ at }) => at),
  );
  const wrong = windings.findIndex((winding) => winding > 0.5 === exterior);
  if (wrong < 0) return probes;
  const [where, region, other] = exterior
    ? ["inside a body", "exterior", "interior"]
    : ["outside the body", "interior", "exterior"];
  throw outside(
    wrong,
    probes[wrong].at,
    `is ${where}, and the problem is ${region}. Move it, or set equation.region to "${other}".`,
  );
}

/** Central differences of fourth order. The potential is analytic a hundred steps around. */
const STEPS = [-2, -1, 1, 2];
const WEIGHTS = [1 / 12, -8 / 12, 8 / 12, -1 / 12];

export function* probeValues(
  ws: Workspace,
  { exterior }: BemSetup,
  solution: BoundarySolution,
  probes: readonly Probe[],
): Steps<Numeric[]> {
  const { integration } = solution.panels;
  const panels = {
    ...solution.panels,
    integration: { ...integration, accuracy: Math.min(integration.accuracy, 1e-12) },
  };
  const stencils = probes.map(({ at, step }) => [
    at,
    ...(step ? at.flatMap((x, k) => STEPS.map((i) => at.with(k, x + i * step))) : []),
  ]);
  const single = yield* layerAt(ws, panels, SINGLE, solution.single, stencils.flat());
  const double = yield* layerAt(ws, panels, DOUBLE, solution.double, stencils.flat());
  const potentials = single.map((value, i) => (exterior ? -1 : 1) * (value - double[i]) + solution.atInfinity);
  return probes.map(({ at, value, step = 0 }, k) => {
    const [u, ...around] = potentials.splice(0, stencils[k].length);
    const numbers = evaluate(entriesOf(value), ({ source, component, derivative: [along] }) => {
      if (source === COORDINATE) return at[component];
      return along === undefined
        ? u
        : WEIGHTS.reduce((sum, weight, i) => sum + (weight * around[4 * along + i]) / step, 0);
    });
    if (numbers.every(Number.isFinite)) return inShapeOf(value, numbers);
    throw new KnotspanError("not-finite", `probes[${k}]: the value is not finite at ${pointText(at)}.`);
  });
}
