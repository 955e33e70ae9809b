// The methods that exist on simplices alone. Each is a scheme within the steps of a stationary problem.
import { refuse } from "../../base/errors.js";
import { heat } from "../../equations/heat.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { Method } from "../../problem/method.js";
import type { EquationSpec } from "../../problem/schema/equation.js";
import { refuseKey } from "../../problem/schema/keyRules.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { type Setup, setUp } from "../../problem/setup.js";
import { cylinderFor, simplexSpace } from "../../problem/spaces/spaceTime.js";
import { solveFrom } from "../../problem/stationary/method.js";
import { lagrangeOn, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import { checkMixed, mixedSetup } from "./biharmonic/scheme.js";
import { bubbleScheme } from "./bubble.js";
import { upwindScheme } from "./galerkinHeat.js";
import { leastSquaresScheme } from "./leastSquares.js";
import { upwindHeat } from "./upwind.js";

type HeatSpec = Extract<EquationSpec, { type: "heat" }>;

function heatSetup(problem: CheckedProblem, spec: HeatSpec, geometry: Geometry): Setup {
  const { stabilisation = "none", exponent } = spec;
  for (const key of ["epsilon", "linearisation"] as const)
    if (exponent === undefined && spec[key] !== undefined)
      refuseKey(`equation.${key}`, "linear diffusion", `It needs an "exponent".`);
  const galerkin = stabilisation === "none" || stabilisation === "upwind";
  const setup = setUp(problem, cylinderFor(problem, geometry), (data) => (galerkin ? upwindHeat : heat)(spec, data));
  if (!galerkin && setup.nonlinear)
    refuse("boundary", `"${stabilisation}" is for linear problems. Leave out the "residual".`);
  if (!galerkin)
    return {
      ...setup,
      scheme: stabilisation === "bubble" ? bubbleScheme(spec.theta) : leastSquaresScheme(spec.testSpace),
    };
  const frozen = (exponent ?? 2) < 2 && !setup.conditions.natural.some(({ nonlinear }) => nonlinear);
  return {
    ...setup,
    scheme: upwindScheme(setup.nonlinear ? (spec.linearisation ?? (frozen ? "picard" : "newton")) : undefined),
  };
}

function setupWithScheme(problem: CheckedProblem, geometry: Geometry): Setup {
  const { equation } = problem;
  if (equation.type === "heat") return heatSetup(problem, equation, geometry);
  const setup = setUp(problem, geometry);
  return equation.type === "poisson" ? { ...setup, scheme: leastSquaresScheme(equation.testSpace) } : mixedSetup(setup);
}

/** A problem with its scheme, and the space that it starts on. */
export function onSimplices(problem: CheckedProblem, geometry: Geometry): { setup: Setup; space: LagrangeSpace } {
  const { equation } = problem;

  const setup = setupWithScheme(problem, geometry);
  const space = simplexSpace(setup);
  if (equation.type === "biharmonic") checkMixed(setup, space);
  const enriched = equation.type === "heat" && equation.stabilisation === "bubble";
  return {
    setup,
    space: enriched ? lagrangeOn(space.geometry, space.simplices, { ...space.nodal, bubbles: true }) : space,
  };
}

export const simplices: Method = (ws, run) => {
  const { setup, space } = onSimplices(run.problem, run.geometry);
  return solveFrom(ws, run, setup, space);
};
