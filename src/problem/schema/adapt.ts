import * as v from "valibot";
import { MARKINGS } from "../../adapt/marking.js";
import { number, option, positive, whole } from "./values.js";

const ESTIMATOR_TYPES = ["residual", "majorant", "bubble", "field", "gradient", "misfit"] as const;

export const markingEntries = {
  marking: option(
    v.picklist(Object.keys(MARKINGS) as (keyof typeof MARKINGS)[]),
    'Which elements to split; "doerfler" by default.',
  ),
  theta: option(
    v.pipe(positive, v.maxValue(1, "a number up to 1")),
    'For "doerfler", the share of the squared indicators to mark; for "maximum", the share of the largest indicator from which on to mark; for "percentile", the share of the elements to leave. 0.5 by default.',
  ),
};

/** The keys that are for meshes that follow an interface. */
export const interfaceEntries = {
  threshold: option(
    positive,
    'For "field": refine where the mean of u is further than this from a pure phase, 0.1 by default. For "gradient": where the mean of |grad u| is above it, by default a tenth of its peak in a flat interface.',
  ),
  slack: option(
    v.pipe(number, v.minValue(0, "a number from 0"), v.ltValue(1, "a number below 1")),
    'For "cahn-hilliard": a new mesh is made for a threshold that is lower by this share, so that it lasts; 0.4 by default. With 0 the mesh may change in every step.',
  ),
  coarsenFrom: option(
    v.pipe(number, v.minValue(0, "a number from 0")),
    'The time from which on "cahn-hilliard" coarsens. By default 0 for "field", and for "gradient" once the phases have separated.',
  ),
};

export const adaptSchema = v.strictObject({
  estimator: option(
    v.picklist(ESTIMATOR_TYPES),
    'By default "residual", and "bubble" for equations of fourth order; "majorant" is the guaranteed upper bound of the error. "cahn-hilliard" has "field" (the default) and "gradient". "control" has "misfit", and for "heat" also "residual".',
  ),
  refinement: option(
    v.picklist(["local", "tensor", "patches"]),
    '"local" (the default) splits single elements, "tensor" whole rows of them, and "patches" all of a patch.',
  ),
  ...markingEntries,
  tolerance: option(positive, "Stop once the estimate is at most this."),
  maxDofs: option(
    whole(1),
    "Stop after the first step with this many dofs. By default 5000 if there is no other limit, and else 250000, or 50000 in 3D.",
  ),
  maxSteps: option(whole(1), "Stop after this many solves; 500 by default."),
  maxLevels: option(
    whole(1),
    'Stop after the first step whose mesh has this many levels. For "cahn-hilliard", the number of levels: by default enough for the width of the interface.',
  ),
  ...interfaceEntries,
});

export type AdaptSpec = v.InferOutput<typeof adaptSchema>;
