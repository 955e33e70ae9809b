import type { Integral } from "../../forms/job.js";
import { isZero } from "../../formula/expression.js";
import { functionValue, TEST, TRIAL } from "../../formula/frame.js";
import { interior, type Space } from "../../spaces/space.js";
import { weakConditions } from "../conditions.js";
import type { Setup } from "../setup.js";

/** Both sides of the weak form, with their boundary terms. */
export function weakFormOn({ equation, conditions }: Setup, space: Space): { form: Integral[]; load: Integral[] } {
  const u = functionValue(TRIAL, space.components);
  const v = functionValue(TEST, space.components);
  const parts = [
    { ...equation, regions: undefined },
    ...weakConditions(conditions, space).map((condition) => ({
      ...condition,
      regions: space.boundary(condition.facets),
    })),
  ];
  const present = ({ integrand, regions = interior(space) }: Integral) => !isZero(integrand) && regions.length > 0;
  return {
    form: parts.map(({ form, regions }) => ({ integrand: form(u, v), regions })).filter(present),
    load: parts.map(({ load, regions }) => ({ integrand: load(v), regions })).filter(present),
  };
}
