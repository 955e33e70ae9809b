import * as v from "valibot";
import { adaptSchema } from "./adapt.js";
import { conditionSchema, partSchema } from "./boundary.js";
import { boundsSchema } from "./bounds.js";
import { equationSchema } from "./equation.js";
import { geometrySchema } from "./geometry.js";
import { quadratureSchema } from "./quadrature.js";
import { newtonSchema, solverSchema } from "./solver.js";
import { spaceSchema } from "./space.js";
import { timeSchema } from "./time.js";
import {
  coefficient,
  described,
  formatVersion,
  isCoefficientObject,
  isRecord,
  list,
  named,
  oneOf,
  option,
  point,
  positive,
  text,
  whole,
} from "./values.js";

const probe = oneOf(
  [
    point,
    v.strictObject({
      at: described(point, "The point. A time comes last."),
      of: option(coefficient, "A formula in u, or a quantity of the equation; u by default."),
    }),
  ],
  (input) => Number(isRecord(input)),
);

const integral = oneOf(
  [
    coefficient,
    v.strictObject({
      on: option(partSchema, "A part of the boundary, in place of the domain."),
      of: described(coefficient, "A formula in u."),
    }),
  ],
  (input) => Number(isRecord(input) && !isCoefficientObject(input)),
);

export const problemSchema = v.strictObject({
  $schema: option(text, "Where editors find this schema."),
  version: option(formatVersion, "The version of the format. A file without one is of version 1."),
  description: option(text, "Any text."),
  geometry: described(geometrySchema, "A path, a shape, patches, curves or a mesh."),
  space: option(spaceSchema, "The functions among which the solution is sought."),
  equation: described(equationSchema, "What to solve."),
  boundary: option(list(conditionSchema), "Boundary conditions. Parts that are not named are natural."),
  exact: option(coefficient, "The exact solution. Errors are then reported, and formulas may use the name `exact`."),
  parameters: option(named(coefficient), "Named numbers and formulas for use in other formulas."),
  time: option(timeSchema, "The interval of time, and how it is cut."),
  quadrature: option(
    quadratureSchema,
    "Gauss points per direction for every integral, or { points, singular }. By default degree + 1, and more for norms.",
  ),
  solver: option(solverSchema, "How to solve the linear systems."),
  newton: option(newtonSchema, "The limits of Newton's method, for any nonlinear problem."),
  modes: option(whole(1), "Compute this many of the smallest eigenvalues in place of a solution."),
  pointLoads: option(
    list(
      v.strictObject({
        at: described(
          point,
          'The point. For "heat", a point in space on splines, where the source lasts; and one in space and time on simplices, where it is an impulse.',
        ),
        value: described(coefficient, "The source or force."),
      }),
    ),
    "Sources or forces at points.",
  ),
  adapt: option(adaptSchema, "Refines the mesh where the error is, until a tolerance or a limit is reached."),
  accuracy: option(
    v.pipe(positive, v.ltValue(1, "a number below 1, such as 0.01 for one percent")),
    "Refines until the estimated relative error of the energy, or of the eigenvalues, is below this.",
  ),
  bounds: option(boundsSchema, "`true`, or options: lower and upper bounds of the energy error."),
  probes: option(list(probe), "Points at which to report the solution, or { at, of } for a formula in u."),
  integrals: option(named(integral), "Formulas in u to integrate over the domain, or { on, of } for a boundary part."),
  means: option(named(integral), "Formulas in u to average, written like `integrals`."),
  extrema: option(
    named(integral),
    "Formulas in u whose least and greatest values are sought, written like `integrals`.",
  ),
});

/** A problem, as a file holds it. In a program, its parts may also be built objects and functions. */
export interface Problem extends v.InferInput<typeof problemSchema> {}
export type CheckedProblem = v.InferOutput<typeof problemSchema>;
