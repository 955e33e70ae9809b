import * as v from "valibot";
import { option, positive } from "./values.js";

export const bemSchema = v.strictObject({
  type: v.literal("laplace-bem"),
  region: option(
    v.picklist(["interior", "exterior"]),
    'The side of the boundary on which u lives; "interior" by default.',
  ),
  dimension: option(v.picklist([2, 3]), "Of the space around the boundary. With 3, a planar domain is a flat screen."),
  compression: option(
    v.picklist(["auto", "aca", "none"]),
    'Whether far blocks of the matrix are compressed; "auto" (the default) does so if it pays.',
  ),
  accuracy: option(
    v.pipe(positive, v.minValue(1e-14, "a number from 1e-14"), v.maxValue(1e-3, "a number up to 0.001")),
    "The relative error of quadrature and compression; 1e-7 on surfaces and 1e-12 on curves by default.",
  ),
});

export type BemSpec = v.InferOutput<typeof bemSchema>;
