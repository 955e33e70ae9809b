// What is measured after each step, in one pass over the elements.
import { sumOf } from "../../base/arrays.js";
import { finish } from "../../base/steps.js";
import { compileLinearForm, elementIntegrals } from "../../forms/assemble.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { gaussCounts } from "../../forms/quadrature.js";
import { leaf, mul, sum } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { part } from "../../linalg/vector.js";
import { piecewiseConstants } from "../../spaces/cellwise.js";
import { interior, type Space } from "../../spaces/space.js";
import { ENERGY, type Model } from "./model.js";

/** `field` is how far the mean of u on an element is from a pure phase, and `gradient` the mean of |grad u|. */
export type IndicatorType = "field" | "gradient";

export interface Measurements {
  readonly mass: number;
  readonly energy: number;
  /** The measure of the domain. */
  readonly measure: number;
  /** One for each element. */
  readonly indicators: Float64Array;
}

/** A function that measures a solution, given by its coefficients. It lives as long as the workspace. */
export function measurerOn(
  ws: Workspace,
  model: Model,
  space: Space,
  type: IndicatorType,
): (values: Float64Array) => Measurements {
  const u: FieldSource = { kind: "field", space, coefficients: ws.rawDoubles(space.dofs) };
  const densities = [ENERGY, "u", ...(type === "gradient" ? ["norm(grad(u))"] : [])].map((text) =>
    model.formula(text, leaf(u)),
  );
  const test = piecewiseConstants(space, densities.length);
  const integrand = sum(densities.map((density, c) => mul(density, leaf(TEST, c))));
  // The rules are those of the solution's space, not of the constants.
  const passes = interior(space).map((region) => ({
    region,
    points: gaussCounts([space], region.block, model.quadrature),
  }));
  const adders = [...new Map(passes.map(({ points }) => [`${points}`, points]))].map(([key, points]) => {
    const regions = passes.filter((pass) => `${pass.points}` === key).map(({ region }) => region);
    return compileLinearForm(ws, test, [{ integrand, regions }], { ...model.quadrature, points });
  });
  const [measures] = finish(elementIntegrals(ws, space, [model.formula("1")], undefined, model.quadrature));
  const integrals = ws.rawDoubles(test.dofs);
  const measure = sumOf(measures);
  return (values) => {
    u.coefficients.set(values);
    integrals.fill(0);
    for (const add of adders) finish(add(integrals));
    const energies = part(integrals, 0, test.size);
    const masses = part(integrals, 1, test.size);
    const gradientNorms = part(integrals, 2, test.size);
    const indicators = measures.map((size, e) =>
      type === "gradient" ? gradientNorms[e] / size : 1 - Math.abs(masses[e]) / size / model.well,
    );
    return { mass: sumOf(masses), energy: sumOf(energies), measure, indicators };
  };
}
