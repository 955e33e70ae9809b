// Lagrange elements on simplices, in space or in space and time.
import * as v from "valibot";
import { KnotspanError } from "../base/errors.js";
import { Data } from "../forms/data.js";
import { Field } from "../forms/field.js";
import { fieldAtTime, isSpaceTime } from "../forms/timeSlice.js";
import { cylinderOver, withNamedEnds } from "../geometry/cylinder.js";
import { type Geometry, isGeometry, untrimmed } from "../geometry/geometry.js";
import { refineEntry, resolutionEntries } from "../problem/schema/space.js";
import { validate } from "../problem/schema/validate.js";
import { named, positive, whole } from "../problem/schema/values.js";
import { describedLagrange } from "../problem/spaces/lagrange.js";
import type { LocalRefinement } from "../problem/spaces/localRefinement.js";
import type { LagrangeSpace } from "../spaces/lagrange/space.js";
import { withComponents } from "../spaces/space.js";

/** The options of `lagrangeSpace`. */
export interface LagrangeSpaceOptions {
  /** 1 (the default) or 2. */
  readonly degree?: number;
  /** Adds to each cell the product of its barycentric coordinates. */
  readonly bubbles?: boolean;
  /** On patches: into how many parts each knot span is cut, in all directions or in each. */
  readonly subdivisions?: number | readonly number[];
  /** Other subdivisions for single patches, by their number. */
  readonly patches?: Readonly<Record<string, { readonly subdivisions?: number | readonly number[] }>>;
  /** How often every edge of the mesh in space is halved. */
  readonly refinements?: number;
  /** Extrudes the mesh from t = 0 to `end`. Formulas then know `t` and `dt`, and the two ends are named `initial` and `final`. */
  readonly time?: { readonly end: number; readonly steps?: number };
  /** Local bisection, after all else. */
  readonly refine?: readonly LocalRefinement[];
  /** 1 by default. */
  readonly components?: number;
}

const { subdivisions } = resolutionEntries;
const optionsSchema = v.strictObject({
  degree: v.optional(whole(1, 2)),
  bubbles: v.optional(v.boolean("true or false")),
  subdivisions,
  patches: v.optional(named(v.strictObject({ subdivisions }))),
  refinements: v.optional(whole(0)),
  time: v.optional(v.strictObject({ end: positive, steps: v.optional(whole(1)) })),
  refine: refineEntry,
  components: v.optional(whole(1)),
});

function refuse(message: string): never {
  throw new KnotspanError("invalid-argument", message);
}

/** Continuous piecewise polynomials on a mesh of simplices, or on patches, which are cut into Kuhn simplices. */
export function lagrangeSpace(geometry: Geometry, options: LagrangeSpaceOptions = {}): LagrangeSpace {
  if (!isGeometry(geometry)) refuse("geometry: expected patches or a mesh, from shape() or loadGeometry().");
  const { time, components = 1, ...spec } = validate(optionsSchema, options, "options");
  const domain = time ? withNamedEnds(cylinderOver(untrimmed(geometry), time.end)) : untrimmed(geometry);
  return withComponents(describedLagrange(domain, spec, new Data(domain).scope, time?.steps), components);
}

/** A field in space and time, or that of a result of `heat`, at one time. On simplices it lives on the cells that the time cuts out. */
export function timeSlice(field: Field, time: number): Field {
  if (field instanceof Field && field.past && typeof time === "number") return field.past.slice(time);
  if (!(field instanceof Field) || !isSpaceTime(field.space))
    refuse(`field: expected one on simplices in space and time, or that of a result of "heat".`);
  const { end } = field.space.geometry;
  if (typeof time !== "number" || !(time >= 0 && time <= end))
    refuse(`time: expected a number from 0 to ${end}, but got ${time}.`);
  return fieldAtTime(field, time);
}
