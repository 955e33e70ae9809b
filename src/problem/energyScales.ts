// What turns error indicators into energies, for the key `accuracy`.
import type { Measurement } from "../adapt/accuracy.js";
import { largest, sumOf } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { cellSizeField, elementIntegrals, integralsOf } from "../forms/assemble.js";
import { Field } from "../forms/field.js";
import type { FieldSource } from "../forms/fieldSource.js";
import { bilinearTerms } from "../forms/terms.js";
import { constant, type Expr, leaf, mul, ONE, sub, sum, unary, ZERO } from "../formula/expression.js";
import { functionValue, TEST } from "../formula/frame.js";
import { inner } from "../formula/value.js";
import { properFacets } from "../geometry/domain.js";
import type { Workspace } from "../kernels/workspace.js";
import { linearised } from "../solvers/nonlinear.js";
import { highestDegree } from "../spaces/functions.js";
import type { Setup } from "./setup.js";
import type { Solution } from "./solution.js";

/** The mean coefficient of the highest derivatives on each element: the conductivity, or about the elastic modulus. */
export function* stiffnessOf(ws: Workspace, { equation }: Setup, u: FieldSource): Steps<Float64Array> {
  const { components, order, plainForm = equation.form } = equation;
  const integrand = plainForm(functionValue(u, components), functionValue(TEST, components));
  const diagonal = bilinearTerms(linearised([{ integrand }], u)[0].integrand).filter(
    ({ test, trial }) =>
      test.derivative.length === order &&
      test.component === trial?.component &&
      `${test.derivative}` === `${trial.derivative}`,
  );
  const mean = mul(
    constant(1 / (diagonal.length || 1)),
    sum(diagonal.map(({ coefficient }) => unary("abs", coefficient))),
  );
  const [integrals, measures] = yield* elementIntegrals(ws, u.space, [mean, ONE], undefined, { points: 2 });
  const stiffness = integrals.map((integral, e) => integral / measures[e]);
  const floor = 1e-30 * largest(stiffness) || 1;
  return stiffness.map((own) => Math.max(own, floor));
}

/** Adds what the solution misses of its Dirichlet data to the squared indicators, as the energy of a layer of one element. */
export function* addDataMisfits(
  ws: Workspace,
  { conditions }: Setup,
  u: FieldSource,
  stiffness: Float64Array,
  squares: Float64Array,
): Steps<void> {
  const { space } = u;
  const sizes = cellSizeField(ws, space).coefficients;
  // The other indicators overestimate the error by about this much.
  const factor = 10 * highestDegree(space) ** 2;
  for (const { facets, values } of [
    ...conditions.essential,
    ...conditions.natural.flatMap(({ imposes }) => imposes ?? []),
  ]) {
    if (values.every((value) => !value || value.op === "const")) continue;
    const misfits = values.map((value, c) => (value ? sub(leaf(u, c), value) : ZERO));
    const regions = space.boundary(properFacets(space.geometry, facets));
    const [integrals] = yield* elementIntegrals(ws, space, [inner(misfits, misfits) as Expr], regions, { extra: 2 });
    for (const [e, integral] of integrals.entries()) squares[e] += (factor * stiffness[e] * integral) / sizes[e];
  }
}

/** The energy of the change from the step before, and the squared estimate that rounding alone would give. */
export function* energyScales(
  ws: Workspace,
  setup: Setup,
  { field, eigenvalues }: Solution,
  before: Float64Array | undefined,
): Steps<Pick<Measurement, "change" | "negligible">> {
  const { space, coefficients } = field;
  const { equation, quadrature, nonlinear } = setup;
  if (eigenvalues) return {};
  const u = functionValue(field, space.components);
  const stiffness = yield* stiffnessOf(ws, setup, field);
  const sizes = cellSizeField(ws, space).coefficients;
  const [squares] = yield* elementIntegrals(ws, space, [inner(u, u) as Expr], undefined, { points: 2 });
  const negligible =
    1e-26 * sumOf(squares.map((square, e) => (stiffness[e] * square) / sizes[e] ** (2 * equation.order)));
  if (!before || nonlinear) return { negligible };
  const step = new Field(
    space,
    coefficients.map((value, dof) => value - before[dof]),
  );
  const difference = functionValue(step, space.components);
  const [change] = yield* integralsOf(
    ws,
    space,
    [(equation.plainForm ?? equation.form)(difference, difference)],
    undefined,
    quadrature,
  );
  return { negligible, change: Math.abs(change) };
}
