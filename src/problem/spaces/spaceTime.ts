// Problems on simplices in space and time.
import { refuse } from "../../base/errors.js";
import { cylinderOver, type SpaceTimeGeometry, withNamedEnds } from "../../geometry/cylinder.js";
import { type Geometry, untrimmed } from "../../geometry/geometry.js";
import { hasSimplices, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import type { CheckedProblem } from "../schema/problem.js";
import { isSpace } from "../schema/space.js";
import type { Setup } from "../setup.js";
import { withinSpace } from "./errors.js";
import { describedLagrange, refusePeriodic } from "./lagrange.js";
import { checkSpaceKeys } from "./table.js";

/** The domain in space and time: that of a built space, or else the geometry times the interval of `time`. */
export function cylinderFor({ time, space, equation }: CheckedProblem, geometry: Geometry): SpaceTimeGeometry {
  if (isSpace(space) && space.geometry.kind === "space-time" && space.geometry.base === geometry) {
    if (time) refuse("time", "the space has its interval and steps already. Leave it out.");
    return space.geometry;
  }
  if (!time)
    return refuse("time", `the equation "${equation.type}" needs this key, such as { "end": 1, "steps": 16 }.`);

  return withNamedEnds(cylinderOver(untrimmed(geometry), time.end));
}

/** The scalar space on simplices that a problem starts on, in space or in space and time. */
export function simplexSpace({
  problem,
  geometry,
  conditions,
  data,
}: Pick<Setup, "problem" | "geometry" | "conditions" | "data">): LagrangeSpace {
  const { space = {}, time } = problem;
  return withinSpace(() => {
    refusePeriodic(conditions.periodic);
    if (!isSpace(space)) {
      checkSpaceKeys(space, "lagrange");
      return describedLagrange(geometry, space, data.scope, time?.steps);
    }
    if (hasSimplices(space) && space.geometry === geometry && space.components === 1) return space;
    return refuse(
      "type",
      `expected a scalar space from lagrangeSpace() on this geometry${geometry.kind === "space-time" ? ", with its option time" : ""}.`,
    );
  });
}
