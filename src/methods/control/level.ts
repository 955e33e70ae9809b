// A control problem on one mesh: the input and the output of its solvers.
import { factorial, largest, smallest } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { pointText, short } from "../../base/wording.js";
import { elementIntegrals } from "../../forms/assemble.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { interpolantOf } from "../../forms/nodal.js";
import { constant, type Expr, leaf, ONE } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { Value } from "../../formula/value.js";
import { pointOf } from "../../geometry/simplex/mesh.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { ControlReport } from "../../problem/result.js";
import type { Solution } from "../../problem/solution.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";
import type { Space } from "../../spaces/space.js";
import type { Model, Range } from "./model.js";
import { type TargetRule, targetRuleOn } from "./target.js";

export interface Level {
  readonly model: Model;
  readonly space: Space;
  readonly targetRule: TargetRule;
  readonly rho: Expr;
  readonly leastRho: number;
  /** Whether rho is so far above its power of h that the system is no longer like a mass matrix. */
  readonly stiff: boolean;
  /** The coarser level's solution, transferred to this space, and the factor by which the number of unknowns has grown. */
  readonly coarse?: { readonly carried: Float64Array; readonly growth: number };
}

/** The optimum on one mesh, all in ordinary arrays. */
export interface Optimum
  extends
    Pick<Solution, "freeDofs" | "energy" | "solver" | "newton">,
    Pick<ControlReport, "cost" | "l2" | "active" | "activeSets"> {
  /** The coefficients of the state, and then of the function that starts the next level beside it. */
  readonly carried: Float64Array;
  readonly quantities: { readonly adjoint: Expr; readonly control: Expr; readonly cellControl?: Expr };
  /** The cost of the control: the objective without the misfit. */
  readonly controlTerm: number;
  readonly seconds: { readonly solve: number; readonly recover?: number };
  readonly warnings?: readonly string[];
}

/** A formula of the library's own, in which u and v are the trial and test functions unless they are given. */
export function formulaOf({ setup }: Model, text: string, names: Readonly<Record<string, Value>> = {}): Expr {
  return setup.data.scope.builtIn(text, { u: leaf(TRIAL), v: leaf(TEST), ...names }) as Expr;
}

export function fieldOn(space: Space, coefficients: Float64Array): FieldSource {
  return { kind: "field", space, coefficients };
}

export function* levelOn(ws: Workspace, model: Model, space: Space, coarse?: Level["coarse"]): Steps<Level> {
  const { setup, spec, state, cost, rho } = model;
  const level = { model, space, coarse, targetRule: yield* targetRuleOn(ws, space, model.target, setup.quadrature) };
  // With a solver and a number given, nothing depends on the sizes of the cells.
  if (rho?.op === "const" && (setup.problem.solver?.type ?? "auto") !== "auto")
    return { ...level, rho, leastRho: rho.value, stiff: false };
  const dimension = space.geometry.parametricDimension;
  const power = state === "poisson" && cost === "l2" ? 4 : 2;
  const factor = space.simplices ? factorial(dimension) : 1;
  const natural = (measure: number) => (factor * measure) ** (power / dimension);
  const [measures, sums] = yield* elementIntegrals(ws, space, rho && rho.op !== "const" ? [ONE, rho] : [ONE]);

  if (rho && sums) {
    const means = sums.map((sum, cell) => sum / measures[cell]);
    return {
      ...level,
      rho,
      leastRho: smallest(means),
      stiff: largest(means.map((mean, cell) => mean / natural(measures[cell]))) > 100,
    };
  }
  const finest = natural(smallest(measures));
  // Rounding to twelve digits turns a value such as 0.0039062499999 back into 1/256.
  const value = rho?.op === "const" ? rho.value : Number(((spec.kappa ?? 1) ** power * finest).toPrecision(12));
  return { ...level, rho: constant(value), leastRho: value, stiff: value > 100 * finest };
}

/** The place of a vertex, for messages. */
export function vertexText(space: LagrangeSpace, vertex: number): string {
  return pointText(pointOf(space.simplices, vertex), space.geometry.kind === "space-time");
}

/** The bounds at the vertices, infinite where there is none. Crossed ones are refused. */
export function* nodalBounds(ws: Workspace, space: LagrangeSpace, range: Range, key: string): Steps<Float64Array[]> {
  const sides: Float64Array[] = [];
  for (const [k, bound] of range.entries()) {
    if (!bound) sides.push(new Float64Array(space.size).fill(k === 0 ? -Infinity : Infinity));
    else if (bound.op === "const") sides.push(new Float64Array(space.size).fill(bound.value));
    else sides.push(yield* interpolantOf(ws, space, [bound]));
  }
  const at = sides[0].findIndex((lower, vertex) => lower > sides[1][vertex]);
  if (at >= 0)
    refuse(
      `equation.${key}`,
      `the bounds cross: the lower is ${short(sides[0][at])} and the upper ${short(sides[1][at])} at ${vertexText(space, at)}. Give the lower one first.`,
    );
  return sides;
}
