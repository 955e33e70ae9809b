import type { Bounds } from "../adapt/bounds/enclosure.js";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import { Field } from "../forms/field.js";
import { type ComputeOptions, withWorkspace } from "../kernels/workspace.js";
import { boundsOf } from "../problem/bounds.js";
import { type Problem, problemSchema } from "../problem/schema/problem.js";
import { validate } from "../problem/schema/validate.js";
import { setUp } from "../problem/setup.js";

/**
 * Encloses the energy error of any continuous field as a solution of a problem on the field's geometry, however the
 * field was found. `indicators` has each element's share of the flux's term, unsquared.
 */
export function errorBounds(
  field: Field,
  problem: Pick<Problem, "equation" | "boundary" | "exact" | "parameters" | "quadrature" | "bounds">,
  options: ComputeOptions = {},
): Bounds & { readonly indicators: Float64Array; readonly warnings: readonly string[] } {
  if (!(field instanceof Field) || field.space.components !== 1 || field.space.continuity < 0) {
    throw new KnotspanError(
      "invalid-argument",
      "field: expected a continuous scalar field, such as field() or solve() gives.",
    );
  }
  const { geometry } = field.space;
  const setup = setUp(validate(problemSchema, { ...problem, geometry, bounds: problem.bounds || true }), geometry);
  const own = new Field(field.space, field.coefficients);
  const { bounds, warnings } = withWorkspace(options, (ws) => finish(boundsOf(ws, setup, own)));
  return { ...bounds, indicators: own.elementData.indicator, warnings };
}
