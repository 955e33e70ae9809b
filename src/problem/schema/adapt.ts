import * as v from "valibot";
import { MARKINGS } from "../../adapt/marking.js";
import { option, positive, whole } from "./values.js";

export const ESTIMATOR_TYPES = ["residual", "majorant"] as const;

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

export const adaptSchema = v.strictObject({
  estimator: option(
    v.picklist(ESTIMATOR_TYPES),
    '"residual" by default; "majorant" is the guaranteed upper bound of the error.',
  ),
  refinement: option(
    v.picklist(["local", "tensor"]),
    '"local" (the default) splits single elements, and "tensor" whole rows of them.',
  ),
  ...markingEntries,
  tolerance: option(positive, "Stop once the estimate is at most this."),
  maxDofs: option(
    whole(1),
    "Stop after the first step with this many dofs. By default 5000 if there is no other limit, and else 250000, or 50000 in 3D.",
  ),
  maxSteps: option(whole(1), "Stop after this many solves; 500 by default."),
  maxLevels: option(whole(1), "Stop after the first step whose mesh has this many levels."),
});

export type AdaptSpec = v.InferOutput<typeof adaptSchema>;
