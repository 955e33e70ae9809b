import * as v from "valibot";
import { steppingEntries } from "./cahnHilliard.js";
import { resolutionEntries } from "./space.js";
import { described, list, number, oneOf, option, positive, whole } from "./values.js";

const slab = v.strictObject({
  end: option(positive, "Where this slab ends. By default the slabs without one share the time equally."),
  steps: option(whole(1), "Its elements in time."),
  degree: option(whole(0, 16), "Its degree in time."),
  space: option(v.strictObject(resolutionEntries), "Other values for its mesh in space."),
});

/** The keys of `time` that are for slabs of splines alone. */
export const slabEntries = {
  slabs: option(
    oneOf(
      [
        whole(1),
        v.pipe(
          list(slab),
          v.check((items) => items.length > 0, "a list of at least one slab"),
        ),
      ],
      (input) => Number(Array.isArray(input)),
    ),
    'For "heat" on splines: the number of slabs that share the elements, or a list of slabs. By default each has at most 8 elements.',
  ),
  degree: option(whole(0, 16), 'For "heat" on splines: the degree in time; that of the space by default.'),
  theta: option(
    v.pipe(number, v.minValue(0, "a number from 0")),
    'For "heat" on splines: the upwind weight over the length of an element; 0.8 / (degree + 1)^2 by default.',
  ),
  initialValue: option(
    v.picklist(["weak", "strong"]),
    'For "heat" on splines: how the initial value is imposed; "weak" by default.',
  ),
  quadrature: option(
    whole(1, 64),
    'For "heat" on splines: the Gauss points per element in time for loads and norms; 1 is the midpoint rule. Matrices are not affected.',
  ),
};

export const timeSchema = v.strictObject({
  end: described(positive, "The last time. The first is 0."),
  steps: option(whole(1), "The number of time steps, or of elements in time."),
  ...slabEntries,
  ...steppingEntries,
});
