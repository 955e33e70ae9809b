// From a solution to the figures of a result.
import { sumOf } from "../base/arrays.js";
import { atPlace } from "../base/errors.js";
import { inStage, secondsSince, type Steps } from "../base/steps.js";
import { exactOf } from "../equations/equation.js";
import { integralsOf } from "../forms/assemble.js";
import { Field, inShapeOf, type Numeric, valuesAt } from "../forms/field.js";
import { locateOrRefuse } from "../forms/pointValue.js";
import { accurate } from "../forms/quadrature.js";
import { type Expr, sub, ZERO } from "../formula/expression.js";
import { entriesOf, type Value, zipValues } from "../formula/value.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Space } from "../spaces/space.js";
import { boundsOf, checkBounds, wantsBounds } from "./bounds.js";
import { figuresFrom, type Finding, findingOn, questionsOf } from "./findings.js";
import { type Probe, probesIn } from "./requests.js";
import type { Result } from "./result.js";
import type { Setup } from "./setup.js";
import type { Solution } from "./solution.js";

/** A probe, ready to evaluate. `index` is its place in the problem's list. */
function probeOn(field: Field, { at, of }: Probe, index: number) {
  return {
    location: atPlace(`probes[${index}]`, () => locateOrRefuse(field.space, at)),
    value: field.names().value(of, `probes[${index}].of`),
  };
}

export function probeValue(ws: Workspace, field: Field, probe: Probe, index: number): Numeric {
  const { location, value } = probeOn(field, probe, index);
  return inShapeOf(value, valuesAt(ws, field.space, entriesOf(value), location));
}

/** The probes, integrals, means and extrema of a solution, and the warnings about them. */
export function* requestedFigures(ws: Workspace, setup: Setup, field: Field) {
  const { problem, geometry } = setup;
  const probes = probesIn(problem)?.map((probe, k) => probeValue(ws, field, probe, k));
  const findings: Finding[] = [];
  for (const question of questionsOf(setup, field)) findings.push(yield* findingOn(ws, setup, field, question));
  return { ...(probes && { probes }), ...figuresFrom(problem, findings, geometry.kind === "space-time") };
}

/** The natural frequency of an eigenvalue. A mode whose eigenvalue is not positive does not oscillate. */
export function frequencyOf(eigenvalue: number): number {
  return Math.sqrt(Math.max(0, eigenvalue)) / (2 * Math.PI);
}

/** Refuses bad probes, integrals, means and extrema before any time is spent on solving. */
export function checkRequests(setup: Setup, space: Space): void {
  exactOf(setup.data, space.components);
  if (wantsBounds(setup)) checkBounds(setup, space);
  const field = new Field(space, new Float64Array(0), setup.data, setup.equation.quantities);
  for (const [k, probe] of (probesIn(setup.problem) ?? []).entries()) probeOn(field, probe, k);
  questionsOf(setup, field);
}

function* normsOf(ws: Workspace, setup: Setup, field: Field): Steps<Pick<Result, "norms" | "errors">> {
  const { data, equation, conditions, quadrature, scheme } = setup;
  const inForm = !setup.nonlinear && !scheme;
  const { space } = field;
  const u = field.names().scope.valueOf("u");
  const exact = exactOf(data, space.components);
  const squared = (text: string, e: Value) => data.scope.builtIn(`dot(${text}, ${text})`, { e }) as Expr;
  if (!exact)
    return {
      norms: {
        l2: Math.sqrt((yield* integralsOf(ws, space, [squared("e", u)], undefined, accurate(quadrature, space, 0)))[0]),
      },
    };

  const error = zipValues(u, exact, sub);
  const rule = accurate(quadrature, space, space.geometry.parametricDimension > 2 ? 1 : 2);
  // The second derivatives of the error are square-integrable only if the space is C1.
  const seminorms = ["grad(e)", "hess(e)"].slice(0, Math.max(0, Math.min(2, space.continuity + 1)));
  const exprs = [
    squared("e", u),
    inForm ? (equation.plainForm ?? equation.form)(error, error) : ZERO,
    ...["e", ...seminorms].map((text) => squared(text, error)),
  ];
  const [size, inside, ...squares] = yield* integralsOf(ws, space, exprs, undefined, rule);
  let energy = scheme ? yield* scheme.squaredError(ws, setup, field, exact as Expr, rule) : inside;
  for (const { facets, form, square } of inForm ? conditions.natural : [])
    energy += (yield* integralsOf(ws, space, [square?.(error) ?? form(error, error)], space.boundary(facets), rule))[0];
  const errors = Object.fromEntries(squares.map((square, k) => [["l2", "h1", "h2"][k], Math.sqrt(square)]));
  return {
    norms: { l2: Math.sqrt(size) },
    errors: { l2: errors.l2, ...errors, ...(energy >= 0 && (inForm || scheme) && { energy: Math.sqrt(energy) }) },
  };
}

/** Measures a solution. `start` is the time at which the work on it began. */
export function* report(ws: Workspace, setup: Setup, solution: Solution, start: number): Steps<Result> {
  const { field, freeDofs, energy, solver, newton, eigenvalues, modes, reactions = [], indicators } = solution;
  const { space } = field;
  yield { stage: "measure", fraction: 0 };
  const norms = yield* inStage("measure", normsOf(ws, setup, field));
  const enclosure = wantsBounds(setup) ? yield* boundsOf(ws, setup, field) : undefined;
  const { warnings, ...requested } = yield* inStage("measure", requestedFigures(ws, setup, field));
  if (indicators) field.elementData.indicator ??= indicators.squares.map(Math.sqrt);

  return {
    elements: space.elements,
    dofs: space.dofs,
    freeDofs,
    energy,
    ...norms,
    ...(indicators && { estimate: Math.sqrt(sumOf(indicators.squares)) }),
    ...(enclosure && { bounds: enclosure.bounds }),
    solver,
    ...(newton && { newton }),
    ...(eigenvalues && { eigenvalues, frequencies: eigenvalues.map(frequencyOf) }),
    ...(modes && { modes: Object.defineProperty([...modes], "toJSON", { value: () => undefined }) }),
    ...requested,
    ...(reactions.length > 0 && { reactions }),
    seconds: { ...solution.seconds, total: secondsSince(start) },
    warnings: [
      ...setup.warnings,
      ...(space.warnings ?? []),
      ...solution.warnings,
      ...(enclosure?.warnings ?? []),
      ...warnings,
    ],
    field,
  };
}
