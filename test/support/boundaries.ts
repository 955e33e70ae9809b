import { finish } from "../../src/base/steps.js";
import type { PatchGeometry } from "../../src/geometry/multipatch.js";
import { type PatchData, patchData } from "../../src/geometry/patch.js";
import { shape } from "../../src/index.js";
import { withWorkspace, type Workspace } from "../../src/kernels/workspace.js";
import { boundaryOf, lifted } from "../../src/methods/bem/boundary.js";
import { panelsOf } from "../../src/methods/bem/panels.js";
import { brokenHierarchicalFamily } from "../../src/spaces/boundary/surfaces.js";
import { treeSpace } from "../../src/spaces/tree/treeSpace.js";

/** A segment by its two ends, or a quadrilateral by its four corners, the first direction fastest. */
export function flat(...points: number[][]): PatchData {
  return { degree: 1, knots: points.slice(0, points.length / 2).map(() => [0, 0, 1, 1]), points };
}

export function surfaceOf(given: PatchGeometry, dimension = given.physicalDimension): PatchGeometry {
  return withWorkspace({}, (ws) => finish(boundaryOf(ws, lifted(given, dimension)))).geometry;
}

/** The patches of the boundary of a shape, moved point by point. */
export function shell(
  description: Parameters<typeof shape>[0],
  move = (point: readonly number[]) => point,
): PatchData[] {
  return surfaceOf(shape(description))
    .patches.map(patchData)
    .map((data) => ({ ...data, points: data.points.map(move) }));
}

export function uniformPanels(
  ws: Workspace,
  geometry: PatchGeometry,
  degree: number,
  subdivisions: number,
  accuracy: number,
) {
  const family = brokenHierarchicalFamily(geometry, { degree, subdivisions });
  return panelsOf(ws, treeSpace(family, family.coarsest), { accuracy, length: 1 });
}
