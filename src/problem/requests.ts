// The probes, integrals, means and extrema of a problem, each in its long form.
import type { Coefficient } from "../forms/coefficient.js";
import type { BoundaryPart } from "../geometry/boundary.js";
import type { Point } from "../geometry/box.js";
import type { CheckedProblem } from "./schema/problem.js";

export interface Probe {
  readonly at: Point;
  readonly of: Coefficient;
}

export function probesIn({ probes }: CheckedProblem): Probe[] | undefined {
  return probes?.map((probe) => {
    const { at, of = "u" } = (Array.isArray(probe) ? { at: probe } : probe) as { at: Point; of?: Coefficient };
    return { at, of };
  });
}

/** The keys of a problem that name formulas on the domain or on a part of its boundary. */
const KEYS = ["integrals", "means", "extrema"] as const;

export interface Request {
  readonly key: (typeof KEYS)[number];
  readonly name: string;
  /** For messages. */
  readonly place: string;
  readonly on?: BoundaryPart;
  readonly of: Coefficient;
}

export function requestsIn(problem: CheckedProblem): Request[] {
  return KEYS.flatMap((key) =>
    Object.entries(problem[key] ?? {}).map(([name, request]) => {
      const long = typeof request === "object" && "of" in request ? request : { of: request };
      return { key, name, place: `${key}.${name}`, ...(long as Pick<Request, "on" | "of">) };
    }),
  );
}
