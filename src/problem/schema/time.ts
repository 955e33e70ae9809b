import * as v from "valibot";
import { steppingEntries } from "./cahnHilliard.js";
import { described, number, option, positive, whole } from "./values.js";

/** The keys of `time` that are for slabs of splines alone. */
export const slabEntries = {
  slabs: option(whole(1), "On splines: the number of slabs that share the elements. By default each has at most 8."),
  degree: option(whole(0), "On splines: the degree in time; that of the space by default."),
  theta: option(
    v.pipe(number, v.minValue(0, "a number from 0")),
    "On splines: the upwind weight over the length of an element; 0.8 / (degree + 1)^2 by default.",
  ),
};

export const timeSchema = v.strictObject({
  end: described(positive, "The last time. The first is 0."),
  steps: option(whole(1), "The number of time steps, or of elements in time."),
  ...slabEntries,
  ...steppingEntries,
});
