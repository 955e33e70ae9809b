import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import { type Expr, ZERO } from "../formula/expression.js";
import { type Equation, exactOf } from "./equation.js";
import { poisson, type PoissonOptions } from "./poisson.js";

export interface HeatOptions extends Pick<PoissonOptions, "diffusion" | "velocity" | "reaction" | "source"> {
  readonly initial?: Coefficient;
}

/** The value at t = 0 that was given, or else that of the exact solution, or else zero. */
function initialOf(data: Data, given: Coefficient | undefined): Expr {
  return given === undefined
    ? ((exactOf(data, 1) as Expr | undefined) ?? ZERO)
    : data.scalar(given, "equation.initial");
}

/** u_t - div(A grad u) + b . grad u + c u = f, on a domain in space and time. */
export function heat({ diffusion, velocity, reaction, source, initial }: HeatOptions, data: Data): Equation {
  return {
    ...poisson({ diffusion, velocity, reaction, source }, data, true),
    start: initialOf(data, initial),
    freeMotions: [],
  };
}
