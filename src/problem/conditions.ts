// The `boundary` list of a problem, as essential conditions and terms of the weak form.
import { tabulate } from "../base/arrays.js";
import { atPlace, refuse } from "../base/errors.js";
import { type Equation, exactOf } from "../equations/equation.js";
import { nitscheTerms } from "../equations/nitsche.js";
import { formTerms } from "../equations/userForm.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import type { Essential } from "../forms/dirichlet.js";
import { add, type Expr, ZERO } from "../formula/expression.js";
import { entriesOf, inner, isScalar, times, type Value, zipValues } from "../formula/value.js";
import { type BoundaryPart, facetsOf } from "../geometry/boundary.js";
import { properFacets } from "../geometry/domain.js";
import type { Interface } from "../geometry/topology.js";
import { periodicPairs } from "./periodic.js";
import type { ConditionSpec, DirichletData } from "./schema/boundary.js";

/** A Dirichlet condition, with its place in the user's list. */
type Held = Essential & { readonly index?: number };

/** Terms on a part of the boundary. */
export interface Natural {
  readonly facets: readonly number[];
  form(u: Value, v: Value): Expr;
  load(v: Value): Expr;
  readonly nonlinear?: boolean;
  /** What the flux of a solution u should be there, where that is known. */
  flux?(u: Value): Value;
  /** The Dirichlet condition that the terms impose weakly. */
  readonly imposes?: Held;
  /** Whether the terms only couple patches to each other, and so hold no body in place. */
  readonly ties?: boolean;
  /** What they add to the squared norm of an error, if not form(e, e). */
  square?(e: Value): Expr;
}

export interface Conditions {
  /** In the order of the list. */
  readonly essential: readonly Held[];
  readonly natural: readonly Natural[];
  readonly periodic: readonly Interface[];
}

/** A condition has keys of exactly one of these groups. */
const KINDS = [
  ["dirichlet"],
  ["neumann"],
  ["robin"],
  ["clamped"],
  ["simplySupported"],
  ["periodic"],
  ["bilinear", "linear", "residual"],
] as const;

export function dirichletValues(
  data: Data,
  given: DirichletData,
  place: string,
  components: number,
): (Expr | undefined)[] {
  if (!Array.isArray(given) || !given.includes(null))
    return entriesOf(data.shaped(given as Coefficient, place, componentShape(components)));
  if (given.length !== components) refuse(place, `expected ${components} components, but got ${given.length}.`);
  return given.map((item: Coefficient | null, c) => {
    if (item === "exact") return entriesOf(data.shaped(item, place, componentShape(components)))[c];
    return item === null ? undefined : data.scalar(item, `${place}[${c}]`);
  });
}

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
      ? zipValues(flux(exact), times(coefficient, exact), add)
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

const mentionsRest = (part?: BoundaryPart): boolean =>
  part === "rest" || (Array.isArray(part) && part.some(mentionsRest));

/** The facets of each condition, and those opposite. "rest" stands for the ones that no other condition names. */
function partsOf(specs: readonly ConditionSpec[], data: Data): number[][][] {
  const resolve = (rest: readonly number[]) =>
    specs.map((spec, k) =>
      (["on", "periodic"] as const).map((key) =>
        atPlace(`boundary[${k}].${key}`, () => facetsOf(data.geometry, spec[key] ?? [], data.scope, rest)),
      ),
    );
  const parts = resolve([]);
  const taken = new Set(parts.flat(2));
  return specs.some(({ on, periodic }) => mentionsRest(on) || mentionsRest(periodic))
    ? resolve(data.geometry.outerFacets.filter((facet) => !taken.has(facet)))
    : parts;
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
  if (moment !== undefined && (clamped ?? spec.periodic) !== undefined)
    refuse(`${place}.moment`, `it has no effect on a side that is ${kinds[0]}.`);
}

export function conditionsFor(
  specs: readonly ConditionSpec[],
  equation: Equation,
  data: Data,
  warnings: string[],
): Conditions {
  const { geometry } = data;
  const { components } = equation;
  const essential: Essential[] = [];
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
    if (facets.length === 0) warnings.push(`${place} has no effect: it names no part of the boundary.`);
    const sides = properFacets(geometry, facets);
    for (const key of ["dirichlet", "clamped", "simplySupported"] as const) {
      if (spec[key] === undefined) continue;
      const values = dirichletValues(data, spec[key], `${place}.${key}`, components);
      const fixed = all.filter((c) => values[c]);
      claim(index, facets, fixed.length === components ? [...fixed, -1] : fixed, true);
      const condition = { facets, values, normalDerivative: clamped !== undefined, index };
      if (spec.nitsche && equation.flux) {
        const terms = nitscheTerms(data, equation.flux, values, spec.nitsche === true ? 10 : spec.nitsche);
        natural.push({ facets: sides, ...terms, imposes: condition });
      } else essential.push(condition);
    }
    if (spec.periodic !== undefined) {
      claim(index, [...facets, ...opposite], [...all, -1], true);
      periodic.push(...atPlace(`${place}.periodic`, () => periodicPairs(geometry, facets, opposite, components)));
    }
    if ((neumann ?? robin) !== undefined) claim(index, sides, [-1], false);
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
  return { essential, natural, periodic };
}
