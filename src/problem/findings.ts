// The integrals, means and extrema that a problem asks for. They are found on parts of the domain, such as slabs, and then merged.
import { groupedBy } from "../base/arrays.js";
import { atPlace, refuse } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { pointText } from "../base/wording.js";
import { integralsOf } from "../forms/assemble.js";
import { extremaOf, inShape, type LocatedPeak, type Peak, type Range, rangesOf } from "../forms/extrema.js";
import type { Field } from "../forms/field.js";
import { accurate } from "../forms/quadrature.js";
import { type Expr, ONE } from "../formula/expression.js";
import { entriesOf, shapeOf, type Value } from "../formula/value.js";
import { facetsOf } from "../geometry/boundary.js";
import { properFacets } from "../geometry/domain.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Request, requestsIn } from "./requests.js";
import type { Result } from "./result.js";
import type { CheckedProblem } from "./schema/problem.js";
import type { Setup } from "./setup.js";
import { singularityAt } from "./singularities.js";

/** A request that is ready to evaluate. */
export interface Question extends Pick<Request, "key" | "name" | "place"> {
  readonly value: Value;
  /** The whole domain by default. */
  readonly facets?: readonly number[];
}

/** A peak, and in words the singular place that it lies on. */
export interface JudgedPeak extends Peak {
  readonly singularity?: string;
}

/** The answer to a question on one part of the domain, as plain data. */
export interface Finding extends Pick<Request, "key" | "name" | "place"> {
  readonly shape: readonly number[];
  /** The integral of each entry. For a mean, the measure comes last. */
  readonly totals: readonly number[];
  /** For extrema: the range of each entry. */
  readonly ranges: readonly Range<JudgedPeak>[];
}

export const NO_MEASURE = "this part has no length or area, so it has no mean and no extrema. Choose another.";

/** The integrals, means and extrema of a problem, as formulas in a field. Bad ones are refused. */
export function questionsOf({ problem, geometry }: Setup, field: Field): Question[] {
  const names = field.names();
  return requestsIn(problem).map(({ key, name, place, on, of }) => {
    const value = names.value(of, place);
    if (on === undefined) return { key, name, place, value };
    const named = atPlace(`${place}.on`, () => facetsOf(geometry, on, names.scope));
    const facets = properFacets(geometry, named);
    if (facets.length === 0 && key !== "integrals") refuse(`${place}.on`, NO_MEASURE);
    return { key, name, place, value, facets };
  });
}

/** How a method integrates and searches. */
export interface Evaluator {
  integrals(exprs: readonly Expr[]): Steps<number[]>;
  ranges(exprs: readonly Expr[]): Steps<Range<LocatedPeak>[]>;
  singularityAt(expr: Expr, peak: LocatedPeak): Steps<string | undefined>;
}

export function* findingBy(evaluator: Evaluator, { key, name, place, value }: Question): Steps<Finding> {
  const exprs = entriesOf(value);
  const empty = { key, name, place, shape: shapeOf(value), totals: [], ranges: [] };
  if (key !== "extrema")
    return { ...empty, totals: yield* evaluator.integrals(key === "means" ? [...exprs, ONE] : exprs) };
  // A minimum can only fall without bound if it is negative, and a maximum can only rise so if it is positive.
  function* judged(expr: Expr, peak: LocatedPeak, sign: number): Steps<JudgedPeak> {
    const singularity = sign * peak.value > 0 ? yield* evaluator.singularityAt(expr, peak) : undefined;
    return { value: peak.value, at: peak.at, singularity };
  }
  const ranges: Range<JudgedPeak>[] = [];
  for (const [c, { min, max }] of (yield* evaluator.ranges(exprs)).entries())
    ranges.push({ min: yield* judged(exprs[c], min, -1), max: yield* judged(exprs[c], max, 1) });
  return { ...empty, ranges };
}

/** Answers a question on the mesh of a solution. `known` has its ranges on other parts of the domain. */
export function findingOn(
  ws: Workspace,
  setup: Setup,
  field: Field,
  question: Question,
  known?: readonly Range[],
): Steps<Finding> {
  const { space } = field;
  const regions = question.facets && space.boundary(question.facets);
  const evaluator: Evaluator = {
    integrals: (exprs) => integralsOf(ws, space, exprs, regions, accurate(setup.quadrature, space, 1)),
    ranges: (exprs) => rangesOf(ws, space, exprs, regions, known),
    singularityAt: (expr, peak) => singularityAt(ws, setup, field, expr, peak),
  };
  return findingBy(evaluator, question);
}

function joined(a: Finding, b: Finding): Finding {
  const ranges = a.ranges.map(({ min, max }, c) => ({
    min: b.ranges[c].min.value < min.value ? b.ranges[c].min : min,
    max: b.ranges[c].max.value > max.value ? b.ranges[c].max : max,
  }));
  return { ...a, totals: a.totals.map((total, c) => total + b.totals[c]), ranges };
}

/** One finding for each question, from those on parts of the domain. */
export function merged(findings: readonly Finding[]): Finding[] {
  return groupedBy(findings, ({ place }) => place).map((parts) => parts.reduce(joined));
}

/** Warns of the peaks on singular places that stand out from the rounding and from the other values. */
function peakWarnings({ place, ranges }: Finding, hasTime: boolean): string[] {
  const size = Math.max(...ranges.flatMap(({ min, max }) => [-min.value, max.value]));
  const warnings = ranges.flatMap(({ min, max }) =>
    Object.entries({ minimum: min, maximum: max }).flatMap(([word, { value, at, singularity }]) =>
      singularity && Math.min(Math.abs(value), max.value - min.value) > 1e-4 * size
        ? `${place}: the ${word} at ${pointText(at, hasTime)} lies on ${singularity}, where the solution is singular, so it will grow with refinement. Model the real shape there, or use a mean or a probe some way off.`
        : [],
    ),
  );
  return [...new Set(warnings)];
}

function meanOf({ place, shape, totals }: Finding) {
  const measure = totals[totals.length - 1];
  if (!(measure > 0)) refuse(`${place}.on`, NO_MEASURE);
  const means = totals.slice(0, -1).map((total) => total / measure);
  return inShape(shape, means);
}

/** The keys of a result for some findings, of which there is at most one for each question. */
export function figuresFrom(
  problem: CheckedProblem,
  findings: readonly Finding[],
  hasTime: boolean,
): Pick<Result, "integrals" | "means" | "extrema" | "warnings"> {
  const named = <T>(key: Request["key"], read: (finding: Finding) => T) =>
    Object.fromEntries(findings.filter((own) => own.key === key).map((own) => [own.name, read(own)]));
  return {
    ...(problem.integrals && { integrals: named("integrals", ({ shape, totals }) => inShape(shape, totals)) }),
    ...(problem.means && { means: named("means", meanOf) }),
    ...(problem.extrema && { extrema: named("extrema", ({ shape, ranges }) => extremaOf(shape, ranges)) }),
    warnings: findings.flatMap((finding) => peakWarnings(finding, hasTime)),
  };
}
