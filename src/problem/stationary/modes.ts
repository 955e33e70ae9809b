// An eigenvalue problem on one space.
import { tabulate } from "../../base/arrays.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { massForm } from "../../equations/equation.js";
import { matrixOf } from "../../forms/assemble.js";
import { isZero } from "../../formula/expression.js";
import { functionValue, TEST, TRIAL } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { part } from "../../linalg/vector.js";
import { type CoupledConstraints, fromBasis, inBasis, systemInBasis } from "../../solvers/changeOfBasis.js";
import { lowestModes } from "../../solvers/modes.js";
import { type Discretisation, LinearSystem } from "../../solvers/system.js";
import type { Setup } from "../setup.js";
import type { Outcome } from "../solution.js";

/** Finds the lowest modes, and puts the first into u. */
export function* solveModes(
  ws: Workspace,
  { problem, equation, conditions }: Setup,
  discretisation: Discretisation,
  loaded: boolean,
  { dofs, basis }: CoupledConstraints,
  u: Float64Array,
): Steps<Outcome> {
  const { space, quadrature } = discretisation;
  const trial = functionValue(TRIAL, space.components);
  const test = functionValue(TEST, space.components);
  const integrand = massForm(equation, trial, test);
  const start = performance.now();
  const mass = yield* matrixOf(ws, space, space, [{ integrand }], quadrature);
  const assembling = secondsSince(start);
  const system = LinearSystem.of(ws, discretisation, dofs);
  const { values, vectors, report } = yield* lowestModes(
    ws,
    yield* systemInBasis(ws, system, basis),
    inBasis(ws, mass, basis),
    problem.modes ?? 1,
    problem.solver ?? {},
  );
  for (let c = 0; c < values.length; c++) fromBasis(basis, part(vectors, c, u.length));
  u.set(part(vectors, 0, u.length));
  const data =
    loaded || conditions.essential.some((condition) => condition.values.some((value) => value && !isZero(value)));
  return {
    solver: report,
    energy: values[0],
    modes: { eigenvalues: [...values], shapes: tabulate(values.length, (c) => part(vectors, c, u.length).slice()) },
    assembling: assembling + system.seconds,
    solved: performance.now(),
    warnings: data
      ? ["Modes do not depend on sources, loads or boundary values, so those that are given have no effect."]
      : [],
  };
}
