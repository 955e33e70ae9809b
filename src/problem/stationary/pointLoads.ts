import { atPlace } from "../../base/errors.js";
import { componentShape } from "../../forms/data.js";
import { valuesAt } from "../../forms/field.js";
import { locateOrRefuse } from "../../forms/pointValue.js";
import { entriesOf } from "../../formula/value.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Location } from "../../spaces/blocks.js";
import { functionsAt } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";

export interface PointLoad {
  readonly location: Location;
  readonly values: readonly number[];
}

export function pointLoadsOn(ws: Workspace, { problem, data }: Setup, space: Space): PointLoad[] {
  return (problem.pointLoads ?? []).map(({ at, value }, k) => {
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
}

export function addPointLoads(space: Space, loads: readonly PointLoad[], vector: Float64Array): void {
  for (const { location, values } of loads) {
    const { indices, weights } = functionsAt(space, location);
    for (const [c, value] of values.entries())
      for (const [i, index] of indices.entries()) vector[c * space.size + index] += value * weights[i];
  }
}
