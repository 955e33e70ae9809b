import { unsupported } from "../base/errors.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Method } from "../problem/method.js";
import type { EquationSpec } from "../problem/schema/equation.js";
import { checkKeys } from "../problem/schema/keyRules.js";
import type { CheckedProblem } from "../problem/schema/problem.js";
import { spaceTypeOf } from "../problem/spaces/table.js";
import { type MethodRow, METHODS } from "./table.js";

function servesSpace({ spaces: { only, except = [] } }: MethodRow, type: string): boolean {
  return (only?.includes(type) ?? true) && !except.includes(type);
}

function servesEquation({ equations, stabilisation }: MethodRow, equation: EquationSpec): boolean {
  const asked = ("stabilisation" in equation && equation.stabilisation) || "none";
  return equations.includes(equation.type) && (stabilisation === undefined || stabilisation === asked);
}

/** Finds the row that serves a problem, refuses the keys that it does not take, and loads its method. */
export function loadMethod(problem: CheckedProblem, geometry: Geometry, mpi: boolean): Promise<Method> {
  const { equation } = problem;
  const spaceType = spaceTypeOf(geometry, problem.space ?? {});
  const available = METHODS.filter((row) => Boolean(row.mpi) === mpi);
  const candidates = available.filter((row) => servesEquation(row, equation));
  if (candidates.length === 0)
    unsupported("equation.type", `"${equation.type}" is not distributed. Run it without --mpi.`);
  const row = candidates.find((own) => servesSpace(own, spaceType));
  if (!row) {
    const { name, otherSpaces } = candidates[candidates.length - 1];
    unsupported("space.type", `${name} does not run on "${spaceType}". ${otherSpaces}`);
  }
  checkKeys(problem, row, available);
  return row.load(problem);
}
