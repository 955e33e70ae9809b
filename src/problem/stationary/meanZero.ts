// Problems that fix the solution only up to a constant on some bodies.
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { integralsOf, vectorOf } from "../../forms/assemble.js";
import { accurate } from "../../forms/quadrature.js";
import { leaf, ONE, unary } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, dot } from "../../linalg/vector.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import type { PointLoad } from "./pointLoads.js";
import { bodyName, type LooseBody } from "./uniqueness.js";

/** Data are compatible if they add up to less than this share of their absolute values. */
const COMPATIBLE = 1e-3;

/** A body on which one coefficient is pinned for the solve, and the mean removed afterwards. */
export interface Floating {
  readonly pinned: number;
  readonly warning: string;
  removeMean(solution: Float64Array): void;
}

/** Checks that the loads on a floating body add up to zero, and removes from the load what quadrature leaves over. */
export function* floatBody(
  ws: Workspace,
  setup: Setup,
  space: Space,
  body: LooseBody,
  load: Float64Array,
  pointLoads: readonly PointLoad[],
): Steps<Floating> {
  const blocks = new Set(body.regions.map(({ block }) => block));
  const sources = [
    { regions: body.regions, density: setup.equation.load(ONE) },
    ...setup.conditions.natural.map(({ facets, load: density }) => ({
      regions: space.boundary(facets).filter(({ block }) => blocks.has(block)),
      density: density(ONE),
    })),
  ];
  const totals = pointLoads
    .filter(({ location }) => blocks.has(location.block))
    .map(({ values: [value] }) => [value, Math.abs(value)]);
  for (const { regions, density } of sources)
    totals.push(yield* integralsOf(ws, space, [density, unary("abs", density)], regions, accurate({}, space, 2)));
  const [net, gross] = totals.reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
  const name = bodyName(space, body);
  if (Math.abs(net) > COMPATIBLE * gross) {
    throw new KnotspanError(
      "singular",
      `There is no solution: nothing holds ${name} at a value, and its sources and fluxes add up to ${short(net)}, not 0. Add a Dirichlet condition, or balance the data.`,
    );
  }
  const masses = yield* vectorOf(ws, space, [{ integrand: leaf(TEST), regions: body.regions }], setup.quadrature);
  const unity = ws.copy(masses.map((mass, i) => (mass === 0 ? 0 : (space.unity?.[i] ?? 1))));
  const measure = dot(ws, masses, unity);
  axpy(ws, -dot(ws, load, unity) / measure, masses, load);
  const removed =
    Math.abs(net) > 1e-9 * gross
      ? ` The data add up to ${short(net, 2)}, not 0; that much was taken off the source.`
      : "";
  return {
    pinned: masses.reduce((best, mass, i) => (mass * unity[i] > masses[best] * unity[best] ? i : best), 0),
    warning: `Nothing holds ${name} at a value, so the solution is unique only up to a constant. The one with mean zero is given.${removed}`,
    removeMean: (solution) => axpy(ws, -dot(ws, masses, solution) / measure, unity, solution),
  };
}
