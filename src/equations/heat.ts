import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import { type Expr, ZERO } from "../formula/expression.js";
import { type Equation, exactOf } from "./equation.js";
import { poisson, type PoissonOptions } from "./poisson.js";

export interface HeatOptions extends Pick<PoissonOptions, "diffusion" | "velocity" | "reaction" | "source"> {
  readonly capacity?: Coefficient;
  readonly initial?: Coefficient;
}

export interface HeatEquation extends Equation {
  /** The factor of the time derivative. */
  readonly capacity: Expr;
}

/** The value at t = 0 that was given, or else that of the exact solution, or else zero. */
function initialOf(data: Data, given: Coefficient | undefined): Expr {
  return given === undefined
    ? ((exactOf(data, 1) as Expr | undefined) ?? ZERO)
    : data.scalar(given, "equation.initial");
}

/** C u_t - div(A grad u) + b . grad u + c u = f, on a domain in space and time. */
export function heat(options: HeatOptions, data: Data): HeatEquation {
  const { diffusion, velocity, reaction, source, initial } = options;
  const capacity = data.checked(options.capacity ?? 1, "equation.capacity", "a > 0", "the capacity must be positive");
  return {
    ...poisson({ diffusion, velocity, reaction, source }, data, capacity),
    capacity,
    start: initialOf(data, initial),
    freeMotions: [],
  };
}

/** The capacity of an equation that `heat` has built. */
export function capacityOf(equation: Equation): Expr {
  return (equation as HeatEquation).capacity;
}
