import { END, START } from "../cylinder.js";
import { BoundaryList, cellCount, inCommonOrder, partOf, requireCells, type SimplexMesh, vertexCount } from "./mesh.js";

/**
 * A mesh of space and time, with a copy of the vertices at each of some times. The prism over (x0 .. xd) is cut into
 * the simplices (x0 .. xk, xk' .. xd'), so a Kuhn mesh gives a Kuhn mesh.
 */
export function extruded(spatial: SimplexMesh, times: readonly number[]): SimplexMesh {
  const mesh = inCommonOrder(spatial);
  const { physicalDimension, chart } = mesh;
  const corners = mesh.dimension + 1;
  const steps = times.length - 1;
  const size = vertexCount(mesh);
  const total = size * times.length;
  const count = cellCount(mesh) * steps * corners;
  requireCells(count, corners);
  const vertices = new Float64Array(total * (physicalDimension + 1));
  for (const [layer, time] of times.entries()) {
    for (let k = 0; k < physicalDimension; k++)
      vertices.set(mesh.vertices.subarray(k * size, (k + 1) * size), k * total + layer * size);
    vertices.subarray(physicalDimension * total + layer * size).fill(time, 0, size);
  }

  /** Where simplex k of a prism starts in `cells`. */
  const placeOf = ({ first, end }: SimplexMesh["parts"][number], cell: number, layer: number, k: number) =>
    ((first * steps + layer * (end - first) + cell - first) * corners + k) * (corners + 1);
  const width = chart?.geometry.parametricDimension ?? 0;
  const cells = new Int32Array(count * (corners + 1));
  const parameters = new Float64Array(cells.length * width);
  const boundary = new BoundaryList();
  for (const part of mesh.parts) {
    for (let layer = 0; layer < steps; layer++) {
      for (let cell = part.first; cell < part.end; cell++) {
        for (let k = 0, at = placeOf(part, cell, layer, 0); k < corners; k++) {
          for (let i = 0; i <= corners; i++, at++) {
            const from = cell * corners + (i <= k ? i : i - 1);
            cells[at] = mesh.cells[from] + size * (i <= k ? layer : layer + 1);
            for (let j = 0; chart && j < width; j++) parameters[at * width + j] = chart.parameters[from * width + j];
          }
        }
        if (layer === 0) boundary.add(placeOf(part, cell, layer, corners - 1) + corners, START);
        if (layer === steps - 1) boundary.add(placeOf(part, cell, layer, 0), END);
      }
    }
  }
  for (const [i, face] of mesh.boundary.faces.entries()) {
    const cell = Math.floor(face / corners);
    const apart = face % corners;
    const part = mesh.parts[partOf(mesh, cell)];
    for (let layer = 0; layer < steps; layer++)
      for (let k = 0; k < corners; k++)
        if (k !== apart)
          boundary.add(placeOf(part, cell, layer, k) + apart + Number(apart > k), mesh.boundary.facets[i]);
  }
  return {
    dimension: corners,
    physicalDimension: physicalDimension + 1,
    vertices,
    cells,
    parts: mesh.parts.map((part) => ({
      ...part,
      first: part.first * steps * corners,
      end: part.end * steps * corners,
    })),
    boundary: boundary.finish(),
    chart: chart && { geometry: chart.geometry, parameters },
  };
}
