// What can be seen of the pieces of some samples: the pieces themselves, the outer surface of a solid, or a section through it.
import { sequence } from "../base/arrays.js";
import type { Samples } from "../forms/sampling.js";
import { placeMatcher } from "./places.js";

/** Polygons with vertices of their own. Vertex v lies `share[v]` of the way from the sample `from[v]` to `to[v]`. */
export interface Polygons {
  readonly from: number[];
  readonly to: number[];
  readonly share: number[];
  /** Polygon p has the vertices from `start[p]` up to `start[p + 1]`. */
  readonly start: number[];
  readonly elements: number[];
  /** Polygons of one sheet, 0 to 2, are shaded smoothly where they share a sample; -1 is flat. */
  readonly sheets: number[];
}

/** The corners of each face of a piece, by its dimension. They run anticlockwise, seen from outside a positive piece. */
const FACES = {
  box: [
    [[0, 0, 1, 1]],
    [[0, 1, 3, 2]],
    [
      [0, 4, 6, 2],
      [1, 3, 7, 5],
      [0, 1, 5, 4],
      [2, 6, 7, 3],
      [0, 2, 3, 1],
      [4, 5, 7, 6],
    ],
  ],
  simplex: [
    [[0, 0, 1, 1]],
    [[0, 1, 2]],
    [
      [1, 2, 3],
      [0, 3, 2],
      [0, 1, 3],
      [0, 2, 1],
    ],
  ],
};

const none = (): Polygons => ({ from: [], to: [], share: [], start: [0], elements: [], sheets: [] });

function addVertex({ from, to, share }: Polygons, a: number, b: number, t: number): void {
  from.push(a);
  to.push(b);
  share.push(t);
}

function closePolygon({ from, start, elements, sheets }: Polygons, element: number, sheet: number): void {
  start.push(from.length);
  elements.push(element);
  sheets.push(sheet);
}

/** The faces that no other piece has, numbered as `outerFaces`. */
function unsharedFaces({ corners, elements }: Samples, faces: number[][], places: Float64Array): Int32Array {
  const shared = new Uint8Array(elements.length * faces.length);
  const match = placeMatcher(shared.length);
  const perPiece = corners.length / elements.length;
  for (let piece = 0, item = 0; piece < elements.length; piece++) {
    for (const face of faces) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let k = 0; k < face.length; k++) {
        const at = 3 * corners[piece * perPiece + face[k]];
        x += places[at];
        y += places[at + 1];
        z += places[at + 2];
      }
      const other = match(x / face.length, y / face.length, z / face.length, item);
      if (other >= 0) shared[item] = shared[other] = 1;
      item++;
    }
  }
  return sequence(shared.length).filter((item) => !shared[item]);
}

/** All pieces of a surface, the outer faces of a solid, or for a curve ribbons that have no width yet. */
export function outerSurfaceOf(samples: Samples, places: Float64Array): Polygons {
  const { corners, elements, pieceShape, parametricDimension, outerFaces } = samples;
  const faces = FACES[pieceShape][parametricDimension - 1];
  const perPiece = corners.length / elements.length;
  const shown =
    parametricDimension < 3 ? sequence(elements.length) : (outerFaces ?? unsharedFaces(samples, faces, places));
  const outside = none();
  for (const item of shown) {
    const piece = Math.floor(item / faces.length);
    const face = item % faces.length;
    for (const corner of faces[face]) {
      const point = corners[piece * perPiece + corner];
      addVertex(outside, point, point, 0);
    }
    closePolygon(outside, elements[piece], pieceShape === "box" ? face >> 1 : -1);
  }
  return outside;
}

/** The polygons in which the plane x[axis] = level meets the pieces of a solid. */
export function sectionOf(
  { corners, elements, pieceShape }: Samples,
  places: Float64Array,
  axis: number,
  level: number,
): Polygons {
  const perPiece = corners.length / elements.length;
  const edges = FACES[pieceShape][2].flatMap((face) =>
    face.map((corner, k) => [corner, face[(k + 1) % face.length]]).filter(([a, b]) => a < b),
  );
  const height = (point: number) => places[3 * point + axis] - level;
  const section = none();
  for (let piece = 0; piece < elements.length; piece++) {
    let above = 0;
    for (let k = 0; k < perPiece; k++) if (height(corners[piece * perPiece + k]) > 0) above++;
    if (above === 0 || above === perPiece) continue;
    const crossings = edges.flatMap((edge) => {
      const [a, b] = edge.map((corner) => corners[piece * perPiece + corner]);
      if (height(a) > 0 === height(b) > 0) return [];
      const t = height(a) / (height(a) - height(b));
      const [u, v] = [(axis + 1) % 3, (axis + 2) % 3].map((k) => (1 - t) * places[3 * a + k] + t * places[3 * b + k]);
      return [{ a, b, t, u, v }];
    });
    const [u0, v0] = (["u", "v"] as const).map(
      (key) => crossings.reduce((sum, point) => sum + point[key], 0) / crossings.length,
    );
    crossings.sort((p, q) => Math.atan2(p.v - v0, p.u - u0) - Math.atan2(q.v - v0, q.u - u0));
    for (const { a, b, t } of crossings) addVertex(section, a, b, t);
    closePolygon(section, elements[piece], -1);
  }
  return section;
}

/** Values at the samples, `width` for each, interpolated to the vertices. */
export function atVertices({ from, to, share }: Polygons, values: ArrayLike<number>, width: number): Float64Array {
  const result = new Float64Array(from.length * width);
  for (let v = 0; v < from.length; v++) {
    for (let k = 0; k < width; k++)
      result[v * width + k] = (1 - share[v]) * values[from[v] * width + k] + share[v] * values[to[v] * width + k];
  }
  return result;
}
