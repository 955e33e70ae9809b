import * as v from "valibot";
import { HIERARCHIES } from "../../spaces/hierarchical/basis.js";
import type { Space } from "../../spaces/space.js";
import { conditionOnPoints } from "./boundary.js";
import {
  built,
  described,
  isRecord,
  list,
  named,
  number,
  oneOf,
  option,
  perDirection,
  point,
  positive,
  whole,
} from "./values.js";

export const resolutionEntries = {
  degree: option(perDirection(whole(0)), '3 by default, and 1 for "lagrange".'),
  continuity: option(perDirection(whole(-1)), "Continuous derivatives at new knots; degree - 1 by default."),
  subdivisions: option(
    perDirection(whole(1)),
    "Cuts each knot span of the geometry into this many. By default, enough for about 400 elements in 2D and 500 in 3D.",
  ),
};

export const refineEntry = option(
  list(
    v.strictObject({
      at: option(point, "Splits the element at this point."),
      where: option(conditionOnPoints, "Splits the elements in which this condition holds."),
      times: option(whole(0), "The number of rounds; 1 by default."),
    }),
  ),
  "Local refinement before solving.",
);

const grading = v.strictObject({
  type: option(v.picklist(["T", "H"]), '"T" (the default) suits truncated splines, "H" any.'),
  class: option(whole(2), "How many levels of functions may live on one element; 2 by default."),
});

export const hierarchyEntries = {
  hierarchy: option(
    v.picklist(HIERARCHIES),
    'The basis on a locally refined mesh: "thb" (the default), "hb" or "simplified".',
  ),
  admissibility: option(
    oneOf([v.picklist(["none"]), grading], (input) => Number(typeof input !== "string")),
    'How a locally refined mesh is graded: { type, class }, or "none".',
  ),
  interfaces: option(
    v.picklist(["hanging", "matching"]),
    'Whether the meshes of two patches may differ where they meet. By default "hanging" under local refinement, and else "matching".',
  ),
};

export const subdomainEntries = {
  split: option(whole(1), "Shares the elements of each patch among this many subdomains in each direction."),
  cuts: option(
    list(point),
    "In 2D: the subdomain at each point in turn is cut in four, each with as many elements as it had.",
  ),
};

export const refinementsEntry = option(whole(0), "On meshes: the number of uniform refinements.");

const RATIO = "a number above 1/4 and below 1";

export const subdivisionEntries = {
  lambda: option(
    v.pipe(number, v.gtValue(0.25, RATIO), v.ltValue(1, RATIO)),
    'For "subdivision": the factor by which elements shrink at an extraordinary vertex; 0.26 by default.',
  ),
  intervals: option(
    list(
      v.strictObject({
        edge: described(list(whole(0)), "Its two vertices, as the file numbers them."),
        interval: described(positive, "It holds along the whole strip of faces."),
      }),
    ),
    'For "subdivision": the knot intervals that are not 1.',
  ),
  integration: option(
    v.picklist(["full", "reduced"]),
    'For "subdivision": "full" (the default) integrates ring by ring at extraordinary vertices, and "reduced" with one rule. ',
  ),
};

export const gapEntry = option(
  v.pipe(number, v.minValue(0, "a number from 0")),
  'For "dg": the widest gap between patches to bridge; 0 by default.',
);

export const spaceOptionsSchema = v.strictObject({
  type: option(
    v.picklist(["bspline", "nurbs", "tspline", "dg", "c1", "subdivision", "lagrange"]),
    'By default "bspline" on patches, "c1" on several for an equation of fourth order, "subdivision" on quads and other polygons, and "lagrange" on simplices.',
  ),
  ...resolutionEntries,
  patches: option(named(v.strictObject(resolutionEntries)), "Other values for single patches, by their number."),
  refinements: refinementsEntry,
  bubbles: option(
    v.boolean("true or false"),
    'For "lagrange": adds to each cell the product of its barycentric coordinates.',
  ),
  refine: refineEntry,
  ...hierarchyEntries,
  ...subdomainEntries,
  ...subdivisionEntries,
  gap: gapEntry,
  penalty: option(
    positive,
    'For "dg": the factor of the penalty; 2 (p + 1) (p + d) by default, for degree p in d dimensions.',
  ),
  scheme: option(
    v.picklist(["symmetric", "incomplete"]),
    'For "dg": the interior penalty method. By default "symmetric", and across gaps "incomplete" unless modes or the solver need symmetry.',
  ),
});

export const isSpace = (input: unknown): input is Space => isRecord(input) && typeof input.locate === "function";

export const spaceSchema = oneOf([spaceOptionsSchema, built<Space>("a space", isSpace)], (input) =>
  Number(isSpace(input)),
);

export type SpaceSpec = v.InferOutput<typeof spaceOptionsSchema>;
