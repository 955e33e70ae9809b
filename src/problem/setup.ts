import type { Equation } from "../equations/equation.js";
import { Data } from "../forms/coefficient.js";
import type { Quadrature } from "../forms/quadrature.js";
import type { Geometry } from "../geometry/geometry.js";
import { type Conditions, conditionsFor } from "./conditions.js";
import { equationFor } from "./equations.js";
import type { CheckedProblem } from "./schema/problem.js";

/** All of a stationary problem that does not depend on its space. */
export interface Setup {
  readonly problem: CheckedProblem;
  readonly geometry: Geometry;
  readonly data: Data;
  readonly equation: Equation;
  readonly conditions: Conditions;
  readonly quadrature: Quadrature;
  readonly warnings: readonly string[];
}

export function setUp(problem: CheckedProblem, geometry: Geometry): Setup {
  const warnings = [...geometry.warnings];
  const data = Data.of(geometry, problem.parameters ?? {}, "parameters.", problem.exact);
  const equation = equationFor(problem.equation, data);
  const conditions = conditionsFor(problem.boundary ?? [], equation, data, warnings);
  for (const key of ["preconditioner", "maxIterations"] as const) {
    if (problem.solver?.type === "direct" && problem.solver[key] !== undefined)
      warnings.push(`solver.${key} has no effect on the direct solver.`);
  }
  return { problem, geometry, data, equation, conditions, quadrature: { points: problem.quadrature }, warnings };
}
