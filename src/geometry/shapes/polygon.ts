import { remembered } from "../../base/arrays.js";
import type { Point } from "../box.js";
import { type PatchGeometry, patchGeometry, type PatchSide } from "../multipatch.js";
import type { PatchData } from "../patch.js";
import { linearPatch } from "./box.js";
import { triangulatePolygon, turn } from "./triangulation.js";

const mean = (points: readonly Point[]) =>
  [0, 1].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);

/** Bilinear patches: one for a convex quadrilateral, and otherwise three for each triangle of a triangulation. */
export function polygon({
  points,
  holes = [],
}: {
  points: readonly Point[];
  holes?: readonly (readonly Point[])[];
}): PatchGeometry {
  const { vertices, triangles, edges } = triangulatePolygon(points, holes);
  const namesOfEdge = new Map(
    edges.flatMap(({ ends: [a, b], names }) => [`${a} ${b}`, `${b} ${a}`].map((key) => [key, names] as const)),
  );
  const boundaries = new Map<string, PatchSide[]>(edges.flatMap(({ names }) => names.map((name) => [name, []])));
  const patches: PatchData[] = [];
  const nameSide = (side: string, a: number, b: number) => {
    for (const name of namesOfEdge.get(`${a} ${b}`) ?? [])
      remembered(boundaries, name, () => []).push({ patch: patches.length - 1, side });
  };
  const turns = vertices.map((point, i) =>
    turn(point, vertices[(i + 1) % vertices.length], vertices[(i + 2) % vertices.length]),
  );
  if (vertices.length === 4 && turns.every((area) => area * turns[0] > 0)) {
    patches.push(linearPatch([0, 1, 3, 2].map((v) => vertices[v])));
    for (const [i, side] of ["v0", "u1", "v1", "u0"].entries()) nameSide(side, i, (i + 1) % 4);
  } else {
    for (const corners of triangles) {
      for (const [i, v] of corners.entries()) {
        const next = corners[(i + 1) % 3];
        const previous = corners[(i + 2) % 3];
        patches.push(
          linearPatch([[v], [v, next], [v, previous], corners].map((group) => mean(group.map((w) => vertices[w])))),
        );
        nameSide("v0", v, next);
        nameSide("u0", v, previous);
      }
    }
  }
  return patchGeometry(patches, { boundaries: Object.fromEntries(boundaries) });
}
