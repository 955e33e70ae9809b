// Means and extrema of formulas, beside `integrate`.
import { fail } from "../base/errors.js";
import { finish } from "../base/steps.js";
import { integralsOf } from "../forms/assemble.js";
import type { Coefficient } from "../forms/coefficient.js";
import { type Extrema, extremaOf, rangesOf } from "../forms/extrema.js";
import { Field, inShapeOf, type Numeric } from "../forms/field.js";
import { accurate } from "../forms/quadrature.js";
import { ONE } from "../formula/expression.js";
import { entriesOf, shapeOf } from "../formula/value.js";
import { withWorkspace } from "../kernels/workspace.js";
import { NO_MEASURE } from "../problem/findings.js";
import type { Space } from "../spaces/space.js";
import { type AssemblyOptions, integration, type NamedCoefficients } from "./assembly.js";

function prepared(over: Space | Field, formula: Coefficient, parameters: NamedCoefficients, options: AssemblyOptions) {
  const space = over instanceof Field ? over.space : over;
  const { data, ...rest } = integration(space, parameters, options, over instanceof Field ? over : undefined);
  return { ...rest, space, value: data.value(formula, "formula") };
}

/** The integral of a formula over the measure of the domain, or of the part `on`. It takes the arguments of `integrate`. */
export function mean<T extends Numeric = number>(
  over: Space | Field,
  formula: Coefficient,
  parameters: NamedCoefficients = {},
  options: AssemblyOptions = {},
): T {
  const { space, value, compute, quadrature, regions } = prepared(over, formula, parameters, options);
  const [measure, ...totals] = withWorkspace(compute, (ws) =>
    finish(integralsOf(ws, space, [ONE, ...entriesOf(value)], regions, accurate(quadrature, space, 1))),
  );
  if (!(measure > 0)) fail("invalid-argument", `options.on: ${NO_MEASURE}`);
  const means = totals.map((total) => total / measure);
  return inShapeOf(value, means) as T;
}

/** The least and the greatest value of a formula on the domain, or on the part `on`, and where they are. They are found by search. */
export function extrema<T extends Numeric = number>(
  over: Space | Field,
  formula: Coefficient,
  parameters: NamedCoefficients = {},
  options: Omit<AssemblyOptions, "quadrature"> = {},
): Extrema<T> {
  const { space, value, compute, quadrature, regions } = prepared(over, formula, parameters, options);
  if (quadrature.points !== undefined)
    fail("invalid-argument", "options.quadrature: a search has no use for it. Leave it out.");
  if (regions?.length === 0) fail("invalid-argument", `options.on: ${NO_MEASURE}`);
  const ranges = withWorkspace(compute, (ws) => finish(rangesOf(ws, space, entriesOf(value), regions)));
  return extremaOf(shapeOf(value), ranges) as Extrema<T>;
}
