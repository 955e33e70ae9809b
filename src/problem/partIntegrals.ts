// Integrals over parts of the boundary, for conditions that are set up before there is a space.
import { once } from "../base/arrays.js";
import { finish } from "../base/steps.js";
import { integralsOf } from "../forms/assemble.js";
import { Data } from "../forms/data.js";
import { constant, type Expr, leaf, ONE, sub } from "../formula/expression.js";
import { COORDINATE, NORMAL } from "../formula/frame.js";
import { type Geometry, untrimmed } from "../geometry/geometry.js";
import { withWorkspace } from "../kernels/workspace.js";
import type { Space } from "../spaces/space.js";
import { spaceOnBases } from "../spaces/tensor/splineSpace.js";
import type { CheckedProblem } from "./schema/problem.js";
import { isSpace } from "./schema/space.js";
import { spaceFor, spaceTypeOf } from "./spaces/table.js";

export type PartIntegrals = (facets: readonly number[], exprs: readonly Expr[]) => number[];

/** A space whose boundary is that on which a problem will be solved, or to which its meshes tend. */
function measuringSpace({ space = {}, adapt }: CheckedProblem, given: Geometry): Space {
  if (isSpace(space) && space.geometry === given && given.kind !== "space-time") return space;
  const geometry = untrimmed(given);
  const type = spaceTypeOf(geometry, space);
  const isStraightened = type === "lagrange" && !adapt && !isSpace(space);
  if (geometry.kind === "patches" && !isStraightened)
    return spaceOnBases(
      geometry,
      geometry.patches.map(({ bases }) => bases),
      [],
      "bspline",
    );
  const spec =
    isSpace(space) || (geometry.kind === "mesh" && type === "lagrange") ? {} : { ...space, refine: undefined };
  return spaceFor(geometry, spec, {
    components: 1,
    order: 1,
    periodic: [],
    adaptive: false,
    scope: new Data(geometry).scope,
  });
}

export function partIntegralsFor(problem: CheckedProblem, geometry: Geometry): PartIntegrals {
  const spaceOf = once(() => measuringSpace(problem, geometry));
  return (facets, exprs) => {
    const space = spaceOf();
    // The knot spans of a geometry may be long and curved.
    const quadrature = space.blocks[0].kind === "tensor" ? { points: 10, subdivisions: 2 } : { points: 6 };
    return withWorkspace({}, (ws) => finish(integralsOf(ws, space, exprs, space.boundary(facets), quadrature)));
  };
}

/** The measure of a part, its centroid and its mean normal. */
export function momentsOf(
  integrals: PartIntegrals,
  { boundingBox }: Geometry,
  facets: readonly number[],
  dimension: number,
) {
  const origin = boundingBox.min.slice(0, dimension);
  const offsets = origin.map((x, k) => sub(leaf(COORDINATE, k), constant(x)));
  const [measure, ...sums] = integrals(facets, [ONE, ...offsets, ...origin.map((_, k) => leaf(NORMAL, k))]);
  return {
    measure,
    centroid: origin.map((x, k) => x + sums[k] / measure),
    normal: sums.slice(dimension).map((entry) => entry / measure),
  };
}
