import * as v from "valibot";
import { type Geometry, isGeometry } from "../../geometry/geometry.js";
import {
  built,
  described,
  formatVersion,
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

export const patchSchema = v.strictObject({
  degree: perDirection(whole(1)),
  knots: described(
    oneOf([list(list(number)), list(number)], (input) => Number(Array.isArray(input) && !Array.isArray(input[0]))),
    "A knot vector for each direction.",
  ),
  points: described(list(point), "The control points, the first index fastest, not multiplied by the weights."),
  weights: option(list(number), "One for each control point."),
});

const indices = list(whole(0, 2 ** 31 - 1));
const common = {
  version: option(formatVersion, "The version of the format, as a geometry file states it."),
  unit: option(text, "The unit of the coordinates, such as mm. It is passed on to files, and scales nothing."),
};

export const patchesSchema = v.strictObject({
  ...common,
  patches: list(patchSchema),
  boundaries: option(named(list(patchSideSchema)), "Names for lists of sides."),
  subdomains: option(named(indices), "Names for lists of patches."),
  apart: option(list(patchSideSchema), "Sides that stay boundary although they coincide, such as those of a crack."),
  joined: option(
    list(v.strictTuple([patchSideSchema, patchSideSchema], "two sides")),
    "Pairs of sides to join across a gap of up to 1e-4 of a patch's size.",
  ),
});

export const meshSchema = v.strictObject({
  ...common,
  vertices: described(list(point), "Points of 1 to 4 coordinates."),
  cells: described(list(indices), "The vertices of each cell, which count from 0. Those of a polygon go round."),
  cellType: option(
    v.picklist(["simplex", "polygon", "line", "triangle", "quad", "tetrahedron"]),
    "Needed where cells of four vertices in space could be quads or tetrahedra.",
  ),
  boundaries: option(named(list(indices)), "Names for lists of sides, each given by its vertices."),
  subdomains: option(named(indices), "Names for lists of cells."),
});

const curvesSchema = v.strictObject({
  curves: described(
    oneOf([text, list(patchSchema)], (input) => Number(typeof input !== "string")),
    "Four curves around a domain, or the path of a file that holds them. Its boundaries are curve0 to curve3.",
  ),
});

const isFile = (input: unknown) => input instanceof URL || input instanceof Blob;

export const geometrySchema = oneOf(
  [
    text,
    shapeSchema,
    patchesSchema,
    meshSchema,
    curvesSchema,
    built<Geometry | URL | Blob>(
      'a path, or an object with "shape", "patches", "vertices" or "curves"',
      (input) => isGeometry(input) || isFile(input),
    ),
  ],
  (input) => {
    if (typeof input === "string") return 0;
    if (!isRecord(input) || isGeometry(input) || isFile(input)) return 5;
    const form = ["shape", "patches", "vertices", "curves"].findIndex((key) => key in input);
    if (form >= 0) return form + 1;
    return "cells" in input ? 3 : 1;
  },
);

/** A built-in shape and its measures. */

export type GeometrySpec = v.InferOutput<typeof geometrySchema>;
export type MeshSpec = v.InferOutput<typeof meshSchema>;
