// Distances in space and time have a meaning only if the time is measured as a length. Here its interval is as long as the domain is wide.
import { remembered } from "../../base/arrays.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import { cylinderOver, type SpaceTimeGeometry } from "../../geometry/cylinder.js";
import { type SimplexMesh, vertexCount } from "../../geometry/simplex/mesh.js";

const stretchedMeshes = new WeakMap<SimplexMesh, SimplexMesh>();

export function hasTimeAsLength({ base, end }: SpaceTimeGeometry): boolean {
  return end === diameterOf(base.boundingBox);
}

/** A domain, its mesh and a point in that unit of time. Barycentric coordinates are the same in any unit. */
export function withTimeAsLength(
  { base, end }: SpaceTimeGeometry,
  mesh: SimplexMesh,
  point: Point,
): [SpaceTimeGeometry, SimplexMesh, Point] {
  const length = diameterOf(base.boundingBox);
  const stretch = (time: number) => length * (time / end);
  const firstTime = mesh.vertices.length - vertexCount(mesh);
  const stretched = remembered(stretchedMeshes, mesh, () => ({
    ...mesh,
    vertices: mesh.vertices.map((x, i) => (i < firstTime ? x : stretch(x))),
  }));
  return [cylinderOver(base, length), stretched, point.with(-1, stretch(point[point.length - 1]))];
}
