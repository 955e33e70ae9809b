import * as v from "valibot";
import { bemSchema } from "./bem.js";
import { cahnHilliardSchema } from "./cahnHilliard.js";
import { coefficient, option, text, whole } from "./values.js";

const source = option(coefficient, "The right-hand side f. By default it is derived from `exact`, or else zero.");

const density = option(coefficient, "The mass per volume or area, for `modes`; 1 by default.");

export const equationSchema = v.variant("type", [
  v.strictObject({
    type: v.literal("poisson"),
    diffusion: option(coefficient, "A scalar or a matrix; 1 by default."),
    velocity: option(coefficient, "A vector; 0 by default."),
    reaction: option(coefficient, "0 by default."),
    stabilisation: option(
      v.picklist(["none", "supg", "least-squares"]),
      '"supg" adds streamline upwinding; "none" by default.',
    ),
    density,
    source,
  }),
  v.strictObject({
    type: v.literal("heat"),
    diffusion: option(coefficient, "A scalar or a matrix; 1 by default."),
    velocity: option(coefficient, "A vector; 0 by default."),
    reaction: option(coefficient, "0 by default."),
    initial: option(coefficient, "The solution at t = 0. By default it is taken from `exact`, or else zero."),
    source,
  }),
  v.strictObject({
    type: v.literal("elasticity"),
    young: option(coefficient, "Young's modulus."),
    poissonRatio: option(coefficient, "Poisson's ratio."),
    lambda: option(coefficient, "Lame's first parameter, with `mu` in place of the two above."),
    mu: option(coefficient, "The shear modulus."),
    plane: option(v.picklist(["strain", "stress"]), 'In 2D; "strain" by default.'),
    density,
    source,
  }),
  v.strictObject({ type: v.literal("projection"), source }),
  v.strictObject({ type: v.literal("biharmonic"), density, source }),
  v.strictObject({
    type: v.literal("plate"),
    rigidity: option(coefficient, "The flexural rigidity E t^3 / (12 (1 - nu^2)); 1 by default."),
    poissonRatio: option(coefficient, "Poisson's ratio."),
    density,
    source,
  }),
  v.strictObject({
    type: v.literal("form"),
    bilinear: option(text, "The integrand of a(u, v)."),
    linear: option(text, "The integrand of the right-hand side, in v."),
    residual: option(text, "In place of `bilinear`: an integrand that is linear in v only, for Newton's method."),
    components: option(whole(1, 64), "Of u and v; 1 by default."),
    initial: option(
      coefficient,
      "Where Newton's method starts. By default, from a smooth extension of the Dirichlet data.",
    ),
    mass: option(text, "For `modes`: the integrand of the mass form; dot(u, v) by default."),
  }),
  cahnHilliardSchema,
  bemSchema,
]);

export type EquationSpec = v.InferOutput<typeof equationSchema>;
