import * as v from "valibot";
import { type Geometry, isGeometry } from "../../geometry/geometry.js";
import {
  built,
  described,
  isRecord,
  list,
  named,
  number,
  oneOf,
  option,
  perDirection,
  point,
  positive,
  text,
  whole,
} from "./values.js";

const radius = option(positive, "1 by default.");

export const shapeSchema = v.variant("shape", [
  v.strictObject({
    shape: v.literal("box"),
    min: option(point, "The low corner, of 1 to 4 coordinates; the origin by default."),
    max: option(point, "The high corner; ones by default."),
    patches: option(perDirection(whole(1)), "Patches per direction; 1 by default."),
  }),
  v.strictObject({
    shape: v.literal("annulus"),
    inner: option(number, "The inner radius, 1 by default. 0 gives a sector."),
    outer: option(positive, "The outer radius, 2 by default."),
    angle: option(positive, "In degrees, anticlockwise from the x axis; 360 by default."),
    height: option(positive, "Extrudes it along z."),
  }),
  v.strictObject({ shape: v.literal("disk"), radius, patches: option(whole(1, 5), "1 (the default) or 5.") }),
  v.strictObject({ shape: v.literal("ball"), radius }),
  v.strictObject({ shape: v.literal("sphere"), radius }),
  v.strictObject({
    shape: v.literal("lshape"),
    size: option(positive, "The side of each of its three squares; 1 by default."),
  }),
  v.strictObject({
    shape: v.literal("polygon"),
    points: described(list(point), "The corners, in order."),
    holes: option(list(list(point)), "The corners of each hole."),
  }),
]);

export const patchSideSchema = v.strictObject({
  patch: described(whole(0), "Patches count from 0."),
  side: described(
    oneOf([text, whole(1, 8)], (input) => Number(typeof input !== "string")),
    '"u0", "u1", "v0", ... or 1, 2, 3, ...',
  ),
});

const patchSchema = v.strictObject({
  degree: perDirection(whole(1)),
  knots: described(
    oneOf([list(list(number)), list(number)], (input) => Number(Array.isArray(input) && !Array.isArray(input[0]))),
    "A knot vector for each direction.",
  ),
  points: described(list(point), "The control points, the first index fastest, not multiplied by the weights."),
  weights: option(list(number), "One for each control point."),
});

export const patchesSchema = v.strictObject({
  patches: list(patchSchema),
  boundaries: option(named(list(patchSideSchema)), "Names for lists of sides."),
});

const isFile = (input: unknown) => input instanceof URL || input instanceof Blob;

export const geometrySchema = oneOf(
  [
    text,
    shapeSchema,
    patchesSchema,
    built<Geometry | URL | Blob>(
      'a path, or an object with "shape" or "patches"',
      (input) => isGeometry(input) || isFile(input),
    ),
  ],
  (input) => {
    if (typeof input === "string") return 0;
    if (!isRecord(input) || isGeometry(input) || isFile(input)) return 3;
    return "shape" in input || !("patches" in input) ? 1 : 2;
  },
);

/** A built-in shape and its measures. */
export type Shape = v.InferInput<typeof shapeSchema>;
export type GeometrySpec = v.InferOutput<typeof geometrySchema>;
