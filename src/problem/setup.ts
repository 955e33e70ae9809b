import { refuse } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import type { Equation } from "../equations/equation.js";
import { Data } from "../forms/data.js";
import type { Constraints } from "../forms/dirichlet.js";
import type { Field } from "../forms/field.js";
import type { Quadrature } from "../forms/quadrature.js";
import type { Expr } from "../formula/expression.js";
import { START } from "../geometry/cylinder.js";
import { facetsBesides } from "../geometry/domain.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Discretisation } from "../solvers/system.js";
import { conditionsFor } from "./conditionList.js";
import type { Conditions } from "./conditions.js";
import { equationFor, isStationaryEquation } from "./equations.js";
import { idleOptions } from "./idleOptions.js";
import { partIntegralsFor } from "./partIntegrals.js";
import { quadratureFor } from "./quadrature.js";
import type { CheckedProblem } from "./schema/problem.js";
import type { Outcome } from "./solution.js";
import { spaceTypeOf } from "./spaces/table.js";

/** All of a stationary problem that does not depend on its space. */
export interface Setup {
  readonly problem: CheckedProblem;
  readonly geometry: Geometry;
  readonly data: Data;
  readonly equation: Equation;
  readonly conditions: Conditions;
  readonly nonlinear: boolean;
  readonly quadrature: Quadrature;
  readonly warnings: readonly string[];
  readonly scheme?: Scheme;
}

/** The parts of a stationary solve that a method replaces, if it is not plain Galerkin on one space. */
export interface Scheme {
  /** Solves the discrete problem into u, starting from u if `guessed`. It gets the weak form, the load and the Dirichlet data. */
  solve?(
    ws: Workspace,
    setup: Setup,
    discretisation: Discretisation,
    load: Float64Array,
    constraints: Constraints,
    u: Float64Array,
    guessed: boolean,
  ): Steps<Outcome>;
  /** Whether `solve` gives error indicators, which adaptivity then uses. */
  readonly estimates?: boolean;
  /** Whether continuous functions suffice, whatever the order of the equation. */
  readonly mixed?: boolean;
  /** The squared error of a scalar solution, in the method's own norm. */
  squaredError(ws: Workspace, setup: Setup, field: Field, exact: Expr, rule: Quadrature): Steps<number>;
}

/** Builds the equation, the conditions and the data of a problem. A method may pass its own equation. */
export function setUp(
  problem: CheckedProblem,
  geometry: Geometry,
  equationOf = (data: Data) => equationFor(problem.equation, data),
): Setup {
  const warnings = [...geometry.warnings];
  const data = Data.of(geometry, problem.parameters ?? {}, "parameters.", problem.exact);
  const equation = equationOf(data);
  const spaceType = spaceTypeOf(geometry, problem.space ?? {});
  const given = conditionsFor(problem.boundary ?? [], equation, data, warnings, {
    integrals: partIntegralsFor(problem, geometry),
    canTie: isStationaryEquation(problem.equation),
    canJoin: !["lagrange", "subdivision", "dg"].includes(spaceType),
  });
  const timed = [...given.essential, ...given.natural].some(({ facets }) => facets.some((facet) => facet < 0));
  if (timed)
    refuse("boundary", `"initial" and "final" are no part of it. Give the value at t = 0 as equation.initial.`);
  const start = equation.start ? [{ facets: [START], values: [equation.start] }] : [];
  const conditions = { ...given, essential: [...given.essential, ...start] };
  const nonlinear = [equation, ...conditions.natural].some((terms) => terms.nonlinear);
  if (problem.modes !== undefined && (nonlinear || equation.order === 0))
    refuse("modes", "they need a linear equation with derivatives.");
  if (problem.modes !== undefined && problem.exact !== undefined)
    refuse("exact", "modes have no one exact solution to compare with. Leave it out.");
  warnings.push(...idleOptions(problem, spaceType, nonlinear));
  if (
    problem.equation.type === "biharmonic" &&
    facetsBesides(geometry, [...conditions.essential, ...conditions.periodic]).length > 0
  ) {
    warnings.push(
      `With a free side the biharmonic form is not coercive, and the solution may not converge. The equation "plate" is well posed there.`,
    );
  }
  return {
    problem,
    geometry,
    data,
    equation,
    conditions,
    nonlinear,
    quadrature: quadratureFor(problem.quadrature, data),
    warnings,
  };
}
