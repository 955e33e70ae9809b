// The majorant bounds only errors that vanish on the Dirichlet boundary. The mismatch between the data and the solution there is
// extended into the first layer of elements, and the energy of that extension bounds its effect.
import { remembered, sumOf } from "../../base/arrays.js";
import { hasCode } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { integralsOf, vectorOf } from "../../forms/assemble.js";
import { traceDofs } from "../../forms/dirichlet.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { add, div, type Expr, isZero, leaf, mul, ONE, sub, sum, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { entriesOf } from "../../formula/value.js";
import { properFacets } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { LinearSystem } from "../../solvers/system.js";
import { type DiffusionProblem, elementSums, energyForm, formula, untilSettled } from "./diffusion.js";
import { differWhereTheyMeet, mayJump } from "./inspection.js";

type Datum = DiffusionProblem["dirichlet"][number];

/**
 * For one Dirichlet condition: a cutoff that is 1 on its sides, and a function that equals data minus solution there and is small
 * elsewhere.
 */
function layerOf(
  outer: Workspace,
  field: FieldSource,
  { facets, value }: Datum,
  quadrature: Quadrature,
): Steps<{ cutoff: Expr; mismatch: Expr }> {
  return outer.scopeSteps(function* (ws) {
    const { space } = field;
    const dofs = Int32Array.from(new Set(traceDofs(space, { facets, values: [value] }))).sort();
    const ones = new Float64Array(space.dofs);
    const fit = ws.doubles(space.dofs);
    for (const dof of dofs) ones[dof] = space.unity?.[dof] ?? 1;
    const system = LinearSystem.of(
      ws,
      { space, form: [{ integrand: mul(leaf(TRIAL), leaf(TEST)) }], quadrature },
      dofs,
    );
    const load = yield* vectorOf(ws, space, [{ integrand: mul(value, leaf(TEST)) }], quadrature);
    yield* (yield* constrainedSolver(ws, system, { tolerance: 1e-13 }))(
      load,
      Float64Array.from(dofs, (dof) => field.coefficients[dof]),
      fit,
    );
    const [cutoff, fitted] = [ones, fit.slice()].map((coefficients) =>
      leaf({ kind: "field", space, coefficients } as FieldSource),
    );
    return { cutoff, mismatch: sub(value, fitted) };
  });
}

/** Blends the layers with weights that are 1 on their own sides and 0 on the others (Rvachev's inverse distances). */
function blended(layers: readonly { cutoff: Expr; mismatch: Expr }[]): Expr {
  if (layers.length === 1) return mul(layers[0].cutoff, layers[0].mismatch);
  const awayFrom = (own: number) =>
    layers.reduce((product, { cutoff }, k) => (k === own ? product : mul(product, sub(ONE, cutoff))), ONE);
  const weights = layers.map(({ cutoff }, k) => mul(cutoff, awayFrom(k)));
  return div(sum(layers.map(({ mismatch }, k) => mul(weights[k], mismatch))), add(awayFrom(-1), sum(weights)));
}

interface BoundaryError {
  /** The energy norm of the extension, and its square on each element. */
  readonly value: number;
  readonly squares?: Float64Array;
  /** The L2 norm of b . grad of the extension. */
  readonly drift: number;
  readonly caveat?: string;
}

export function* boundaryErrorOf(
  ws: Workspace,
  problem: DiffusionProblem,
  field: FieldSource,
  points: number,
  quadrature: Quadrature,
  noise: number,
): Steps<BoundaryError> {
  const { space } = field;
  const { geometry } = problem;
  const byValue = new Map<number, { facets: number[]; value: Expr }>();
  for (const { facets, value } of problem.dirichlet)
    remembered(byValue, value.hash, () => ({ facets: [], value })).facets.push(...facets);
  const data = [...byValue.values()];
  let missed = 0;
  let size = 0;
  for (const { facets, value } of data) {
    const regions = space.boundary(properFacets(geometry, facets));
    const gap = sub(value, leaf(field));
    const squares = yield* integralsOf(ws, space, [mul(gap, gap), mul(value, value)], regions, {
      ...quadrature,
      points,
    });
    missed += squares[0];
    size += squares[1];
  }
  if (missed <= 1e-26 * size) return { value: 0, drift: 0 };

  const unaccounted = (cause: string) =>
    `the solution misses the Dirichlet data, and their error cannot be bounded, since ${cause}`;
  try {
    const layers: { cutoff: Expr; mismatch: Expr }[] = [];
    for (const datum of data) layers.push(yield* layerOf(ws, field, datum, { ...quadrature, points }));
    const z = blended(layers);
    const drifting = entriesOf(problem.coefficients.b).every(isZero)
      ? ZERO
      : formula(problem, "dot(b, grad(z))^2", { z });
    const integrate = function* (count: number) {
      const squares = yield* elementSums(ws, space, energyForm(problem, space, z, z), { ...quadrature, points: count });
      const [drift] = yield* integralsOf(ws, space, [drifting], undefined, { ...quadrature, points: count });
      return { value: Math.sqrt(sumOf(squares)), squares, drift: Math.sqrt(drift) };
    };
    const { outcome, change, settled } = yield* untilSettled(
      yield* integrate(points),
      points + 2,
      noise,
      integrate,
      geometry.parametricDimension,
    );
    const jumps = !settled || data.some(({ value }) => mayJump(geometry, value)) || differWhereTheyMeet(geometry, data);
    return {
      ...outcome,
      value: outcome.value + change,
      caveat: jumps ? unaccounted("they may jump or be singular") : undefined,
    };
  } catch (error) {
    if (!hasCode(error, "not-finite")) throw error;
    return { value: 0, drift: 0, caveat: unaccounted("their formula is not finite inside the domain") };
  }
}
