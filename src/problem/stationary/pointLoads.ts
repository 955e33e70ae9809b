import { tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { compileLinearForm } from "../../forms/assemble.js";
import { componentShape } from "../../forms/data.js";
import { valuesAt } from "../../forms/field.js";
import type { Integral } from "../../forms/job.js";
import { PointCollector } from "../../forms/points/regions.js";
import { locateOrRefuse } from "../../forms/pointValue.js";
import { leaf } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import { entriesOf } from "../../formula/value.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import { type PointLoad, spotLoads } from "./spots.js";

/** The problem's `pointLoads`, and the forces that its conditions put on points and edges. */
export function* pointLoadsOn(ws: Workspace, { problem, data, conditions }: Setup, space: Space): Steps<PointLoad[]> {
  const loads: PointLoad[] = (problem.pointLoads ?? []).map(({ at, value }, k) => {
    const location = atPlace(`pointLoads[${k}].at`, () => locateOrRefuse(space, at));
    return {
      location,
      values: valuesAt(
        ws,
        space,
        entriesOf(data.shaped(value, `pointLoads[${k}].value`, componentShape(space.components))),
        location,
      ),
    };
  });
  for (const spot of conditions.spots) if (spot.force) loads.push(...(yield* spotLoads(ws, space, spot, spot.force)));
  return loads;
}

/** Adds the values of the test functions at the loads. The points of component c have its loads as their weights. */
export function* addPointLoads(
  ws: Workspace,
  space: Space,
  loads: readonly PointLoad[],
  vector: Float64Array,
): Steps<void> {
  if (loads.length === 0) return;
  const form = tabulate(space.components, (c): Integral => {
    const collector = new PointCollector();
    for (const { location, values } of loads) collector.add(location, values[c]);
    return { integrand: leaf(TEST, c), regions: collector.regions(), unweighted: true };
  });
  yield* compileLinearForm(ws, space, form)(vector);
}
