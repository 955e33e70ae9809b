import * as v from "valibot";
import { MOST_GAUSS_POINTS } from "../../forms/quadrature.js";
import { partSchema } from "./boundary.js";
import { isRecord, list, oneOf, option, perDirection, point, whole } from "./values.js";

/** In the list `singular`, a list of numbers is a point, and not the numbers of boundary parts. */
export const isPoint = (input: unknown): input is readonly number[] =>
  Array.isArray(input) && input.every((item) => typeof item === "number");

const points = perDirection(whole(1, MOST_GAUSS_POINTS));

const graded = v.strictObject({
  points: option(points, "Gauss points per direction."),
  subdivisions: option(
    whole(1, 64),
    "Applies the rule on pieces that cut each edge of an element into this many, for data with jumps or layers.",
  ),
  singular: option(
    list(oneOf([point, partSchema], (input) => Number(!isPoint(input)))),
    "Points and boundary parts towards which the rules of the elements that touch them are graded.",
  ),
});

export const quadratureSchema = oneOf([points, graded], (input) => Number(isRecord(input)));

export type QuadratureSpec = v.InferOutput<typeof quadratureSchema>;
