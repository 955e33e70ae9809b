// The problems that have functional error bounds (Repin 2008; Kleiss, "Efficient solution strategies in isogeometric
// analysis", 2013).
import type { Steps } from "../../base/steps.js";
import { elementIntegrals } from "../../forms/assemble.js";
import type { Integral } from "../../forms/job.js";
import type { Quadrature } from "../../forms/quadrature.js";
import type { Expr } from "../../formula/expression.js";
import type { Scope } from "../../formula/scope.js";
import { isScalar, type Value } from "../../formula/value.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Region } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";

/** The coefficients of -div(A grad u) + b . grad u + c u = f, with A symmetric. */
export interface DiffusionCoefficients {
  readonly A: Value;
  readonly b: Value;
  readonly c: Expr;
  readonly f: Value;
}

export interface DiffusionProblem {
  readonly geometry: PatchGeometry;
  readonly scope: Scope;
  readonly coefficients: DiffusionCoefficients;
  readonly dirichlet: readonly { readonly facets: readonly number[]; readonly value: Expr }[];
  /** The natural conditions A grad u . n + alpha u = g. They cover each side once that is neither Dirichlet nor collapsed. */
  readonly natural: readonly { readonly facets: readonly number[]; readonly alpha: Expr; readonly g: Expr }[];
}

/** A formula in the coefficients, in which `Ai` is the inverse of A. */
export function formula(
  { scope, coefficients }: DiffusionProblem,
  text: string,
  names: Readonly<Record<string, Value>> = {},
): Expr {
  const Ai = () => scope.builtIn(isScalar(coefficients.A) ? "1 / A" : "inv(A)", { A: coefficients.A });
  return scope.builtIn(text, { ...coefficients, Ai, ...names }) as Expr;
}

/** The integrals of an integrand in the domain, and of one on the natural sides, which may use `alpha` and `g`. */
export function overDomainAndSides(
  problem: DiffusionProblem,
  space: Space,
  inside: string,
  onSides: string,
  names: Readonly<Record<string, Value>>,
): Integral[] {
  const sides = problem.natural.map(({ facets, alpha, g }) => ({
    integrand: formula(problem, onSides, { ...names, alpha, g }),
    regions: space.boundary(facets),
  }));
  return [{ integrand: formula(problem, inside, names) }, ...sides];
}

/** The inner product whose norm the bounds are in. */
export function energyForm(problem: DiffusionProblem, space: Space, u: Value, v: Value): Integral[] {
  return overDomainAndSides(problem, space, "dot(A * grad(u), grad(v)) + c * u * v", "alpha * u * v", { u, v });
}

/** The sum of some integrals, element by element. */
export function* elementSums(
  ws: Workspace,
  space: Space,
  integrals: readonly { integrand: Expr; regions?: readonly Region[] }[],
  quadrature: Quadrature,
): Steps<Float64Array> {
  const total = new Float64Array(space.elements);
  for (const { integrand, regions } of integrals) {
    const [own] = yield* elementIntegrals(ws, space, [integrand], regions, quadrature);
    for (let e = 0; e < total.length; e++) total[e] += own[e];
  }
  return total;
}

/** A value computed with ever finer quadrature, and how much the last refinement changed it. */
interface Settled<T> {
  readonly outcome: T;
  readonly change: number;
  readonly settled: boolean;
}

/** Integrals count as accurate when a finer rule changes their figure by less than this share. */
const ACCURATE = 2e-3;

/** Repeats an integration with more and more Gauss points, starting from `points`, until its `value` settles or is below `noise`. */
export function* untilSettled<T extends { value: number }>(
  first: T,
  points: number,
  noise: number,
  integrate: (points: number) => Steps<T>,
  dimension: number,
): Steps<Settled<T>> {
  for (let before = first; ; points = Math.ceil(1.5 * points)) {
    const outcome = yield* integrate(points);
    const change = Math.abs(outcome.value - before.value);
    const settled = change <= ACCURATE * outcome.value + noise;
    if (settled || points >= (dimension > 2 ? 12 : 24)) return { outcome, change, settled };
    before = outcome;
  }
}
