// The total flux or force on each support.
import { groupedBy, largest, remembered, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { wholeFlux } from "../../equations/equation.js";
import { acousticTensor, inverseHeight } from "../../equations/nitsche.js";
import { strongForm } from "../../equations/strongForm.js";
import { compileLinearForm, integralsOf } from "../../forms/assemble.js";
import { componentShape } from "../../forms/data.js";
import { traceDofs } from "../../forms/dirichlet.js";
import type { Field, Numeric } from "../../forms/field.js";
import { constant, type Expr, isZero, sub } from "../../formula/expression.js";
import { functionValue, TEST } from "../../formula/frame.js";
import { asShape, entriesOf, identity, inner, mapValue, type Value } from "../../formula/value.js";
import { properFacets } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { highestDegree } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { weakConditions } from "../conditions.js";
import type { Setup } from "../setup.js";
import type { Supports } from "./supports.js";

/** The forces on the coefficients of a solution. */
interface Balance {
  /** A u - f. */
  readonly residual: Float64Array;
  /** The f. Without it, the reactions are not judged. */
  readonly load?: Float64Array;
  /** A constant that was taken off u for the residual. */
  readonly offset?: number;
  readonly supports?: Restraints;
}

type Restraints = Pick<Supports, "restraints" | "elimination">;

/** The reactions by the place of their condition in the user's list. */
class Totals {
  readonly byIndex = new Map<number, number[]>();

  constructor(private readonly space: Space) {}

  of(index: number): number[] {
    return remembered(this.byIndex, index, () => tabulate(this.space.components, () => 0));
  }

  /** Adds a force on one coefficient. */
  add(index: number, dof: number, force: number): void {
    const { size, unity } = this.space;
    this.of(index)[Math.floor(dof / size)] += force * (unity?.[dof % size] ?? 1);
  }
}

/** The flux of a solution through the boundary, if the equation is of second order. */
function fluxOf({ equation, data }: Setup, u: Value): Expr[] | undefined {
  if (equation.order !== 1) return undefined;
  const flux = wholeFlux(equation, u);
  if (flux) return entriesOf(flux);
  const v = functionValue(TEST, equation.components);
  return strongForm(sub(equation.form(u, v), equation.load(v)), equation.components, data.scope.frame)?.flux;
}

/** Moves the forces of the restraints from the residual to their totals. Those of ties are inner forces. */
function addRestraints({ restraints, elimination }: Restraints, residual: Float64Array, totals: Totals): void {
  const multipliers = elimination?.multipliers(residual);
  for (const { index, kind, conditions } of restraints) {
    if (kind !== "tie") totals.of(index);
    for (const condition of conditions) {
      const multiplier = multipliers?.get(condition) ?? 0;
      for (const [dof, factor] of condition.factors) {
        residual[dof] -= multiplier * factor;
        if (kind !== "tie") totals.add(index, dof, multiplier * factor);
      }
    }
  }
}

/**
 * Adds the residuals of the fixed dofs. Where parts share a dof, each first gets the flux through itself, tested with that
 * function. The Dirichlet conditions share what is left equally, so the sum of all reactions stays exact.
 */
function* addFixed(
  ws: Workspace,
  setup: Setup,
  field: Field,
  { restraints }: Restraints,
  residual: Float64Array,
  totals: Totals,
): Steps<void> {
  const { space } = field;
  const test = functionValue(TEST, space.components);
  const flux = fluxOf(setup, functionValue(field, space.components));
  // The initial condition and the axis have no place in the list, and bear nothing.
  const held = setup.conditions.essential.flatMap(({ index, ...condition }) =>
    index === undefined ? [] : [{ index, facets: condition.facets, dofs: new Set(traceDofs(space, condition)) }],
  );
  const holders = new Uint16Array(space.dofs);
  for (const { dofs } of held) for (const dof of dofs) holders[dof]++;
  const neighbours = restraints
    .filter(({ facets }) => facets.length > 0)
    .map(({ index, kind, facets }) => ({
      index: kind === "tie" ? undefined : index,
      facets,
      dofs: new Set(traceDofs(space, { facets, values: entriesOf(test) }).filter((dof) => holders[dof] > 0)),
    }));
  const parts = [...held, ...groupedBy(neighbours, ({ facets }) => facets).map(([first]) => first)];
  const sharers = new Uint16Array(space.dofs);
  for (const { dofs } of parts) for (const dof of dofs) sharers[dof]++;

  // At a node that is fixed in some components only, a restraint has had its share already.
  const isWhollyFixed = (dof: number) =>
    entriesOf(test).every((_, c) => holders[c * space.size + (dof % space.size)] > 0);
  const fluxes = ws.doubles(space.dofs);
  for (const [k, { index, facets, dofs }] of flux ? parts.entries() : []) {
    const shared = [...dofs].filter((dof) => sharers[dof] > 1 && (k < held.length || isWhollyFixed(dof)));
    if (shared.length === 0) continue;
    const regions = space.boundary(properFacets(space.geometry, facets));
    const integrand = inner(flux as Expr[], entriesOf(test)) as Expr;
    for (const dof of shared) fluxes[dof] = 0;
    yield* compileLinearForm(ws, space, [{ integrand, regions }], setup.quadrature)(fluxes);
    for (const dof of shared) {
      residual[dof] -= fluxes[dof];
      if (index !== undefined) totals.add(index, dof, fluxes[dof]);
    }
  }
  for (const { index, dofs } of held) {
    totals.of(index);
    for (const dof of dofs) totals.add(index, dof, residual[dof] / holders[dof]);
  }
}

/** A weak condition bears its terms, tested with 1. */
function* addWeak(ws: Workspace, { conditions, quadrature }: Setup, field: Field, totals: Totals): Steps<void> {
  const { space } = field;
  const u = functionValue(field, space.components);
  const units = identity(space.components).map((row) => asShape(row, componentShape(space.components)));
  for (const { imposes, facets, form, load } of weakConditions(conditions, space)) {
    if (imposes?.index === undefined) continue;
    const terms = units.map((v) => sub(load(v), form(u, v)));
    totals.byIndex.set(imposes.index, yield* integralsOf(ws, space, terms, space.boundary(facets), quadrature));
  }
}

/** By condition, about how much rounding changes its reaction. The flux is a difference of values, which keep 16 digits. */
function* roundingOf(
  ws: Workspace,
  { conditions, equation, data, nonlinear }: Setup,
  field: Field,
  offset: number,
): Steps<Map<number, number>> {
  const { space } = field;
  const noise = new Map<number, number>();
  if (!equation.flux || equation.order !== 1 || nonlinear) return noise;
  for (const { index, facets, values } of [
    ...conditions.essential,
    ...conditions.natural.flatMap(({ imposes }) => imposes ?? []),
  ]) {
    if (index === undefined || values.every((value) => !value || isZero(value))) continue;
    const size = data.scope.builtIn("p * rate * norm([Q * u])", {
      p: constant(4 * Number.EPSILON * highestDegree(space)),
      rate: inverseHeight(data),
      Q: acousticTensor(equation.flux, space.components),
      u: mapValue(functionValue(field, space.components), (entry) => sub(entry, constant(offset))),
    });
    const regions = space.boundary(properFacets(space.geometry, facets));
    noise.set(index, (yield* integralsOf(ws, space, [size as Expr], regions, { points: 1 }))[0]);
  }
  return noise;
}

/** The reactions in the order of the conditions, and warnings about those that cannot be trusted. */
export function* reactionsOf(
  ws: Workspace,
  setup: Setup,
  field: Field,
  { residual, load, offset = 0, supports = { restraints: [] } }: Balance,
): Steps<{ reactions: Numeric[]; warnings: string[] }> {
  const { space } = field;
  const totals = new Totals(space);
  const rest = residual.slice();
  addRestraints(supports, rest, totals);
  yield* addFixed(ws, setup, field, supports, rest, totals);
  yield* addWeak(ws, setup, field, totals);
  const listed = [...totals.byIndex].sort(([a], [b]) => a - b);
  const reactions = listed.map(([, total]) => (space.components === 1 ? total[0] : total));
  if (!load) return { reactions, warnings: [] };

  const noise = yield* roundingOf(ws, setup, field, offset);
  const sizes = new Map(listed.map(([index, total]) => [index, Math.hypot(...total)]));
  const isClear = (index: number, size: number) => size >= 100 * (noise.get(index) ?? 0);
  // The load of a weak condition is mostly its penalty, and says nothing about the forces.
  const hasPenalty = setup.conditions.natural.some(({ imposes }) =>
    imposes?.values.some((value) => value && !isZero(value)),
  );
  const loads = hasPenalty ? 0 : load.reduce((total, value) => total + Math.abs(value), 0);
  const typical = largest([loads, ...[...sizes].map(([index, size]) => (isClear(index, size) ? size : 0))]);
  const warnings: string[] = [];
  for (const [index, size] of sizes) {
    if (typical > 0 && !isClear(index, typical))
      warnings.push(
        `The reaction of boundary[${index}] is uncertain by about ${short(noise.get(index) ?? 0, 1)} from rounding, since the solution hardly varies there. Shift the data so that this value is 0.`,
      );
    const spot = supports.restraints.find((own) => own.index === index && own.facets.length === 0);
    const isSharp = setup.equation.order === 1 && space.geometry.parametricDimension > 1;
    if (spot && isSharp && size > 1e-3 * typical && typical > 0 && loads > 0)
      warnings.push(
        `boundary[${index}] bears a load on a single ${spot.kind}. The solution near it grows without bound as the mesh is refined, and so does the give of the support.`,
      );
  }
  return { reactions, warnings };
}
