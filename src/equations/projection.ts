import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import type { Expr } from "../formula/expression.js";
import { entriesOf } from "../formula/value.js";
import { type Equation, sourceOf } from "./equation.js";

/** u = f in L2, for a scalar or a vector. */
export function projection({ source }: { readonly source?: Coefficient }, data: Data): Equation {
  const components = entriesOf(data.value(source ?? (data.defines("exact") ? "exact" : 0), "equation.source")).length;
  const f = sourceOf(data, source, components, (u) => u);
  return {
    components,
    order: 0,
    form: (u, v) => data.scope.builtIn("dot(u, v)", { u, v }) as Expr,
    load: (v) => data.scope.builtIn("dot(f, v)", { f, v }) as Expr,
    residual: (u) => data.scope.builtIn("u - f", { u, f }),
    freeMotions: [],
  };
}
