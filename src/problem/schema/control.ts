import * as v from "valibot";
import {
  built,
  coefficient,
  described,
  isCoefficientObject,
  isRecord,
  list,
  number,
  oneOf,
  option,
  positive,
  text,
  whole,
} from "./values.js";

/** Values on a grid: one flat list with x fastest, or lists within lists with x innermost. */
export type GridValues = Float64Array | Float32Array | readonly (number | GridValues)[];

const isTyped = (input: unknown) => input instanceof Float64Array || input instanceof Float32Array;
const gridEntry: v.GenericSchema<number | GridValues> = oneOf(
  [number, list(v.lazy(() => gridEntry)), built<GridValues>("a list", isTyped)],
  (input) => {
    if (Array.isArray(input)) return 1;
    return isTyped(input) ? 2 : 0;
  },
);

const grid = v.strictObject({
  values: described(gridEntry, "Lists within lists, x innermost and t outermost. With `axes`, also one flat list."),
  axes: option(
    list(list(number)),
    "The coordinates of the grid along each axis. By default it spans the domain evenly.",
  ),
});

const isFile = (input: unknown) => input instanceof URL || input instanceof Blob;
const gridFile = v.strictObject({
  file: described(
    oneOf([text, built<URL | Blob>("a path", isFile)], (input) => Number(isFile(input))),
    "The path of a CSV file with values on a grid.",
  ),
  column: option(text, "The heading of the values, if several columns hold some."),
  decimal: option(v.picklist([".", ","]), "The decimal mark, if the file does not show it."),
});

const target = oneOf([coefficient, grid, gridFile], (input) => {
  if (!isRecord(input) || isCoefficientObject(input)) return 0;
  return "file" in input ? 2 : 1;
});

const range = v.pipe(
  list(oneOf([coefficient, v.null()], (input) => Number(input === null))),
  v.check((items) => items.length === 2, "a lower and an upper bound, of which one may be null"),
);

export const controlSchema = v.strictObject({
  type: v.literal("control"),
  state: option(
    v.picklist(["poisson", "heat", "wave"]),
    'The equation that the control drives; "heat" by default if there is a `time`, and else "poisson".',
  ),
  target: described(target, "What the state should be: a coefficient, { values, axes } on a grid, or { file }."),
  cost: option(
    v.picklist(["energy", "l2", "boundary"]),
    "The norm of the control: H^-1 in space (the default), L2, or for Dirichlet data that of their harmonic extension.",
  ),
  rho: option(
    coefficient,
    'The regularisation parameter. By default (kappa h)^2 with the smallest cell, or (kappa h)^4 for "l2" on "poisson". A formula such as "h^2" is local.',
  ),
  kappa: option(positive, "The factor of h in the default rho; 1 by default."),
  source: option(coefficient, "A source that acts beside the control; 0 by default."),
  initial: option(coefficient, "The state at t = 0; 0 by default."),
  reaction: option(coefficient, 'For "heat" with "l2": a formula in u that is added to the left side.'),
  linearCost: option(
    coefficient,
    'For "heat" with "l2": adds the integral of this times the control to the objective.',
  ),
  controlBounds: option(range, "[lower, upper] for the control. Either may be null."),
  stateBounds: option(range, "[lower, upper] for the state. Either may be null."),
  accuracy: option(positive, "Refine until the misfit is at most this share of the norm of the target."),
  budget: option(positive, "Stop refining at the first mesh on which the cost, a norm, exceeds this."),
  levels: option(whole(1, 30), "The most meshes of nested iteration, each with half the edges of the one before."),
  nestedSteps: option(whole(1), "The CG steps on each mesh after the first. By default as many as its accuracy needs."),
  recovery: option(
    v.picklist(["primal", "dual"]),
    "Whether the control is in the space of the state (the default), or constant around each vertex.",
  ),
  lumping: option(
    v.boolean("true or false"),
    'For "l2" on "poisson" on simplices: whether the mass matrix of the control is lumped, as it is by default.',
  ),
  system: option(
    v.picklist(["schur", "block"]),
    'For the solver "cg": the state alone (the default), or state and adjoint at once, after Bramble and Pasciak.',
  ),
});

export type ControlSpec = v.InferOutput<typeof controlSchema>;
