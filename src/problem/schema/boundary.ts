import * as v from "valibot";
import type { Coefficient } from "../../forms/coefficient.js";
import type { BoundaryPart } from "../../geometry/boundary.js";
import { patchSideSchema } from "./geometry.js";
import {
  built,
  coefficient,
  described,
  isRecord,
  list,
  oneOf,
  option,
  point,
  positive,
  text,
  whole,
} from "./values.js";

const test = built<(...point: number[]) => boolean | number>("a formula", (input) => typeof input === "function");
export const conditionOnPoints = oneOf([text, test], (input) => Number(typeof input !== "string"));

export const partSchema: v.GenericSchema<BoundaryPart> = oneOf(
  [
    v.string("a name, a number, a side or a list of these"),
    whole(0),
    list(v.lazy(() => partSchema)),
    patchSideSchema,
    v.strictObject({ where: conditionOnPoints }),
    v.strictObject({ near: point }),
    v.strictObject({ point }),
    v.strictObject({ edge: point }),
  ],
  (input) => {
    if (typeof input === "number") return 1;
    if (Array.isArray(input)) return 2;
    if (!isRecord(input)) return 0;
    if ("near" in input) return 5;
    if ("point" in input) return 6;
    if ("edge" in input) return 7;
    return "patch" in input || "side" in input ? 3 : 4;
  },
);

/** Dirichlet data. A component that is `null` stays free. */
export type DirichletData = Coefficient | readonly (Coefficient | null)[];

const dirichletData: v.GenericSchema<DirichletData> = oneOf([coefficient, list(v.nullable(coefficient))], (input) =>
  Number(Array.isArray(input)),
);

export const conditionSchema = v.strictObject({
  on: described(
    partSchema,
    '"all", "rest", a name or number, { patch, side }, { where }, { near }, or a list of these. For `dirichlet` and `force` also { point } or { edge }, or a list of those.',
  ),
  dirichlet: option(dirichletData, 'The value of u, or "exact". A component that is null stays free.'),
  nitsche: option(
    oneOf([v.boolean("true, false or a number"), positive], (input) => Number(typeof input !== "boolean")),
    'Beside `dirichlet`, for "poisson", "heat" and "elasticity": imposes it weakly, with the penalty 10 (p + 1) / h. A number replaces the 10.',
  ),
  neumann: option(coefficient, 'The flux or traction, or "exact".'),
  force: option(coefficient, "A total force, spread evenly over the part. For a scalar equation, the total flux."),
  pressure: option(coefficient, "The traction is minus this times the normal."),
  torque: option(coefficient, "A total moment about the part's centroid: a vector, or in 2D a number."),
  slip: option(v.boolean("true or false"), "`true`: no motion along the normal, and no friction."),
  robin: option(
    v.strictObject({ coefficient, value: v.optional(coefficient) }),
    'flux + coefficient * u = value, which may be "exact" and is 0 by default.',
  ),
  clamped: option(coefficient, "For fourth-order equations: a formula whose value and normal derivative are imposed."),
  simplySupported: option(
    coefficient,
    'For fourth-order equations: the value of u. "exact" also takes the moment from the exact solution.',
  ),
  moment: option(
    coefficient,
    "For plates: the bending moment about the side. It may stand beside `simplySupported` or `neumann`.",
  ),
  periodic: option(
    partSchema,
    "The opposite part, on which the solution is the same. If a rotation takes one part to the other, vectors turn with it.",
  ),
  bilinear: option(text, "A term of a(u, v) on this part."),
  linear: option(text, "A term of the right-hand side on this part."),
  residual: option(text, "A term on this part that need not be linear in u."),
});

export type ConditionSpec = v.InferOutput<typeof conditionSchema>;
