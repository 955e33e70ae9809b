import { expect } from "vitest";
import { factorial, randomNumbers, sequence, sumOf, tabulate } from "../../src/base/arrays.js";
import { Data } from "../../src/forms/data.js";
import { cylinderOver } from "../../src/geometry/cylinder.js";
import { type Geometry, untrimmed } from "../../src/geometry/geometry.js";
import { spannedVolume } from "../../src/geometry/mesh.js";
import { cellCount, cornersOf, pointOf, type SimplexMesh, vertexCount } from "../../src/geometry/simplex/mesh.js";
import { shape } from "../../src/index.js";
import { inlineMesh } from "../../src/problem/geometry/mesh.js";
import { describedLagrange } from "../../src/problem/spaces/lagrange.js";
import { neighboursOf } from "../../src/spaces/lagrange/faces.js";

export const cube = (dimension: number) => ({ shape: "box", max: tabulate(dimension, () => 1) }) as const;

/** With `steps`, on the geometry times the unit interval. */
export function spaceOn(base: Geometry, options: Parameters<typeof describedLagrange>[1] = {}, steps?: number) {
  const geometry = steps ? cylinderOver(untrimmed(base), 1) : base;
  return describedLagrange(geometry, options, new Data(geometry).scope, steps);
}

export function measureOf([origin, ...others]: readonly (readonly number[])[]): number {
  return (
    spannedVolume(others.map((point) => Float64Array.from(point, (x, k) => x - origin[k]))) / factorial(others.length)
  );
}

export const volumesOf = (mesh: SimplexMesh) => tabulate(cellCount(mesh), (cell) => measureOf(cornersOf(mesh, cell)));

/** The measure of the faces on each facet of the geometry. */
export function facetMeasures(mesh: SimplexMesh): number[] {
  const sums = new Map<number, number>();
  const corners = mesh.dimension + 1;
  for (const [i, face] of mesh.boundary.faces.entries()) {
    const own = measureOf(cornersOf(mesh, Math.floor(face / corners)).toSpliced(face % corners, 1));
    sums.set(mesh.boundary.facets[i], (sums.get(mesh.boundary.facets[i]) ?? 0) + own);
  }
  return [...sums].sort(([a], [b]) => a - b).map(([, sum]) => sum);
}

/** Every face has exactly one neighbour, or is listed as boundary. */
export function expectConforming(mesh: SimplexMesh): void {
  const neighbours = neighboursOf(mesh);
  expect(sequence(neighbours.length).filter((face) => neighbours[face] < 0)).toEqual(mesh.boundary.faces.toSorted());
  expect(neighbours.every((other) => other >= -1)).toBe(true);
  expect(sumOf(mesh.parts.map(({ first, end }) => end - first))).toBe(cellCount(mesh));
}

/** The unit cube as a user's mesh, with its inner vertices moved, and vertices and corners in a random order. */
export function jumbledCube(dimension: number, subdivisions: number, seed: number) {
  const random = randomNumbers(seed);
  const shuffled = (list: number[]) =>
    list
      .map((item) => [random(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const mesh = spaceOn(shape(cube(dimension)), { subdivisions }).simplices;
  const order = shuffled([...sequence(vertexCount(mesh))]);
  return inlineMesh({
    cellType: "simplex",
    vertices: order.map((vertex) =>
      pointOf(mesh, vertex).map((x) => (x % 1 ? x + (0.2 * (random() - 0.5)) / subdivisions : x)),
    ),
    cells: tabulate(cellCount(mesh), (cell) =>
      shuffled(tabulate(dimension + 1, (i) => order.indexOf(mesh.cells[cell * (dimension + 1) + i]))),
    ),
  });
}
