// From a boundary element solution to the figures of a result.
import { sumOf } from "../../base/arrays.js";
import { refuse, unsupported } from "../../base/errors.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { rangesOf } from "../../forms/extrema.js";
import {
  add,
  byPatch,
  constant,
  type Expr,
  leaf,
  leavesOf,
  mul,
  ONE,
  sub,
  substitute,
  ZERO,
} from "../../formula/expression.js";
import { NORMAL, partial } from "../../formula/frame.js";
import { entriesOf } from "../../formula/value.js";
import { frameOf } from "../../geometry/boundary.js";
import type { Workspace } from "../../kernels/workspace.js";
import {
  type Evaluator,
  figuresFrom,
  type Finding,
  findingBy,
  NO_MEASURE,
  type Question,
} from "../../problem/findings.js";
import { requestsIn } from "../../problem/requests.js";
import type { Result } from "../../problem/result.js";
import type { LeafSpace } from "../../spaces/boundary/restriction.js";
import { singularEdgeAt } from "./edges.js";
import { energyError } from "./estimator.js";
import { type BoundarySolution, byBody, enclosesDomain, patchIntegrals } from "./laplace.js";
import { POTENTIAL, type Probe, probesOf, probeValues } from "./probes.js";
import type { BemSetup } from "./setup.js";

export interface Requests {
  readonly probes: readonly Probe[];
  /** Their facets are patches of the boundary. */
  readonly questions: readonly Required<Question>[];
}

export function* requestsOf(ws: Workspace, setup: BemSetup): Steps<Requests> {
  const questions = requestsIn(setup.problem).map(({ key, name, place, on = "all", of }) => {
    const value = setup.names.with({ u: leaf(POTENTIAL) }).value(of, place);
    if (leavesOf(entriesOf(value), POTENTIAL).some(({ derivative }) => derivative.length > 1))
      unsupported(place, "on the boundary, only u and its first derivatives are known.");
    const facets = setup.patchesOf(on, `${place}.on`);
    if (facets.length === 0 && key !== "integrals") refuse(`${place}.on`, NO_MEASURE);
    return { key, name, place, value, facets };
  });
  return { questions, probes: yield* probesOf(ws, setup) };
}

/** Evaluates formulas on some patches, where the potential is `trace` and its normal derivative is `flux`. */
function evaluatorOn(
  ws: Workspace,
  setup: BemSetup,
  space: LeafSpace,
  patches: readonly number[],
  { trace, flux }: { trace: Expr; flux: Expr },
): Evaluator {
  const onBoundary = (expr: Expr) => {
    const chosen = byBody(setup, (_, patch) => (patches.includes(patch) ? setup.onPatch(expr, patch) : ZERO));
    return substitute([chosen], (node) => {
      if (node.source !== POTENTIAL) return node;
      const [k] = node.derivative;
      return k === undefined ? trace : add(mul(flux, leaf(NORMAL, k)), partial(trace, k, frameOf(setup.geometry)));
    })[0];
  };
  const regions = patches.map((block) => ({ block }));
  return {
    *integrals(exprs) {
      const totals: number[] = [];
      for (const expr of exprs) totals.push(sumOf(yield* patchIntegrals(ws, space, onBoundary(expr))));
      return totals;
    },
    ranges: (exprs) => rangesOf(ws, space, exprs.map(onBoundary), regions),
    *singularityAt(expr, peak) {
      const hasGradient = leavesOf([expr], POTENTIAL).some(({ derivative }) => derivative.length > 0);
      return hasGradient ? yield* singularEdgeAt(ws, setup, space, onBoundary(expr), peak) : undefined;
    },
  };
}

/** The error of the unknown. Where Neumann data leave a constant free, the best one is taken. */
function* errorsOf(ws: Workspace, setup: BemSetup, solution: BoundarySolution, exact: Expr): Steps<Result["errors"]> {
  const { space } = solution.panels;
  let error = sub(exact, solution.unknown);
  for (const [index, wall] of setup.neumann ? setup.bodies.entries() : []) {
    if (!enclosesDomain(setup, wall)) continue;
    const own = byBody(setup, (body) =>
      body === wall || (body.within.includes(index) && body.within.length === wall.within.length + 1) ? ONE : ZERO,
    );
    const mean =
      sumOf(yield* patchIntegrals(ws, space, mul(own, error))) / sumOf(yield* patchIntegrals(ws, space, own));
    error = sub(error, mul(constant(mean), own));
  }
  const l2 = Math.sqrt(sumOf(yield* patchIntegrals(ws, space, mul(error, error))));
  return { l2, energy: yield* energyError(ws, setup, solution, exact) };
}

/** Measures a solution. `start` is the time at which the work on it began. */
export function* bemReport(
  ws: Workspace,
  setup: BemSetup,
  requests: Requests,
  solution: BoundarySolution,
  start: number,
): Steps<Result> {
  const { problem, neumann, exact } = setup;
  const { field, unknown, freeDofs, energy, solver, compression, panels } = solution;
  const [trace, flux] = neumann ? [unknown, byPatch(setup.data)] : [byPatch(setup.data), unknown];
  const fluxes = yield* patchIntegrals(ws, panels.space, flux);
  const over = (patches: readonly number[], values = fluxes) => sumOf(patches.map((patch) => values[patch]));
  const findings: Finding[] = [];
  for (const question of requests.questions)
    findings.push(yield* findingBy(evaluatorOn(ws, setup, panels.space, question.facets, { trace, flux }), question));
  const { warnings: peakWarnings, ...requested } = figuresFrom(problem, findings, false);
  if (!neumann) field.label = "flux";
  const warnings = [...setup.warnings, ...peakWarnings];
  if (!solution.resolved)
    warnings.push(
      "The boundary data vary too sharply within some elements to be integrated accurately. Refine there, or let a patch end where they jump.",
    );
  if (neumann && setup.bodies.some((body) => enclosesDomain(setup, body)))
    warnings.push(
      "Neumann data leave a constant free. The potential has the mean 0 on the outer wall of the enclosed domain.",
    );
  return {
    elements: field.space.elements,
    dofs: field.space.dofs,
    freeDofs,
    energy,
    norms: { l2: Math.sqrt(sumOf(yield* patchIntegrals(ws, panels.space, mul(unknown, unknown)))) },
    ...(exact && { errors: yield* errorsOf(ws, setup, solution, exact) }),
    flux: Object.fromEntries(Array.from(setup.parts, ([name, patches]) => [name, over(patches)])),
    ...(!neumann && { reactions: setup.conditions.map((patches) => over(patches)) }),
    solver,
    ...(compression !== undefined && { compression }),
    ...(problem.probes && { probes: yield* probeValues(ws, setup, solution, requests.probes) }),
    ...requested,
    seconds: { ...solution.seconds, total: secondsSince(start) },
    warnings,
    field,
  };
}
