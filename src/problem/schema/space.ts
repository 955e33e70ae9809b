import * as v from "valibot";
import type { Space } from "../../spaces/space.js";
import { built, isRecord, named, oneOf, option, perDirection, whole } from "./values.js";

export const resolutionEntries = {
  degree: option(perDirection(whole(0)), "3 by default."),
  continuity: option(perDirection(whole(-1)), "Continuous derivatives at new knots; degree - 1 by default."),
  subdivisions: option(
    perDirection(whole(1)),
    "Cuts each knot span of the geometry into this many. By default, enough for a decent picture.",
  ),
};

export const spaceOptionsSchema = v.strictObject({
  type: option(v.picklist(["bspline", "nurbs"]), '"bspline" by default.'),
  ...resolutionEntries,
  patches: option(named(v.strictObject(resolutionEntries)), "Other values for single patches, by their number."),
});

export const isSpace = (input: unknown): input is Space => isRecord(input) && typeof input.locate === "function";

export const spaceSchema = oneOf([spaceOptionsSchema, built<Space>("a space", isSpace)], (input) =>
  Number(isSpace(input)),
);

export type SpaceSpec = v.InferOutput<typeof spaceOptionsSchema>;
