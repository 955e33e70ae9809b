// Oriented polygons as half-edges. Half-edge h starts at `corners[h]`, and also stands for that corner of its face.
import { sequence } from "../../base/arrays.js";

export interface Faces {
  /** Face f has the half-edges from `start[f]` up to `start[f + 1]`. */
  readonly start: Int32Array;
  readonly corners: Int32Array;
  /** The half-edge that runs the other way, or -1 on the boundary. */
  readonly twins: Int32Array;
  readonly vertexCount: number;
  /** For each half-edge, the facet of the user's mesh that it lies on, or -1. */
  readonly facets: Int32Array;
  /** For each face, the cell of the user's mesh that it lies in. */
  readonly cells: Int32Array;
}

/** In a mesh of quads. */
export const next = (h: number): number => (h & ~3) | ((h + 1) & 3);
export const previous = (h: number): number => (h & ~3) | ((h + 3) & 3);

/** The next and the previous half-edge of each, in polygons of any size. */
export function cyclesOf({
  start,
  corners,
}: Pick<Faces, "start" | "corners">): [after: Int32Array, before: Int32Array] {
  const after = sequence(corners.length, 1);
  const before = sequence(corners.length, -1);
  for (let f = 0; f + 1 < start.length; f++) {
    after[start[f + 1] - 1] = start[f];
    before[start[f]] = start[f + 1] - 1;
  }
  return [after, before];
}

/**
 * A quad for each corner: face h runs from that corner along half-edge h, through the middle of the old face and back. The old
 * vertices keep their numbers, and those in the faces follow, and then those on the edges.
 */
export function quartered(faces: Faces): Faces {
  const { start, corners, twins, facets } = faces;
  const [after, before] = cyclesOf(faces);
  const count = corners.length;
  const middles = new Int32Array(count);
  let vertexCount = faces.vertexCount + start.length - 1;
  for (let h = 0; h < count; h++) middles[h] = twins[h] >= 0 && twins[h] < h ? middles[twins[h]] : vertexCount++;
  const [ownCorners, ownTwins, ownFacets, cells] = [4, 4, 4, 1].map((width) => new Int32Array(width * count).fill(-1));
  for (let h = 0, f = 0; h < count; h++) {
    if (h === start[f + 1]) f++;
    const back = before[h];
    ownCorners[4 * h] = corners[h];
    ownCorners[4 * h + 1] = middles[h];
    ownCorners[4 * h + 2] = faces.vertexCount + f;
    ownCorners[4 * h + 3] = middles[back];
    if (twins[h] >= 0) ownTwins[4 * h] = 4 * after[twins[h]] + 3;
    ownTwins[4 * h + 1] = 4 * after[h] + 2;
    ownTwins[4 * h + 2] = 4 * back + 1;
    if (twins[back] >= 0) ownTwins[4 * h + 3] = 4 * twins[back];
    ownFacets[4 * h] = facets[h];
    ownFacets[4 * h + 3] = facets[back];
    cells[h] = faces.cells[f];
  }
  return {
    start: sequence(count + 1).map((f) => 4 * f),
    corners: ownCorners,
    twins: ownTwins,
    vertexCount,
    facets: ownFacets,
    cells,
  };
}

/** For each vertex, the number of its faces, and the number of the boundary's half-edges that start there. */
export function valencesOf({ corners, twins, vertexCount }: Faces): [faces: Int32Array, rims: Int32Array] {
  const faces = new Int32Array(vertexCount);
  const rims = new Int32Array(vertexCount);
  for (let h = 0; h < corners.length; h++) {
    faces[corners[h]]++;
    if (twins[h] < 0) rims[corners[h]]++;
  }
  return [faces, rims];
}
