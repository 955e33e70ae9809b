import type { DiffusionCoefficients } from "../adapt/bounds/diffusion.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import type { Quantities } from "../forms/field.js";
import { add, type Expr, ONE, ZERO } from "../formula/expression.js";
import { inner, times, type Value, zipValues } from "../formula/value.js";

/** A motion that costs no energy unless a boundary condition stops it. */
export interface FreeMotion {
  readonly value: Value;
  /** Describes the motion. It completes the sentence "nothing holds the body ...". */
  readonly words: string;
}

/** A stationary equation in weak form. Its functions take u and v as values: trial and test functions, or anything else. */
export interface Equation {
  readonly components: number;
  /** The highest derivative in the weak form. The space needs one less continuous. */
  readonly order: number;
  /** The integrand of a(u, v). */
  form(u: Value, v: Value): Expr;
  /** Whether `form` is not linear in u. Newton's method then starts from `initial`, if there is one. */
  readonly nonlinear?: boolean;
  readonly initial?: Value;
  /** On a domain in space and time: the value at t = 0. */
  readonly start?: Expr;
  /** For modes: the integrand of the mass form, or else the factor of u . v in it, which is 1 by default. */
  mass?(u: Value, v: Value): Expr;
  readonly density?: Expr;
  /** The integrand of the right-hand side. */
  load(v: Value): Expr;
  /** The strong form less the source, which is zero for the solution. */
  residual?(u: Value): Value;
  /** What a Neumann condition gives: the flux or traction through the normal n. */
  flux?(u: Value): Value;
  /** The part of the flux that does not depend on u, such as that of a thermal stress. `flux` leaves it out. */
  readonly restFlux?: Value;
  /** For a fourth-order equation: the bending moment on the boundary. It multiplies grad(v), as the flux multiplies v. */
  couple?(u: Value): Value;
  readonly quantities?: Quantities;
  /** The form without any stabilisation, if it has some. Errors are measured in this. */
  plainForm?(u: Value, v: Value): Expr;
  /** The coefficients of the equation, if it has guaranteed error bounds. */
  readonly coefficients?: DiffusionCoefficients;
  readonly freeMotions: readonly FreeMotion[];
  /** The components that are zero on the axis of a body of revolution. */
  readonly vanishesOnAxis?: readonly number[];
}

/** The flux of a function, with the part that does not depend on it. */
export function wholeFlux({ flux, restFlux }: Equation, u: Value): Value | undefined {
  return flux && zipValues(flux(u), restFlux ?? ZERO, add);
}

/** The exact solution, if the user has given one. */
export function exactOf(data: Data, components: number): Value | undefined {
  return data.defines("exact") ? data.shaped("exact", "exact", componentShape(components)) : undefined;
}

/** The source that was given, or else the one that makes the exact solution solve the strong form, or else zero. */
export function sourceOf(
  data: Data,
  given: Coefficient | undefined,
  components: number,
  strong: (u: Value) => Value,
): Value {
  const exact = given === undefined ? exactOf(data, components) : undefined;
  return exact ? strong(exact) : data.shaped(given ?? 0, "equation.source", componentShape(components));
}

/** The integrand of the mass form, for modes. */
export function massForm({ mass, density = ONE }: Equation, u: Value, v: Value): Expr {
  return mass?.(u, v) ?? (inner(times(density, u), v) as Expr);
}

export function densityOf(data: Data, given: Coefficient = 1): Expr {
  return data.checked(given, "equation.density", "a > 0", "the density must be positive");
}
