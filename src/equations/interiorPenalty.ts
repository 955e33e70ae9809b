// The interior penalty terms of -div(A grad u) + b . grad u on broken spaces. Each of two facing sides is integrated.
import type { DiffusionCoefficients } from "../adapt/bounds/diffusion.js";

import { constant, type Expr } from "../formula/expression.js";

import type { Value } from "../formula/value.js";
import type { Data } from "../forms/coefficient.js";

import { inverseHeight, penaltyTerms } from "./nitsche.js";

export interface PenaltyScheme {
  readonly penalty: number;
  readonly symmetric: boolean;
}

export function interiorPenalty(data: Data, { A, b }: DiffusionCoefficients, { penalty, symmetric }: PenaltyScheme) {
  const own = {
    A,
    eta: constant(penalty),
    rho: data.scope.builtIn("dot(A * n, n)", { A }),
    rate: inverseHeight(data, (u) => data.scope.builtIn("dn(u)", { u })),
    inflow: data.scope.builtIn("max(0, -dot(b, n))", { b }),
  };
  const shared = { ...own, scale: data.scope.builtIn("avg(rho) * (avg(rate) + abs(jump(rate)) / 2)", own) };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...shared, ...names }) as Expr;
  const flux = (u: Value) => formula("dot(A * grad(u), n)", { u });
  return {
    rate: own.rate,
    onSeam: (u: Value, v: Value) =>
      symmetric
        ? formula(
            "eta * scale * jump(u) * jump(v) / 2 - (jump(p) * jump(v) + jump(q) * jump(u)) / 4 + inflow * jump(u) * v",
            { u, v, p: flux(u), q: flux(v) },
          )
        : formula("((eta * scale + inflow) * jump(u) - dot(avg(A * grad(u)), n)) * v", { u, v }),
    onDirichlet: (value: Expr) =>
      penaltyTerms(data, flux, [value], formula("eta * rho * rate + inflow", {}), symmetric),
    /** The squares of the norms: inside, on Dirichlet sides, and on seams by traces and by jumps. */
    squares: (e: Value) =>
      ["dot(A * grad(e), grad(e))", "rho * rate * e^2", "scale * e^2", "scale * jump(e)^2 / 2"].map((text) =>
        formula(text, { e }),
      ),
  };
}
