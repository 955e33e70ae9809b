import * as v from "valibot";
import type { Checkpoint } from "./checkpoint.js";
import { built, coefficient, described, isRecord, number, option, whole } from "./values.js";

export const cahnHilliardSchema = v.strictObject({
  type: v.literal("cahn-hilliard"),
  lambda: described(coefficient, "The constant of the gradient energy. An interface is tanh(x sqrt(nu / (2 lambda)))."),
  sigma: option(coefficient, "The constant of u^4 / 4 in the double well; 1 by default."),
  nu: option(coefficient, "The constant of -u^2 / 2 in the double well; 1 by default."),
  initial: option(coefficient, "The field at t = 0; 0 by default."),
  noise: option(
    v.pipe(number, v.minValue(0, "a number from 0")),
    "Adds uniform noise of this amplitude to `initial`; 0 by default.",
  ),
  seed: option(whole(0), "Of the noise; 0 by default."),
});

/** The keys of `time` that are for time stepping alone. */
export const steppingEntries = {
  spectralRadius: option(
    v.pipe(number, v.minValue(0, "a number from 0 to 1"), v.maxValue(1, "a number from 0 to 1")),
    'For "cahn-hilliard": the factor by which a step damps the highest frequencies; 0.5 by default.',
  ),
  initialVelocity: option(
    v.picklist(["consistent", "zero"]),
    'For "cahn-hilliard": the rate of change at t = 0. "consistent" (the default) takes it from the equation; "zero" costs one order in time.',
  ),
  resume: option(
    built<Checkpoint>("a checkpoint", isRecord),
    'For "cahn-hilliard", in a program: a checkpoint to go on from.',
  ),
};
