// The piece of the boundary that is nearest to a point.
import { fail } from "../../base/errors.js";
import { listOf } from "../../base/wording.js";
import { distance } from "../../linalg/small.js";
import { nearestItems, type Point } from "../box.js";
import { properFacets } from "../domain.js";
import { closestPoint } from "../inversion.js";
import type { MeshGeometry } from "../mesh.js";
import type { PatchGeometry } from "../multipatch.js";
import { hullOf } from "../patch.js";
import { boundarySheet, nearestSimplices, smoothRegion } from "../sheet.js";
import { toleranceAt } from "./tolerance.js";

/** The facets of a piece, and the facets of other pieces that are just as near. */
interface Nearest {
  readonly piece: number[];
  readonly rivals: readonly number[];
}

function nearestSide(geometry: PatchGeometry, point: Point): Nearest {
  const sides = properFacets(geometry).map((facet) => geometry.sides[facet]);
  const distanceTo = (index: number) => {
    const { shape, centre } = sides[index];
    return shape.bases.length === 0 ? distance(centre, point) : closestPoint(shape, point).distance;
  };
  const boxes = sides.map(({ shape }) => hullOf(shape));
  const found = nearestItems(boxes, point, distanceTo, (index) => sides[index].tolerance);
  const [first, ...rivals] = found.map((index) => sides[index].facet);
  return { piece: [first], rivals };
}

function nearestRegion(mesh: MeshGeometry, point: Point): Nearest {
  const sheet = boundarySheet(mesh);
  const facetOf = (simplex: number) => mesh.outerFacets[simplex];
  const found = nearestSimplices(sheet, point, (simplex) => toleranceAt(mesh, facetOf(simplex)));
  const region = smoothRegion(sheet, found[0]);
  return { piece: Array.from(region, facetOf), rivals: found.filter((simplex) => !region.has(simplex)).map(facetOf) };
}

/** The nearest side of a patch. On a mesh, the region around the nearest facet that no crease cuts. */
export function facetsNear(geometry: PatchGeometry | MeshGeometry, point: Point): number[] {
  const { physicalDimension } = geometry;
  if (!Array.isArray(point) || point.length !== physicalDimension || !point.every(Number.isFinite))
    fail("invalid-problem", `near: expected a point of ${physicalDimension} coordinates, but got [${point}].`);
  if (properFacets(geometry).length === 0) fail("invalid-problem", "this geometry is closed, and has no boundary.");
  const { piece, rivals } = geometry.kind === "mesh" ? nearestRegion(geometry, point) : nearestSide(geometry, point);
  if (rivals.length === 0) return piece;
  const names = [piece[0], ...rivals].map(geometry.facetName);
  return fail(
    "invalid-problem",
    `[${point.join(", ")}] is equally near to several pieces of the boundary: ${listOf(names, 4)}. Move it towards the middle of the one that you mean.`,
  );
}
