// Triangles, normals and element edges of polygons.
import { placeMatcher } from "./places.js";
import type { Polygons } from "./polygons.js";

export function trianglesOf({ start, from, elements }: Polygons): Uint32Array {
  const triangles = new Uint32Array(3 * (from.length - 2 * elements.length));
  for (let p = 0, at = 0; p < elements.length; p++) {
    for (let v = start[p] + 1; v + 1 < start[p + 1]; v++) {
      triangles[at++] = start[p];
      triangles[at++] = v;
      triangles[at++] = v + 1;
    }
  }
  return triangles;
}

/** The unit normal of each polygon, or zero if it has no area. */
function faceNormals({ start, elements }: Polygons, places: Float64Array): Float64Array {
  const normals = new Float64Array(3 * elements.length);
  for (let p = 0; p < elements.length; p++) {
    const o = 3 * start[p];
    let x = 0;
    let y = 0;
    let z = 0;
    for (let a = o + 3; a + 3 < 3 * start[p + 1]; a += 3) {
      const ux = places[a] - places[o];
      const uy = places[a + 1] - places[o + 1];
      const uz = places[a + 2] - places[o + 2];
      const vx = places[a + 3] - places[o];
      const vy = places[a + 4] - places[o + 1];
      const vz = places[a + 5] - places[o + 2];
      x += uy * vz - uz * vy;
      y += uz * vx - ux * vz;
      z += ux * vy - uy * vx;
    }
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    normals[3 * p] = x / length;
    normals[3 * p + 1] = y / length;
    normals[3 * p + 2] = z / length;
  }
  return normals;
}

/** A normal at each vertex, of any length. `count` is the number of samples. */
export function vertexNormals(polygons: Polygons, places: Float64Array, count: number): Float32Array {
  const { start, from, sheets } = polygons;
  const faces = faceNormals(polygons, places);
  const sums = new Float32Array(9 * count);
  const normals = new Float32Array(places.length);
  for (let p = 0; p < sheets.length; p++) {
    for (let v = start[p]; sheets[p] >= 0 && v < start[p + 1]; v++)
      for (let k = 0; k < 3; k++) sums[9 * from[v] + 3 * sheets[p] + k] += faces[3 * p + k];
  }
  for (let p = 0; p < sheets.length; p++) {
    for (let v = start[p]; v < start[p + 1]; v++)
      for (let k = 0; k < 3; k++)
        normals[3 * v + k] = sheets[p] < 0 ? faces[3 * p + k] : sums[9 * from[v] + 3 * sheets[p] + k];
  }
  return normals;
}

/** For the four vertices of each ribbon, its tangent, with a sign that tells its two rims apart. */
export function ribbonTangents(places: Float64Array): Float32Array {
  return Float32Array.from(places, (_, at) => {
    const first = at - (at % 12) + (at % 3);
    const vertex = Math.floor(at / 3) % 4;
    return (vertex === 0 || vertex === 3 ? 1 : -1) * (places[first + 6] - places[first]);
  });
}

/** Faces of one element that meet at a smaller cosine than this meet at one of its edges. */
const CREASE = 0.8;

/** The pairs of vertices between which an element ends. */
export function elementEdges(polygons: Polygons, places: Float64Array, dimension: number): Uint32Array {
  const { start, elements, from } = polygons;
  const normals = dimension === 3 ? faceNormals(polygons, places) : undefined;
  const cosine = (n: Float64Array, p: number, q: number) =>
    Math.abs(n[3 * p] * n[3 * q] + n[3 * p + 1] * n[3 * q + 1] + n[3 * p + 2] * n[3 * q + 2]);
  const match = placeMatcher(from.length);
  // For the edge that starts at each vertex: its polygon, and its end if it is drawn.
  const owners = new Int32Array(from.length);
  const ends = new Int32Array(from.length).fill(-1);
  for (let p = 0; p < elements.length; p++) {
    for (let a = start[p]; a < start[p + 1]; a += dimension === 1 ? 2 : 1) {
      const b = a + 1 < start[p + 1] ? a + 1 : start[p];
      const other = match(
        (places[3 * a] + places[3 * b]) / 2,
        (places[3 * a + 1] + places[3 * b + 1]) / 2,
        (places[3 * a + 2] + places[3 * b + 2]) / 2,
        a,
      );
      owners[a] = p;
      if (other < 0) ends[a] = b;
      else if (elements[owners[other]] === elements[p] && (!normals || cosine(normals, p, owners[other]) > CREASE))
        ends[other] = -1;
    }
  }
  const edges: number[] = [];
  for (let a = 0; a < ends.length; a++) if (ends[a] >= 0) edges.push(a, ends[a]);
  return Uint32Array.from(edges);
}
