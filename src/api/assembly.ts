// Forms that users write, assembled synchronously.
import * as v from "valibot";
import { atPlace } from "../base/errors.js";
import { finish } from "../base/steps.js";
import { integralsOf, matrixOf, vectorOf } from "../forms/assemble.js";
import type { Coefficient } from "../forms/coefficient.js";
import { Data } from "../forms/data.js";
import { type Constraints, constraintsOf } from "../forms/dirichlet.js";
import { Field, inShapeOf, type Numeric } from "../forms/field.js";
import { accurate, MOST_GAUSS_POINTS } from "../forms/quadrature.js";
import { weakForm } from "../forms/weakForm.js";
import { entriesOf } from "../formula/value.js";
import { type BoundaryPart, facetsOf } from "../geometry/boundary.js";
import { properFacets } from "../geometry/domain.js";
import { type ComputeOptions, withWorkspace } from "../kernels/workspace.js";
import { detachMatrix } from "../linalg/sparse.js";
import { dirichletValues } from "../problem/conditions.js";
import { type DirichletData, partSchema } from "../problem/schema/boundary.js";
import { computeEntries } from "../problem/schema/solver.js";
import { isSpace } from "../problem/schema/space.js";
import { validate } from "../problem/schema/validate.js";
import { built, perDirection, whole } from "../problem/schema/values.js";
import { isSymmetricForm } from "../solvers/system.js";
import type { Space } from "../spaces/space.js";
import { Matrix } from "./matrix.js";

/** The values of the names in a form, given like the `parameters` of a problem. */
export type NamedCoefficients = Readonly<Record<string, Coefficient>>;

/** Where and how a form is integrated. */
export interface AssemblyOptions extends ComputeOptions {
  /** A part of the boundary to integrate over, in place of the domain. */
  readonly on?: BoundaryPart;
  /** Gauss points per direction; degree + 1 by default. */
  readonly quadrature?: number | readonly number[];
}

const optionsSchema = v.strictObject({
  ...computeEntries,
  on: v.optional(partSchema),
  quadrature: v.optional(perDirection(whole(1, MOST_GAUSS_POINTS))),
});
export const spaceArgument = built<Space>("a space, such as splineSpace() gives", isSpace);

/** Checks the arguments that all assembly functions share. */
export function integration(space: Space, parameters: NamedCoefficients, options: AssemblyOptions, solution?: Field) {
  const { geometry } = validate(spaceArgument, space, "space");
  const { on, quadrature: points, ...compute } = validate(optionsSchema, options, "options");
  const own = Data.of(geometry, parameters, "");
  const data = solution
    ? solution.names().with(Object.fromEntries(Object.keys(parameters).map((name) => [name, own.scope.valueOf(name)])))
    : own;
  const facets = on === undefined ? undefined : atPlace("options.on", () => facetsOf(geometry, on, data.scope));
  return {
    data,
    compute,
    quadrature: { points },
    regions: facets && space.boundary(properFacets(geometry, facets)),
  };
}

/** The matrix of a bilinear form in `u` and `v`. Its rows belong to the test function `v`, which may have its own space. */
export function assembleMatrix(
  space: Space | { readonly trial: Space; readonly test: Space },
  form: string,
  parameters: NamedCoefficients = {},
  options: AssemblyOptions = {},
): Matrix {
  const { trial, test } = typeof space === "object" && "trial" in space ? space : { trial: space, test: space };
  const { data, compute, quadrature, regions } = integration(test, parameters, options);
  const components = { test: test.components, trial: validate(spaceArgument, trial, "space").components };
  const integrals = [{ integrand: weakForm(data, form, "form", "bilinear", components), regions }];
  const matrix = withWorkspace(compute, (ws) => detachMatrix(finish(matrixOf(ws, test, trial, integrals, quadrature))));
  return test === trial
    ? new Matrix(matrix, isSymmetricForm(integrals), { space: test, form: integrals, quadrature })
    : new Matrix(matrix, false);
}

/** The vector of a linear form in `v`. */
export function assembleVector(
  space: Space,
  form: string,
  parameters: NamedCoefficients = {},
  options: AssemblyOptions = {},
): Float64Array {
  const { data, compute, quadrature, regions } = integration(space, parameters, options);
  const integrand = weakForm(data, form, "form", "linear", { test: space.components, trial: space.components });
  return withWorkspace(compute, (ws) => finish(vectorOf(ws, space, [{ integrand, regions }], quadrature)).slice());
}

/** The integral of a formula on the mesh of a space. Given a field, the formula may use it as `u`. */
export function integrate<T extends Numeric = number>(
  over: Space | Field,
  formula: Coefficient,
  parameters: NamedCoefficients = {},
  options: AssemblyOptions = {},
): T {
  const [space, solution] = over instanceof Field ? [over.space, over] : [over, undefined];
  const { data, compute, quadrature, regions } = integration(space, parameters, options, solution);
  const value = data.value(formula, "formula");
  return inShapeOf(
    value,
    withWorkspace(compute, (ws) =>
      finish(integralsOf(ws, space, entriesOf(value), regions, accurate(quadrature, space, 1))),
    ),
  ) as T;
}

/** A part of the boundary and the value there. */
export interface DirichletCondition {
  readonly on: BoundaryPart;
  readonly value: DirichletData;
}

/** The coefficients that a value on a part of the boundary fixes, by L2 projection. */
export function dirichlet(
  space: Space,
  on: BoundaryPart,
  value: DirichletData,
  parameters?: NamedCoefficients,
): Constraints;
/** The coefficients that values on several parts of the boundary fix, by one L2 projection. */
export function dirichlet(
  space: Space,
  conditions: readonly DirichletCondition[],
  parameters?: NamedCoefficients,
): Constraints;
export function dirichlet(
  space: Space,
  first: BoundaryPart | readonly DirichletCondition[],
  second?: DirichletData | NamedCoefficients,
  third?: NamedCoefficients,
): Constraints {
  const several = Array.isArray(first) && first.every((item) => typeof item === "object" && "on" in item);
  const conditions = (several ? first : [{ on: first, value: second }]) as readonly DirichletCondition[];
  const { data } = integration(space, (several ? (second as NamedCoefficients) : third) ?? {}, {});
  const essential = conditions.map(({ on, value }) => ({
    facets: atPlace("on", () => facetsOf(space.geometry, validate(partSchema, on), data.scope)),
    values: dirichletValues(data, value, "value", space.components),
  }));
  return withWorkspace({}, (ws) => finish(constraintsOf(ws, space, essential)));
}
