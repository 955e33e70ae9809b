// The `boundary` list of a problem, as essential conditions and terms of the weak form.
import { tabulate } from "../base/arrays.js";
import { atPlace, hasCode, refuse, unsupported } from "../base/errors.js";
import { type Equation, exactOf, wholeFlux } from "../equations/equation.js";
import { holdComponents, holdNormal, nitscheTerms } from "../equations/nitsche.js";
import { formTerms } from "../equations/userForm.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import type { Essential } from "../forms/dirichlet.js";
import { add, type Expr, ZERO } from "../formula/expression.js";
import { spatialDimension } from "../formula/frame.js";
import { entriesOf, inner, isScalar, times, type Value, zipValues } from "../formula/value.js";
import { axisFacets } from "../geometry/axisymmetry.js";
import { type BoundaryPart, facetsOf } from "../geometry/boundary.js";
import type { Point } from "../geometry/box.js";
import { properFacets } from "../geometry/domain.js";
import { type EdgePiece, nearestEdge } from "../geometry/edges.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Interface } from "../geometry/topology.js";
import type { Space } from "../spaces/space.js";
import { totalOf, tractionOf } from "./loads.js";
import type { PartIntegrals } from "./partIntegrals.js";
import { periodicPairs, type RigidMap, rigidMapBetween } from "./periodic.js";
import { type ConditionSpec, type DirichletData, isSpotSpec, type SpotSpec } from "./schema/boundary.js";

/** A Dirichlet condition, with its place in the user's list. */
export type Held = Essential & { readonly index?: number };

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
  /** Whether they hold the normal component alone. Nodal spaces do that at their nodes instead. */
  readonly slips?: boolean;
  /** Whether the terms only couple patches to each other, and so hold no body in place. */
  readonly ties?: boolean;
  /** What they add to the squared norm of an error, if not form(e, e). */
  square?(e: Value): Expr;
}

/** A support or a load on points, or on edges of a solid. */
export interface Spot {
  /** Its place in the user's list. */
  readonly index: number;
  readonly points: readonly Point[];
  readonly edges: readonly EdgePiece[];
  /** For a support: the values. A component without one stays free. */
  readonly values?: readonly (Expr | undefined)[];
  /** For a load: the total force. */
  readonly force?: Value;
}

/** Periodic parts that the space does not join by itself. Their coefficients are tied by constraints. */
export interface TiedParts {
  readonly index: number;
  readonly facets: readonly number[];
  readonly opposite: readonly number[];
  readonly map: RigidMap;
}

export interface Conditions {
  /** In the order of the list. */
  readonly essential: readonly Held[];
  readonly natural: readonly Natural[];
  /** Periodic sides that the space joins. */
  readonly periodic: readonly Interface[];
  readonly tied: readonly TiedParts[];
  readonly spots: readonly Spot[];
}

/** The conditions that enter the weak form on a space. */
export function weakConditions({ natural }: Conditions, space: Space): readonly Natural[] {
  return space.nodal ? natural.filter(({ slips }) => !slips) : natural;
}

/** What the problem around a list of conditions offers them. */
export interface ConditionContext {
  readonly integrals: PartIntegrals;
  /** Whether its method takes constraints that couple coefficients. */
  readonly canTie: boolean;
  /** Whether its space can join sides of patches. */
  readonly canJoin: boolean;
}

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

function mentions(part: unknown, word: string): boolean {
  return Array.isArray(part) ? part.some((item) => mentions(item, word)) : part === word;
}

const spotSpecsOf = ({ on }: ConditionSpec): SpotSpec[] => [on].flat().filter(isSpotSpec);

function spotOf(spec: ConditionSpec, index: number, { components }: Equation, data: Data): Spot {
  const place = `boundary[${index}]`;
  const other = Object.entries(spec).find(
    ([key, value]) => value !== undefined && !["on", "dirichlet", "force"].includes(key),
  );
  if (other) refuse(`${place}.${other[0]}`, `a point or an edge takes "dirichlet" or "force" only.`);
  const specs = spotSpecsOf(spec);
  const points = specs.flatMap((own) => ("point" in own ? [own.point] : []));
  const edges = specs.flatMap((own) =>
    "edge" in own ? atPlace(`${place}.on`, () => nearestEdge(data.geometry, own.edge)) : [],
  );
  const spot = { index, points, edges };
  if (spec.dirichlet !== undefined)
    return { ...spot, values: dirichletValues(data, spec.dirichlet, `${place}.dirichlet`, components) };
  if (points.length > 0 && edges.length > 0)
    refuse(`${place}.on`, "a force cannot be spread over both points and edges. Give each its own condition.");
  return { ...spot, force: totalOf(data, spec.force ?? 0, `${place}.force`, componentShape(components)) };
}

/** Joins periodic parts in the space where that is possible, and else ties them. */
function pairedParts(
  { facets, opposite, index }: Omit<TiedParts, "map">,
  { components, order }: Equation,
  geometry: Geometry,
  { canJoin, canTie, integrals }: ConditionContext,
): Interface[] | TiedParts {
  const mayTie = canTie && order < 2 && !geometry.axisymmetric;
  try {
    if (canJoin || !mayTie) return periodicPairs(geometry, facets, opposite, components);
  } catch (error) {
    if (!mayTie || !hasCode(error, "invalid-problem")) throw error;
  }
  return { index, facets, opposite, map: rigidMapBetween(geometry, integrals, facets, opposite) };
}

/** The facets of each condition, and those opposite. "rest" stands for the ones that no other condition names. */
function partsOf(specs: readonly ConditionSpec[], data: Data): number[][][] {
  // The axis of a body of revolution is inside it, so it is in a part only if it is named.
  const axis = new Set(axisFacets(data.geometry));
  const select = (part: BoundaryPart, rest: readonly number[]) => {
    const facets = facetsOf(data.geometry, part, data.scope, rest);
    return mentions(part, "all") ? facets.filter((facet) => !axis.has(facet)) : facets;
  };
  const resolve = (spec: ConditionSpec, k: number, rest: readonly number[]) =>
    (["on", "periodic"] as const).map((key) => {
      const part = spotSpecsOf(spec).length > 0 ? [] : ((spec[key] ?? []) as BoundaryPart);
      return atPlace(`boundary[${k}].${key}`, () => select(part, rest));
    });
  const parts = specs.map((spec, k) => resolve(spec, k, []));
  const taken = new Set(parts.flat(2));
  const rest = data.geometry.outerFacets.filter((facet) => !taken.has(facet) && !axis.has(facet));
  return specs.map((spec, k) => (mentions([spec.on, spec.periodic], "rest") ? resolve(spec, k, rest) : parts[k]));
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
  specs: readonly ConditionSpec[],
  equation: Equation,
  data: Data,
  warnings: string[],
  context: ConditionContext,
): Conditions {
  const { geometry } = data;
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
    if (spotSpecsOf(spec).length > 0) {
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
