import { finish } from "../base/steps.js";
import { ONE } from "../formula/expression.js";
import { integralsOf } from "../forms/assemble.js";
import { breaksOf } from "../geometry/basis.js";
import { boundaryNames } from "../geometry/boundary.js";
import { tightBox } from "../geometry/extent.js";
import type { BoundingBox } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import type { PatchGeometry } from "../geometry/multipatch.js";
import { subdivide } from "../geometry/patch.js";
import { withWorkspace } from "../kernels/workspace.js";
import { compositeRule, gaussRule } from "../spaces/gauss.js";
import { spaceOnBases } from "../spaces/tensor/splineSpace.js";

/** The facts about a geometry that `knotspan info` prints. */
export interface GeometryInfo {
  readonly format?: string;
  readonly parametricDimension: number;
  readonly physicalDimension: number;
  readonly patches: number;
  readonly interfaces: number;
  /** The names by which conditions can call parts of the boundary. */
  readonly boundaries: readonly string[];
  /** The length, area or volume. */
  readonly measure: number;
  readonly boundingBox: BoundingBox;
  readonly warnings: readonly string[];
}

/** Integrates 1 with ever finer rules, patch by patch, until ten digits stand or a patch has millions of points. */
function measureOf(geometry: PatchGeometry): number {
  const space = spaceOnBases(
    geometry,
    geometry.patches.map(({ bases }) => bases),
    [],
    "bspline",
  );
  return withWorkspace({}, (ws) => {
    let [total, open] = [0, geometry.patches.map((_, block) => ({ block, value: NaN }))];
    for (let parts = 1; open.length > 0; parts *= 2) {
      open = open.flatMap(({ block, value: before }) => {
        const { bases } = geometry.patches[block];
        const rules = bases.map((basis) =>
          compositeRule(gaussRule(2 * basis.degree + 3), subdivide(breaksOf(basis), parts)),
        );
        const [value] = finish(integralsOf(ws, space, [ONE], [{ block, rules }]));
        const finest =
          rules.reduce((points, { weights }) => points * weights.length, 1) > [1e5, 4e6, 4e6, 4e6][bases.length - 1];
        if (!(Math.abs(value - before) <= 1e-10 * value) && !finest) return [{ block, value }];
        total += value;
        return [];
      });
    }
    return total;
  });
}

export function geometryInfo(geometry: Geometry): GeometryInfo {
  const { format, parametricDimension, physicalDimension, warnings } = geometry;
  return {
    format,
    parametricDimension,
    physicalDimension,
    patches: geometry.patches.length,
    interfaces: geometry.interfaces.length,
    boundaries: boundaryNames(geometry),
    measure: measureOf(geometry),
    boundingBox: tightBox(geometry.patches),
    warnings,
  };
}
