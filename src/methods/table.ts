// The ways to solve a problem. All but the stationary one are loaded when a problem first asks for them.
import { KnotspanError, refuse } from "../base/errors.js";
import type { Geometry } from "../geometry/geometry.js";
import type { Method } from "../problem/method.js";
import { interfaceEntries } from "../problem/schema/adapt.js";
import type { CheckedProblem } from "../problem/schema/problem.js";
import { spaceTypeOf } from "../problem/spaces/table.js";
import { stationary } from "../problem/stationary/method.js";

/** Refuses what cannot be spread over processes. */
function checkDistributed({ equation, solver: { type = "auto" } = {} }: CheckedProblem, spaceType: string): void {
  const solvers = equation.type === "heat" ? ["multigrid"] : ["ieti", "bddc"];
  const [key, cure] = ["cahn-hilliard", "laplace-bem", "control"].includes(equation.type)
    ? ["equation.type", `"${equation.type}" is not distributed. Run it without --mpi.`]
    : !["bspline", "nurbs"].includes(spaceType)
      ? ["space.type", `"${spaceType}" is not distributed. Use "bspline" or "nurbs", or run it without --mpi.`]
      : !["auto", ...solvers].includes(type)
        ? ["solver.type", `"${type}" is not distributed. Use "${solvers.join('" or "')}", or run it without --mpi.`]
        : [];
  if (key) throw new KnotspanError("unsupported", `${key}: ${cure}`);
}

export async function methodFor(problem: CheckedProblem, geometry: Geometry, distributed: boolean): Promise<Method> {
  const { equation, space, time, adapt } = problem;
  const { type } = equation;
  const spaceType = spaceTypeOf(geometry, space ?? {});
  if (distributed) checkDistributed(problem, spaceType);
  const idle = Object.keys(interfaceEntries).find((key) => adapt?.[key as keyof typeof adapt] !== undefined);
  if (idle && type !== "cahn-hilliard")
    refuse(`adapt.${idle}`, `this is for the equation "cahn-hilliard". Leave it out.`);
  const onSimplices = spaceType === "lagrange";
  if (time && !["heat", "cahn-hilliard", "control"].includes(type))
    refuse("time", `the equation "${type}" is stationary. Leave it out.`);
  if (spaceType === "dg" && type !== "heat") return (await import("./dg/method.js")).dg;
  if (type === "cahn-hilliard") return (await import("./cahnHilliard/method.js")).cahnHilliard;
  if (type === "control") return (await import("./control/method.js")).controlFor(problem);
  if (type === "heat" && !onSimplices) return (await import("./slabs/method.js")).slabs;

  if (type === "laplace-bem") return (await import("./bem/method.js")).bem;
  const leastSquares = "stabilisation" in equation && equation.stabilisation === "least-squares";
  if (type === "heat" || leastSquares || (type === "biharmonic" && onSimplices))
    return (await import("./simplices/method.js")).simplices;
  if (distributed) return (await import("./distributed/method.js")).distributed;

  return stationary;
}
