// The probes and integrals of a problem, each in its long form.
import type { Coefficient } from "../forms/coefficient.js";
import type { BoundaryPart } from "../geometry/boundary.js";
import type { Point } from "../geometry/box.js";
import type { CheckedProblem } from "./schema/problem.js";

export function probesIn({ probes }: CheckedProblem): { at: Point; of: Coefficient }[] | undefined {
  return probes?.map((probe) => {
    const { at, of = "u" } = (Array.isArray(probe) ? { at: probe } : probe) as { at: Point; of?: Coefficient };
    return { at, of };
  });
}

/** The integrals that a problem asks for, each with its `place` for messages. */
export function integralsIn({ integrals = {} }: CheckedProblem) {
  return Object.entries(integrals).map(([name, request]) => {
    const long = typeof request === "object" && "of" in request ? request : { of: request };
    return { name, place: `integrals.${name}`, ...(long as { on?: BoundaryPart; of: Coefficient }) };
  });
}
