// The gradient of a field at single points, without compiling a form.
import { sumOf, tabulate } from "../base/arrays.js";
import { minus } from "../geometry/build/vectors.js";
import { dotSmall, solveSmall } from "../linalg/small.js";
import type { Location } from "../spaces/blocks.js";
import { pointOfLocation } from "../spaces/functions.js";
import type { FieldSource } from "./fieldSource.js";
import { valueAt } from "./pointValue.js";

/** The step of difference quotients, as a share of the reference domain of an element or patch. */
const STEP = 1e-6;

/** For each physical direction, the derivative of each component. It is tangential on a curve or surface. */
export function gradientAt(field: FieldSource, location: Location): number[][] {
  const { space } = field;
  const block = space.blocks[location.block];
  // Central differences along the parameters, where the functions and the map are smooth beyond the cell too.
  const differences = location.parameter.map((at, k) => {
    const knots = block.kind === "tensor" ? block.bases[k].knots : [0, 1];
    const step = STEP * (knots[knots.length - 1] - knots[0]);
    const [before, after] = [-step, step].map((shift) => ({
      ...location,
      parameter: location.parameter.with(k, at + shift),
    }));
    return {
      tangent: minus(pointOfLocation(space, after), pointOfLocation(space, before)),
      change: minus(valueAt(field, after), valueAt(field, before)),
    };
  });
  const metric = differences.map((a) => differences.map((b) => dotSmall(a.tangent, b.tangent)));
  const factors = solveSmall(
    metric,
    differences.map(({ change }) => change),
  );
  return tabulate(space.geometry.physicalDimension, (i) =>
    tabulate(space.components, (c) =>
      sumOf(differences.map(({ tangent }, k) => tangent[i] * (factors?.[k][c] ?? NaN))),
    ),
  );
}
