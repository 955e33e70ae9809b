// The `boundary` list of a problem, as essential conditions and terms of the weak form.
import { tabulate } from "../base/arrays.js";
import { atPlace, refuse, unsupported } from "../base/errors.js";
import { type Equation, exactOf, wholeFlux } from "../equations/equation.js";
import { holdComponents, holdNormal, nitscheTerms } from "../equations/nitsche.js";
import { formTerms } from "../equations/userForm.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import { add, type Expr, ZERO } from "../formula/expression.js";
import { spatialDimension } from "../formula/frame.js";
import { inner, isScalar, times, type Value, zipValues } from "../formula/value.js";
import { axisFacets } from "../geometry/axisymmetry.js";
import { properFacets } from "../geometry/domain.js";
import type { Interface } from "../geometry/topology.js";
import { type ConditionContext, isOnSpot, pairedParts, partsOf, spotOf, withNamedPoints } from "./conditionParts.js";
import { type Conditions, dirichletValues, type Held, type Natural, type Spot, type TiedParts } from "./conditions.js";
import { tractionOf } from "./loads.js";
import type { ConditionSpec } from "./schema/boundary.js";

/** A condition has keys of exactly one of these groups. */
const KINDS = [
  ["dirichlet"],
  ["neumann", "force", "pressure", "torque"],
  ["slip"],
  ["robin"],
  ["clamped"],
  ["simplySupported"],
  ["periodic"],
  ["bilinear", "linear", "residual"],
] as const;

/** flux + coefficient u = value. */
function robinCondition(
  equation: Equation,
  data: Data,
  facets: number[],
  place: string,
  coefficient: Value,
  given: Coefficient,
): Natural {
  const { components, flux } = equation;
  const exact = given === "exact" ? exactOf(data, components) : undefined;
  if (exact && !flux)
    refuse(place, `this equation has no flux to take from "exact". Write it out, such as "dn(exact)".`);
  const value =
    exact && flux
      ? zipValues(wholeFlux(equation, exact) as Value, times(coefficient, exact), add)
      : data.shaped(given, place, componentShape(components));
  return {
    facets,
    form: (u, v) => inner(times(coefficient, u), v) as Expr,
    load: (v) => inner(value, v) as Expr,
    flux: (u) => data.scope.builtIn("value - held", { value, held: times(coefficient, u) }),
  };
}

/** The terms in grad(v) of a fourth-order equation: a given bending moment, or all that the exact solution has. */
function momentCondition(
  { couple }: Equation,
  data: Data,
  facets: number[],
  place: string,
  given: Coefficient,
): Natural {
  if (!couple) refuse(place, `only "plate" and "biharmonic" have a bending moment.`);
  const exact = given === "exact" ? exactOf(data, 1) : undefined;
  const value = exact ? couple(exact) : data.scope.builtIn("-m * n", { m: data.scalar(given, place) });
  return { facets, form: () => ZERO, load: (v) => data.scope.builtIn("dot(value, grad(v))", { value, v }) as Expr };
}

function checkKeys(spec: ConditionSpec, place: string, equation: Equation, data: Data): void {
  const { dirichlet, neumann, robin, clamped, simplySupported, moment } = spec;
  const kinds = KINDS.flatMap((keys) => keys.find((key) => spec[key] !== undefined) ?? []);
  if (kinds.length > 1 || (kinds.length === 0 && moment === undefined))
    refuse(
      place,
      `expected exactly one of ${KINDS.map(([key]) => key).join(", ")}, but got ${kinds.join(" and ") || "none"}.`,
    );
  if (
    [dirichlet, neumann, robin?.value, clamped, simplySupported, moment].flat().includes("exact") &&
    !data.defines("exact")
  )
    refuse(place, `"exact" needs the key "exact" in the problem.`);
  if ((clamped ?? simplySupported) !== undefined && equation.order < 2)
    refuse(`${place}.${kinds[0]}`, `this is for fourth-order equations. Use "dirichlet".`);
  if (spec.nitsche && (dirichlet === undefined || !equation.flux || equation.order > 1))
    refuse(
      `${place}.nitsche`,
      `this is for "dirichlet" with the equation "poisson", "heat" or "elasticity". Leave it out.`,
    );
  const vectorKey = (["pressure", "torque", "slip"] as const).find((key) => spec[key] !== undefined);
  if (vectorKey && (equation.components !== spatialDimension(data.scope.frame) || equation.order !== 1))
    refuse(`${place}.${vectorKey}`, `this is for a displacement, as in "elasticity". Use "neumann" or "dirichlet".`);
  if (spec.slip && !equation.flux) refuse(`${place}.slip`, `this needs the traction of "elasticity".`);
  if (moment !== undefined && (clamped ?? spec.periodic) !== undefined)
    refuse(`${place}.moment`, `it has no effect on a side that is ${kinds[0]}.`);
}

export function conditionsFor(
  list: readonly ConditionSpec[],
  equation: Equation,
  data: Data,
  warnings: string[],
  context: ConditionContext,
): Conditions {
  const { geometry } = data;
  const specs = list.map((spec) => withNamedPoints(spec, geometry));
  const { components } = equation;
  const essential: Held[] = [];
  const tied: TiedParts[] = [];
  const spots: Spot[] = [];
  const natural: Natural[] = [];
  const periodic: Interface[] = [];
  const claims = new Map<string, { index: number; fixes: boolean }>();
  /** Refuses a condition that would override another on the same facets. The component -1 stands for the side as a whole. */
  const claim = (index: number, facets: readonly number[], owned: readonly number[], fixes: boolean) => {
    for (const facet of facets) {
      for (const c of owned) {
        const other = claims.get(`${facet} ${c}`);
        if (other && (other.fixes || fixes)) {
          refuse(
            `boundary[${index}].on`,
            `${geometry.facetName(facet)} has a condition already, in boundary[${other.index}]. Name it once; "rest" stands for all that no other condition names.`,
          );
        }
        claims.set(`${facet} ${c}`, { index, fixes });
      }
    }
  };
  const all = tabulate(components, (c) => c);
  for (const [index, [facets, opposite]] of partsOf(specs, data).entries()) {
    const spec = specs[index];
    const place = `boundary[${index}]`;
    const { neumann, robin, clamped } = spec;
    checkKeys(spec, place, equation, data);
    if (isOnSpot(spec)) {
      if (!context.canTie)
        unsupported(
          `${place}.on`,
          "conditions at points and edges are for stationary problems with Galerkin's method. Name a side, or use pointLoads.",
        );
      spots.push(spotOf(spec, index, equation, data));
      continue;
    }
    if (facets.length === 0) warnings.push(`${place} has no effect: it names no part of the boundary.`);
    const sides = properFacets(geometry, facets);
    for (const key of ["dirichlet", "clamped", "simplySupported"] as const) {
      if (spec[key] === undefined) continue;
      const values = dirichletValues(data, spec[key], `${place}.${key}`, components);
      const fixed = all.filter((c) => values[c]);
      claim(index, facets, fixed.length === components ? [...fixed, -1] : fixed, true);
      const condition = { facets, values, normalDerivative: clamped !== undefined, index };
      if (spec.nitsche && equation.flux) {
        const terms = nitscheTerms(
          data,
          equation,
          holdComponents(values),
          spec.nitsche === true ? undefined : spec.nitsche,
        );
        natural.push({ facets: sides, ...terms, imposes: condition });
      } else essential.push(condition);
    }
    if (spec.periodic !== undefined) {
      claim(index, [...facets, ...opposite], [...all, -1], true);
      const paired = atPlace(`${place}.periodic`, () =>
        pairedParts({ index, facets, opposite }, equation, geometry, context),
      );
      if (Array.isArray(paired)) periodic.push(...paired);
      else tied.push(paired);
    }
    if (spec.slip) {
      claim(index, sides, all, true);
      const hold = holdNormal(data);
      natural.push({
        facets: sides,
        ...nitscheTerms(data, equation, hold),
        imposes: { facets: sides, values: [], index },
        slips: true,
      });
    }
    const hasLoad = (spec.force ?? spec.pressure ?? spec.torque) !== undefined;
    if (hasLoad || (neumann ?? robin) !== undefined) claim(index, sides, [-1], false);
    if (hasLoad) {
      const traction = tractionOf(spec, place, sides, equation, data, context.integrals);
      natural.push({ facets: sides, form: () => ZERO, load: (v) => inner(traction, v) as Expr, flux: () => traction });
    }
    if (neumann !== undefined) natural.push(robinCondition(equation, data, sides, `${place}.neumann`, ZERO, neumann));
    if (robin) {
      const given = data.value(robin.coefficient, `${place}.robin.coefficient`);
      const coefficient = isScalar(given)
        ? given
        : data.shaped(robin.coefficient, `${place}.robin.coefficient`, components > 1 ? [components, components] : []);
      natural.push(robinCondition(equation, data, sides, `${place}.robin.value`, coefficient, robin.value ?? 0));
    }
    const manufactured =
      equation.couple && [spec.dirichlet, spec.simplySupported, neumann, robin?.value].includes("exact");
    if (spec.moment !== undefined || manufactured)
      natural.push(momentCondition(equation, data, sides, `${place}.moment`, spec.moment ?? "exact"));
    if ((spec.bilinear ?? spec.linear ?? spec.residual) !== undefined)
      natural.push({ facets: sides, ...formTerms(spec, data, place, components) });
  }
  const axis = axisFacets(geometry);
  for (const c of equation.vanishesOnAxis ?? []) {
    const facets = axis.filter((facet) => !essential.some((own) => own.values[c] && own.facets.includes(facet)));
    if (facets.length > 0) essential.push({ facets, values: all.map((k) => (k === c ? ZERO : undefined)) });
  }
  for (const { index, facets, values } of essential) {
    const holdsAxis = values.some((value, c) => value && !equation.vanishesOnAxis?.includes(c));
    if (holdsAxis && facets.some((facet) => axis.includes(facet)))
      warnings.push(
        `boundary[${index}] holds the axis. That is a line inside the body, whose hold weakens as the mesh is refined.`,
      );
  }
  return { essential, natural, periodic, tied, spots };
}
