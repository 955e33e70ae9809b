import * as v from "valibot";
import { bemSchema } from "./bem.js";
import { cahnHilliardSchema } from "./cahnHilliard.js";
import { controlSchema } from "./control.js";
import { coefficient, number, option, positive, text, whole } from "./values.js";

const source = option(coefficient, "The right-hand side f. By default it is derived from `exact`, or else zero.");

const density = option(coefficient, "The mass per volume or area, for `modes` and `gravity`; 1 by default.");

const axisymmetric = option(
  v.boolean("true or false"),
  "Whether a planar domain is the section of a body of revolution, with x as the radius and y as the axis.",
);

const testSpace = option(
  v.picklist(["quadratic", "refined"]),
  'For "least-squares": the degree 2 on the same mesh (the default for the degree 1), or the same degree on the refined mesh.',
);

/** The keys of `heat` that are for simplices alone. */
const simplexHeatEntries = {
  stabilisation: option(v.picklist(["none", "bubble", "upwind", "least-squares"]), 'On simplices; "none" by default.'),
  theta: option(
    coefficient,
    'The factor of the weight: of h for "bubble" (1, or h / time.end for the degree 2), and of h^2 over the scaled diffusion for "upwind" (0.2).',
  ),
  weight: option(coefficient, 'For "upwind": the whole weight, as a formula in the length h of a cell in time.'),
  exponent: option(
    v.pipe(number, v.gtValue(1, "a number above 1")),
    "On simplices: multiplies the diffusion by (epsilon + |grad u|)^(exponent - 2); 2 by default.",
  ),
  epsilon: option(positive, "With `exponent`; 1 by default."),
  linearisation: option(
    v.picklist(["picard", "newton"]),
    'With `exponent`: "picard" by default below 2, and else "newton".',
  ),
  testSpace,
};

export const equationSchema = v.variant("type", [
  v.strictObject({
    type: v.literal("poisson"),
    diffusion: option(coefficient, "A scalar or a matrix; 1 by default."),
    velocity: option(coefficient, "A vector; 0 by default."),
    reaction: option(coefficient, "0 by default."),
    stabilisation: option(
      v.picklist(["none", "supg", "least-squares"]),
      '"supg" adds streamline upwinding, and on simplices "least-squares" minimises the residual; "none" by default.',
    ),
    testSpace,
    density,
    source,
    axisymmetric,
  }),
  v.strictObject({
    type: v.literal("heat"),
    capacity: option(
      coefficient,
      "The factor of the time derivative: the density times the specific heat; 1 by default.",
    ),
    diffusion: option(coefficient, "A scalar or a matrix; 1 by default."),
    velocity: option(coefficient, "A vector; 0 by default."),
    reaction: option(coefficient, "0 by default."),
    initial: option(coefficient, "The solution at t = 0. By default it is taken from `exact`, or else zero."),
    source,
    ...simplexHeatEntries,
    axisymmetric,
  }),
  v.strictObject({
    type: v.literal("elasticity"),
    young: option(coefficient, "Young's modulus."),
    poissonRatio: option(coefficient, "Poisson's ratio."),
    lambda: option(coefficient, "Lame's first parameter, with `mu` in place of the two above."),
    mu: option(coefficient, "The shear modulus."),
    stiffness: option(
      coefficient,
      "An anisotropic material: Voigt's matrix in the order xx, yy, zz, yz, xz, xy, or in 2D also xx, yy, xy.",
    ),
    plane: option(v.picklist(["strain", "stress"]), 'In 2D; "strain" by default.'),
    density,
    source,
    gravity: option(coefficient, "An acceleration. The force per volume is `density` times it."),
    expansion: option(coefficient, "The coefficient of thermal expansion."),
    temperature: option(coefficient, "The temperature above that at which the body is free of stress."),
    axisymmetric,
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
  controlSchema,
]);

export type EquationSpec = v.InferOutput<typeof equationSchema>;
