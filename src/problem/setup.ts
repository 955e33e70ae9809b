import { refuse } from "../base/errors.js";
import type { Equation } from "../equations/equation.js";
import { Data } from "../forms/coefficient.js";
import type { Quadrature } from "../forms/quadrature.js";
import { START } from "../geometry/cylinder.js";
import { facetsBesides, type Geometry } from "../geometry/geometry.js";
import { type Conditions, conditionsFor } from "./conditions.js";
import { equationFor } from "./equations.js";
import { quadratureFor } from "./quadrature.js";
import type { CheckedProblem } from "./schema/problem.js";
import type { Scheme } from "./scheme.js";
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

/** Warnings about keys that were given, and that this problem has no use for. */
function idleOptions(
  { equation, solver = {}, modes, newton }: CheckedProblem,
  nonlinear: boolean,
  mixed: boolean,
): string[] {
  const given: Readonly<Record<string, unknown>> = equation;
  const direct = solver.type === "direct" && modes === undefined;
  const torn = solver.type === "ieti" || solver.type === "bddc";
  const options: [name: string, value: unknown, idle: boolean, reason: string][] = [
    ["solver.preconditioner", solver.preconditioner, solver.type === "direct", "on the direct solver"],
    ["solver.maxIterations", solver.maxIterations, direct, "on the direct solver"],
    [
      "solver.restart",
      solver.restart,
      ![undefined, "auto", "gmres", "multigrid"].includes(solver.type),
      "but on GMRES",
    ],
    ["solver.primals", solver.primals, !torn, 'but on "ieti" and "bddc"'],
    ["solver.scaling", solver.scaling, !torn, 'but on "ieti" and "bddc"'],
    ["solver.dirichlet", solver.dirichlet, solver.type !== "ieti", 'but on "ieti"'],
    [
      "solver.cornerCorrection",
      solver.cornerCorrection,
      !mixed || direct,
      "but on the iterations of the mixed biharmonic method",
    ],
    [
      "solver.extensionSteps",
      solver.extensionSteps,
      !mixed || solver.type !== "minres",
      "but on MINRES for the mixed biharmonic method",
    ],
    ["equation.testSpace", given.testSpace, given.stabilisation !== "least-squares", 'without "least-squares"'],
    ["newton", newton, !nonlinear, "on a linear problem"],
    ["equation.initial", given.initial, !nonlinear && equation.type === "form", "on a linear problem"],
    ["equation.density", given.density, modes === undefined, "without modes"],
    ["equation.mass", given.mass, modes === undefined, "without modes"],
  ];
  return options.flatMap(([name, value, idle, reason]) =>
    value !== undefined && idle ? [`${name} has no effect ${reason}.`] : [],
  );
}

/** A method may bring its own equation. */
export function setUp(
  problem: CheckedProblem,
  geometry: Geometry,
  equationOf = (data: Data) => equationFor(problem.equation, data),
): Setup {
  const warnings = [...geometry.warnings];
  const data = Data.of(geometry, problem.parameters ?? {}, "parameters.", problem.exact);
  const equation = equationOf(data);
  const given = conditionsFor(problem.boundary ?? [], equation, data, warnings);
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
  const mixed = problem.equation.type === "biharmonic" && spaceTypeOf(geometry, problem.space ?? {}) === "lagrange";
  warnings.push(...idleOptions(problem, nonlinear, mixed));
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
