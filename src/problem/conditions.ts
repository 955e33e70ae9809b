// The `boundary` list of a problem, as essential conditions and terms of the weak form.
import { tabulate } from "../base/arrays.js";
import { atPlace } from "../base/errors.js";
import { type Equation, exactOf, refuse } from "../equations/equation.js";
import { add, type Expr, ZERO } from "../formula/expression.js";
import { entriesOf, inner, isScalar, times, type Value, zipValues } from "../formula/value.js";
import { type Coefficient, componentShape, type Data } from "../forms/coefficient.js";
import type { Essential } from "../forms/dirichlet.js";
import { type BoundaryPart, facetsOf } from "../geometry/boundary.js";
import type { ConditionSpec, DirichletData } from "./schema/boundary.js";

/** Terms on a part of the boundary. */
export interface Natural {
  readonly facets: readonly number[];
  form(u: Value, v: Value): Expr;
  load(v: Value): Expr;
  /** What the flux of a solution u should be there, where that is known. */
  flux?(u: Value): Value;
}

export interface Conditions {
  /** In the order of the list. */
  readonly essential: readonly Essential[];
  readonly natural: readonly Natural[];
}

const KINDS = ["dirichlet", "neumann", "robin"] as const;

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
  if (!flux) refuse(place, "this equation has no flux, so the condition has no meaning for it.");
  const exact = given === "exact" ? exactOf(data, components) : undefined;
  const value = exact
    ? zipValues(flux(exact), times(coefficient, exact), add)
    : data.shaped(given, place, componentShape(components));
  return {
    facets,
    form: (u, v) => inner(times(coefficient, u), v) as Expr,
    load: (v) => inner(value, v) as Expr,
    flux: (u) => data.scope.builtIn("value - held", { value, held: times(coefficient, u) }),
  };
}

const mentionsRest = (part: BoundaryPart): boolean =>
  part === "rest" || (Array.isArray(part) && part.some(mentionsRest));

/** The facets of each condition. "rest" stands for those that no other condition names. */
function partsOf(specs: readonly ConditionSpec[], data: Data): number[][] {
  const resolve = (rest: readonly number[]) =>
    specs.map(({ on }, k) => atPlace(`boundary[${k}].on`, () => facetsOf(data.geometry, on, data.scope, rest)));
  const parts = resolve([]);
  const taken = new Set(parts.flat());
  return specs.some(({ on }) => mentionsRest(on))
    ? resolve(data.geometry.outerFacets.filter((facet) => !taken.has(facet)))
    : parts;
}

export function conditionsFor(
  specs: readonly ConditionSpec[],
  equation: Equation,
  data: Data,
  warnings: string[],
): Conditions {
  const { geometry } = data;
  const { components } = equation;
  const [essential, natural]: [Essential[], Natural[]] = [[], []];
  const claims = new Map<string, { index: number; fixes: boolean }>();
  /** Refuses a condition that would make another one idle. */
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
  for (const [index, facets] of partsOf(specs, data).entries()) {
    const [spec, place] = [specs[index], `boundary[${index}]`];
    const { dirichlet, neumann, robin } = spec;
    const kinds = KINDS.filter((kind) => spec[kind] !== undefined);
    if (kinds.length !== 1)
      refuse(place, `expected exactly one of ${KINDS.join(", ")}, but got ${kinds.join(" and ") || "none"}.`);
    if ([dirichlet, neumann, robin?.value].flat().includes("exact") && !data.defines("exact"))
      refuse(place, `"exact" needs the key "exact" in the problem.`);
    if (facets.length === 0) warnings.push(`${place} has no effect: it names no part of the boundary.`);
    if (dirichlet !== undefined) {
      const values = dirichletValues(data, dirichlet, `${place}.dirichlet`, components);
      const fixed = tabulate(components, (c) => c).filter((c) => values[c]);
      claim(index, facets, fixed.length === components ? [...fixed, -1] : fixed, true);
      essential.push({ facets, values });
      continue;
    }
    const sides = facets.filter((facet) => !geometry.collapsedFacets.has(facet));
    claim(index, sides, [-1], false);
    if (neumann !== undefined) natural.push(robinCondition(equation, data, sides, `${place}.neumann`, ZERO, neumann));
    if (robin) {
      const given = data.value(robin.coefficient, `${place}.robin.coefficient`);
      const coefficient = isScalar(given)
        ? given
        : data.shaped(robin.coefficient, `${place}.robin.coefficient`, components > 1 ? [components, components] : []);
      natural.push(robinCondition(equation, data, sides, `${place}.robin.value`, coefficient, robin.value ?? 0));
    }
  }
  return { essential, natural };
}
