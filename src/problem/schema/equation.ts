import * as v from "valibot";
import { coefficient, option } from "./values.js";

const source = option(coefficient, "The right-hand side f. By default it is derived from `exact`, or else zero.");

export const equationSchema = v.variant("type", [
  v.strictObject({
    type: v.literal("poisson"),
    diffusion: option(coefficient, "A scalar or a matrix; 1 by default."),
    reaction: option(coefficient, "0 by default."),
    source,
  }),
  v.strictObject({
    type: v.literal("elasticity"),
    young: option(coefficient, "Young's modulus."),
    poissonRatio: option(coefficient, "Poisson's ratio."),
    lambda: option(coefficient, "Lame's first parameter, with `mu` in place of the two above."),
    mu: option(coefficient, "The shear modulus."),
    plane: option(v.picklist(["strain", "stress"]), 'In 2D; "strain" by default.'),
    source,
  }),
  v.strictObject({ type: v.literal("projection"), source }),
]);

export type EquationSpec = v.InferOutput<typeof equationSchema>;
