// A control problem, checked, with its data as expressions.
import { KnotspanError } from "../../base/errors.js";
import type { Equation } from "../../equations/equation.js";
import type { Data } from "../../forms/data.js";
import type { Essential } from "../../forms/dirichlet.js";
import { type Expr, ONE, ZERO } from "../../formula/expression.js";
import type { Value } from "../../formula/value.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { ControlSpec } from "../../problem/schema/control.js";
import { refuseKey } from "../../problem/schema/keyRules.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { isSpace } from "../../problem/schema/space.js";
import { type Setup, setUp } from "../../problem/setup.js";
import { checkSmoothness } from "../../problem/spaces/smoothness.js";
import { cylinderFor, simplexSpace } from "../../problem/spaces/spaceTime.js";
import { spaceTypeOf } from "../../problem/spaces/table.js";
import { firstSpace } from "../../problem/stationary/method.js";
import type { Space } from "../../spaces/space.js";
import { type TargetFile, targetOf } from "./target.js";

export type Range = readonly [lower: Expr | undefined, upper: Expr | undefined];

export interface Model {
  readonly setup: Setup;
  readonly spec: ControlSpec;
  readonly state: NonNullable<ControlSpec["state"]>;
  readonly cost: NonNullable<ControlSpec["cost"]>;
  /** Whether state and adjoint are solved for together: the heat equation with the L2 cost. */
  readonly paired: boolean;
  readonly target: Expr;
  readonly source: Expr;
  /** Absent if it follows the mesh. */
  readonly rho?: Expr;
  readonly linearCost: Expr;
  reaction(u: Value): Expr;
  readonly stateBounds?: Range;
  readonly controlBounds?: Range;
  /** The Dirichlet conditions, without the initial one. */
  readonly lateral: readonly Essential[];
}

const METHODS =
  `These exist: "poisson" with "energy", "l2" or "boundary", on splines or on "lagrange" of degree 1; ` +
  `"heat" with "energy" or "l2", and "wave" with "energy", on "lagrange" of degree 1.`;

function noMethod(place: string, what: string): never {
  throw new KnotspanError("unsupported", `${place}: there is no method for ${what}. ${METHODS}`);
}

const RATES = { poisson: "0", heat: "dt(u) * v", wave: "-dt(u) * dt(v)" };

/** The linear part of the state equation, without the control. A wave starts at rest. */
function stateEquation(spec: ControlSpec, state: Model["state"], data: Data): Equation {
  const formula = (text: string, names: Record<string, Value>) => data.scope.builtIn(text, names) as Expr;
  const f = data.scalar(spec.source ?? 0, "equation.source");
  return {
    components: 1,
    order: 1,
    form: (u, v) => formula(`${RATES[state]} + dot(grad(u), grad(v))`, { u, v }),
    load: (v) => formula("f * v", { f, v }),
    flux: (u) => formula("dn(u)", { u }),
    nonlinear: [spec.reaction, spec.controlBounds, spec.stateBounds].some((given) => given !== undefined),
    start: state === "poisson" ? undefined : data.scalar(spec.initial ?? 0, "equation.initial"),
    freeMotions: [{ value: ONE, words: "at a value" }],
  };
}

/** Refuses the keys that this state, cost and space have no use for. */
function checkVariant(
  problem: CheckedProblem,
  spec: ControlSpec,
  state: string,
  cost: string,
  simplices: boolean,
): void {
  const paired = state === "heat" && cost === "l2";
  const stateBased = 'every method but "heat" with "l2"';
  const rules: [key: keyof ControlSpec, allowed: boolean, owner: string][] = [
    ["initial", state !== "poisson", '"heat" and "wave"'],
    ["reaction", paired, '"heat" with the cost "l2"'],
    ["linearCost", paired, '"heat" with the cost "l2"'],
    ["kappa", spec.rho === undefined, "the default rho"],
    ["stateBounds", !paired, stateBased],
    ["stateBounds", simplices, 'the space "lagrange"'],
    ["controlBounds", simplices, 'the space "lagrange"'],
    [
      "recovery",
      !paired && cost !== "boundary",
      'controls that are found from the state, not "boundary" or "heat" with "l2"',
    ],
    ["recovery", simplices || spec.recovery === "primal", 'the space "lagrange"'],
    ["recovery", !spec.controlBounds, "controls without bounds, since a bounded one is its mean around each vertex"],
    ["lumping", state === "poisson" && cost === "l2" && simplices, '"poisson" with the cost "l2" on "lagrange"'],
    ["levels", !problem.adapt, "uniform refinement, and adapt has maxSteps"],
    ["nestedSteps", !paired && !spec.stateBounds && !spec.controlBounds, `${stateBased}, without bounds`],
    ["nestedSteps", (problem.adapt ?? spec.levels ?? spec.accuracy ?? spec.budget) !== undefined, "more than one mesh"],
    ["system", !paired, stateBased],
  ];
  for (const [key, allowed, owner] of rules)
    if (spec[key] !== undefined && !allowed)
      refuseKey(`equation.${key}`, "this control problem", `It is for ${owner}.`);
  if (state === "poisson" && problem.time) refuseKey("time", `the state "poisson"`, "It is stationary.");
}

function rangeOf(data: Data, spec: ControlSpec, key: "stateBounds" | "controlBounds"): Range | undefined {
  const [lower, upper] = (spec[key] ?? []).map((given, k) =>
    given === null ? undefined : data.scalar(given, `equation.${key}[${k}]`),
  );
  return lower || upper ? [lower, upper] : undefined;
}

/** The model of a problem, and the space that it starts on. */
export function modelOf(given: CheckedProblem, geometry: Geometry, file?: TargetFile): { model: Model; space: Space } {
  const spec = given.equation as ControlSpec;
  const timed = given.time || (isSpace(given.space) && given.space.geometry.kind === "space-time");
  const { state = timed ? "heat" : "poisson", cost = "energy" } = spec;
  const { space: described = {} } = given;
  // Variants that exist only on simplices use these by default.
  const needsSimplices = state !== "poisson" || spec.stateBounds || spec.controlBounds || spec.recovery === "dual";
  const problem: CheckedProblem =
    needsSimplices && !isSpace(described)
      ? { ...given, space: { ...described, type: described.type ?? "lagrange" } }
      : given;
  const type = spaceTypeOf(geometry, problem.space ?? {});
  if ((state === "wave" && cost !== "energy") || (state === "heat" && cost === "boundary"))
    noMethod("equation.cost", `the state "${state}" with the cost "${cost}"`);
  if (state !== "poisson" && type !== "lagrange") noMethod("space.type", `the state "${state}" on "${type}"`);
  checkVariant(problem, spec, state, cost, type === "lagrange");

  const domain = state === "poisson" ? geometry : cylinderFor(problem, geometry);
  const setup = setUp(problem, domain, (data) => stateEquation(spec, state, data));
  const { data, conditions } = setup;

  const model: Model = {
    setup,
    spec,
    state,
    cost,
    paired: state === "heat" && cost === "l2",
    target: targetOf(spec.target, data, file),
    source: data.scalar(spec.source ?? 0, "equation.source"),
    rho: spec.rho === undefined ? undefined : data.checked(spec.rho, "equation.rho", "a > 0", "rho must be positive"),
    linearCost: data.scalar(spec.linearCost ?? 0, "equation.linearCost"),
    reaction: (u) => (spec.reaction === undefined ? ZERO : data.with({ u }).scalar(spec.reaction, "equation.reaction")),
    stateBounds: rangeOf(data, spec, "stateBounds"),
    controlBounds: rangeOf(data, spec, "controlBounds"),
    lateral: conditions.essential.slice(0, state === "poisson" ? undefined : -1),
  };
  const space = state === "poisson" ? firstSpace(setup) : simplexSpace(setup);
  if (space.nodal && (space.nodal.degree > 1 || space.nodal.bubbles))
    noMethod("space", `"lagrange" with the degree 2 or with bubbles`);
  checkSmoothness(space, 1);
  return { model, space };
}
