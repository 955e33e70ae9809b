// The interior penalty terms of -div(A grad u) + b . grad u on broken spaces. Each of two facing sides is integrated.
import type { DiffusionCoefficients } from "../adapt/bounds/diffusion.js";
import { tabulate } from "../base/arrays.js";
import { binary, constant, type Expr, leaf } from "../formula/expression.js";
import { CELL_COORDINATE } from "../formula/frame.js";
import type { Value } from "../formula/value.js";
import type { Data } from "../forms/coefficient.js";

export interface PenaltyScheme {
  readonly penalty: number;
  readonly symmetric: boolean;
}

export function interiorPenalty(data: Data, { A, b }: DiffusionCoefficients, { penalty, symmetric }: PenaltyScheme) {
  const rates = tabulate(
    data.geometry.parametricDimension,
    (k) => data.scope.builtIn("abs(dn(s))", { s: leaf(CELL_COORDINATE, k) }) as Expr,
  );
  const own = {
    A,
    eta: constant(penalty),
    rho: data.scope.builtIn("dot(A * n, n)", { A }),
    // One over the extent of the element along the normal.
    rate: rates.reduce((x, y) => binary("max", x, y)),
    inflow: data.scope.builtIn("max(0, -dot(b, n))", { b }),
  };
  const shared = { ...own, scale: data.scope.builtIn("avg(rho) * (avg(rate) + abs(jump(rate)) / 2)", own) };
  const formula = (text: string, names: Record<string, Value>) =>
    data.scope.builtIn(text, { ...shared, ...names }) as Expr;
  const flux = (u: Value) => formula("dot(A * grad(u), n)", { u });
  /** What a Dirichlet side adds for the value u. */
  const held = (u: Value, v: Value) =>
    formula(`(eta * rho * rate + inflow) * u * v${symmetric ? " - u * q" : ""}`, { u, v, q: flux(v) });
  return {
    rate: own.rate,
    onSeam: (u: Value, v: Value) =>
      symmetric
        ? formula(
            "eta * scale * jump(u) * jump(v) / 2 - (jump(p) * jump(v) + jump(q) * jump(u)) / 4 + inflow * jump(u) * v",
            { u, v, p: flux(u), q: flux(v) },
          )
        : formula("((eta * scale + inflow) * jump(u) - dot(avg(A * grad(u)), n)) * v", { u, v }),
    onDirichlet: (u: Value, v: Value) => formula("held - p * v", { held: held(u, v), p: flux(u), v }),
    held,
    /** The squares of the norms: inside, on Dirichlet sides, and on seams by traces and by jumps. */
    squares: (e: Value) =>
      ["dot(A * grad(e), grad(e))", "rho * rate * e^2", "scale * e^2", "scale * jump(e)^2 / 2"].map((text) =>
        formula(text, { e }),
      ),
  };
}
