import { distance } from "../../linalg/small.js";
import { diameterOf } from "../box.js";
import { cellOfFacet } from "../facets.js";
import { type MeshGeometry, vertexAt, verticesOfCell } from "../mesh.js";
import type { PatchGeometry } from "../multipatch.js";

/** The distance within which points coincide at a facet. On a mesh it is 1e-6 of the size, or less where the cells are thin. */
export function toleranceAt(geometry: PatchGeometry | MeshGeometry, facet: number): number {
  if (geometry.kind === "patches") return geometry.sides[facet].tolerance;
  const cell = verticesOfCell(geometry, cellOfFacet(geometry, facet));
  const corners = Array.from(cell, (vertex) => vertexAt(geometry, vertex));
  let tolerance = 1e-6 * diameterOf(geometry.boundingBox);
  for (let i = 0; i < corners.length; i++)
    for (let j = 0; j < i; j++) tolerance = Math.min(tolerance, 1e-3 * distance(corners[i], corners[j]));
  return tolerance;
}
