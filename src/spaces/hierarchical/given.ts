// The hierarchy that a geometry was read with. Its patches hold the same shape on the finest level.
import type { PatchGeometry } from "../../geometry/multipatch.js";
import type { Patch } from "../../geometry/patch.js";
import type { PatchResolutions } from "../tensor/knotPlan.js";
import { type Forest, forestOf, type Grid, leavesIn, positionOf, toggled } from "../tree/forest.js";

export function hasHierarchy({ patches }: PatchGeometry): boolean {
  return patches.some((shape) => shape.hierarchy);
}

/** What to plan level 0 from. By default a given hierarchy keeps its own basis, and no new knot is smoother than its own. */
export function firstLevel(
  geometry: PatchGeometry,
  options: PatchResolutions,
): { patches: readonly Patch[]; options: PatchResolutions } {
  if (!hasHierarchy(geometry)) return { patches: geometry.patches, options };
  const patches = geometry.patches.map((shape) => ({
    ...shape,
    bases: shape.hierarchy?.bases ?? shape.bases,
  }));
  const perPatch = patches.map(({ bases }, index) => {
    const own = bases.map(({ degree }) => degree);
    const {
      degree = options.degree ?? own,
      subdivisions = options.subdivisions ?? 1,
      continuity = options.continuity,
    } = options.patches?.[index] ?? {};
    const asked = continuity ?? (typeof degree === "number" ? degree - 1 : degree.map((p) => p - 1));
    const capped = (typeof asked === "number" ? own.map(() => asked) : asked).map((k, i) =>
      Math.min(k, (own[i] ?? Infinity) - 1),
    );
    return { degree, subdivisions, continuity: capped };
  });
  return { patches, options: { patches: { ...options.patches, ...Object.fromEntries(perPatch.entries()) } } };
}

/** The coarsest mesh on a grid whose cells are in the geometry's own. */
export function givenForest({ patches }: PatchGeometry, grid: Grid): Forest {
  // A margin keeps rounding from reaching into the next cell.
  const boxes = patches.flatMap((shape, patch) =>
    (shape.hierarchy?.boxes ?? []).map(({ level, from, to }) => {
      const inside = (corner: readonly number[], sign: number) =>
        corner.map((x, k) => positionOf(grid.breaks[patch][k], x) + sign * 2 ** -(level + 8));
      return { patch, level, from: inside(from, 1), to: inside(to, -1) };
    }),
  );
  for (let mesh = forestOf(grid); ;) {
    const found: number[] = [];
    for (const { patch, level, from, to } of boxes) leavesIn(mesh, patch, from, to, level - 1, found);
    if (found.length === 0) return mesh;
    const split = new Uint8Array(mesh.child.length);
    for (const node of found) split[node] = 1;
    mesh = toggled(mesh, split);
  }
}
