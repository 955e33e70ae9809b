// From a mesh as a modelling tool saves it to oriented quads that the scheme covers.
import { tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { listOf } from "../../base/wording.js";
import { FacetTable, MANY_NEIGHBOURS, orientingSigns } from "../../geometry/facets.js";
import { type MeshGeometry, vertexAt, verticesOfCell } from "../../geometry/mesh.js";
import { distance } from "../../linalg/small.js";
import { cyclesOf, type Faces, quartered, valencesOf } from "./faces.js";

/** A face by its corners, each with the facet that starts there. */
interface Polygon {
  readonly cell: number;
  readonly corners: readonly (readonly [vertex: number, facet: number])[];
}

interface Prepared {
  readonly faces: Faces;
  /** One coordinate of all vertices after the other. */
  readonly points: Float64Array;
  readonly warnings: string[];
}

function refuse(message: string): never {
  throw new KnotspanError("invalid-geometry", `geometry: ${message}`);
}

function facesOf(polygons: readonly Polygon[], vertexCount: number): Faces {
  const start = new Int32Array(polygons.length + 1);
  for (const [f, { corners }] of polygons.entries()) start[f + 1] = start[f] + corners.length;
  const all = polygons.flatMap(({ corners }) => corners);
  const [corners, facets] = [0, 1].map((k) => Int32Array.from(all, (corner) => corner[k]));
  const { neighbours } = new FacetTable({ cellType: "polygon", cellStart: start, cells: corners }, 2);
  return {
    start,
    corners,
    twins: neighbours,
    vertexCount,
    facets,
    cells: Int32Array.from(polygons, ({ cell }) => cell),
  };
}

const reversed = ({ cell, corners }: Polygon): Polygon => ({
  cell,
  corners: corners.map(([vertex], k) => [vertex, corners.at(k - 1)?.[1] as number] as const).reverse(),
});

/** The cells, turned to agree with the first of each connected piece. */
function orientedPolygons(mesh: MeshGeometry): Polygon[] {
  const { cellStart, cellNumbers, vertexNumbers, cellType, neighbours } = mesh;
  const crowded = neighbours.indexOf(MANY_NEIGHBOURS);
  if (crowded >= 0)
    refuse(`the mesh is not a manifold: more than two faces share ${mesh.facetName(crowded)}. Remove the extra faces.`);
  const polygons = tabulate(cellNumbers.length, (cell): Polygon => {
    const vertices = [...verticesOfCell(mesh, cell)];
    const twice = vertices.find((vertex, k) => vertices.indexOf(vertex) < k);
    if (twice !== undefined)
      refuse(`face ${cellNumbers[cell]} has the vertex ${vertexNumbers[twice]} twice. List it once.`);
    return {
      cell,
      corners: vertices.map((vertex, k) => [vertex, cellStart[cell] + (cellType === "simplex" ? (k + 2) % 3 : k)]),
    };
  });
  const { start, corners, twins } = facesOf(polygons, vertexNumbers.length);
  const { signs, clash } = orientingSigns({ cellType: "polygon", cellStart: start, cells: corners }, twins);
  if (clash)
    refuse(
      `the mesh cannot be oriented, like a Möbius strip: it comes back turned over between the faces ${cellNumbers[clash[0]]} and ${cellNumbers[clash[1]]}. Cut it open there.`,
    );
  return polygons.map((polygon, f) => (signs[f] < 0 ? reversed(polygon) : polygon));
}

/** Refuses a vertex whose faces make more than one fan. */
function checkFans(faces: Faces, { vertexNumbers }: MeshGeometry): void {
  const { corners, twins } = faces;
  const [, before] = cyclesOf(faces);
  const [valences, rims] = valencesOf(faces);
  const seen = new Uint8Array(faces.vertexCount);
  for (const [first, vertex] of corners.entries()) {
    if (seen[vertex] || (rims[vertex] > 0 && twins[first] >= 0)) continue;
    let count = (seen[vertex] = 1);
    for (let h = twins[before[first]]; h >= 0 && h !== first; h = twins[before[h]]) count++;
    if (count < valences[vertex])
      refuse(
        `the mesh is not a manifold: faces that share no edge meet at vertex ${vertexNumbers[vertex]}. Give each part a vertex of its own.`,
      );
  }
}

/** Joins the two faces at each inner vertex that has no more. */
function dissolved(given: Polygon[], mesh: MeshGeometry, warnings: string[]): Faces {
  const gone: number[] = [];
  for (let polygons = given; ;) {
    const faces = facesOf(polygons, mesh.vertexNumbers.length);
    if (gone.length === 0) checkFans(faces, mesh);
    const [valences, rims] = valencesOf(faces);
    const vertex = valences.findIndex((count, v) => count === 2 && rims[v] === 0);
    if (vertex < 0) {
      if (gone.length > 0)
        warnings.push(`Inner vertices of only two faces were dissolved, and their faces joined: ${listOf(gone, 8)}.`);
      return faces;
    }
    const pair = polygons.filter(({ corners }) => corners.some(([own]) => own === vertex));
    const corners = pair.flatMap(({ corners: own }) => {
      const at = own.findIndex(([other]) => other === vertex);
      return [...own.slice(at + 1), ...own.slice(0, at)].slice(0, -1);
    });
    if (corners.length < 3 || new Set(corners.map(([own]) => own)).size < corners.length)
      refuse(`vertex ${mesh.vertexNumbers[vertex]} has only two faces, and they cannot be joined. Remove them.`);
    gone.push(mesh.vertexNumbers[vertex]);
    polygons = polygons.flatMap((polygon) => {
      if (polygon === pair[0]) return [{ ...polygon, corners }];
      return polygon === pair[1] ? [] : [polygon];
    });
  }
}

/** Refuses a vertex of the boundary with more than two faces, and warns of sharp ones with two. */
function checkBoundary(faces: Faces, mesh: MeshGeometry, warnings: string[]): void {
  const { corners, twins } = faces;
  const [after] = cyclesOf(faces);
  const [valences] = valencesOf(faces);
  const onward = new Map<number, number>();
  for (const [h, vertex] of corners.entries()) if (twins[h] < 0) onward.set(vertex, corners[after[h]]);
  const sharp = [...onward].flatMap(([from, vertex]) => {
    if (valences[vertex] > 2)
      refuse(
        `vertex ${mesh.vertexNumbers[vertex]} is on the boundary and has ${valences[vertex]} faces, but subdivision covers one, at a corner, or two. Mesh it anew there, or use triangles.`,
      );
    const [a, b, c] = [from, vertex, onward.get(vertex) as number].map((own) => vertexAt(mesh, own));
    const left = distance(a, b);
    const right = distance(b, c);
    // The boundary turns by more than 75 degrees.
    return valences[vertex] === 2 && distance(a, c) ** 2 < left ** 2 + right ** 2 + 0.52 * left * right
      ? [mesh.vertexNumbers[vertex]]
      : [];
  });
  if (sharp.length > 0)
    warnings.push(
      `The boundary is rounded off at the vertices ${listOf(sharp, 8)}. Only a vertex of one face stays a corner.`,
    );
}

/** One coordinate after a step of Catmull and Clark (1978), with cubic B-splines as boundaries and corners held. */
function catmullClark(faces: Faces, fine: Faces, x: Float64Array): Float64Array {
  const { start, corners, twins } = faces;
  const [after] = cyclesOf(faces);
  const [valences, rims] = valencesOf(faces);
  const y = new Float64Array(fine.vertexCount);
  for (let f = 0; f + 1 < start.length; f++)
    for (let h = start[f]; h < start[f + 1]; h++) y[faces.vertexCount + f] += x[corners[h]] / (start[f + 1] - start[f]);
  y.set(x);
  for (const [h, vertex] of corners.entries()) {
    const end = corners[after[h]];
    const middle = fine.corners[4 * h + 1];
    const centre = y[fine.corners[4 * h + 2]];
    y[middle] += twins[h] < 0 ? (x[vertex] + x[end]) / 2 : (x[vertex] + centre) / 4;
    if (rims[vertex] === 0) y[vertex] += (x[end] + centre - 2 * x[vertex]) / valences[vertex] ** 2;
    if (twins[h] >= 0) continue;
    if (valences[vertex] === 2) y[vertex] += (x[end] - x[vertex]) / 8;
    if (valences[end] === 2) y[end] += (x[vertex] - x[end]) / 8;
  }
  return y;
}

export function prepared(mesh: MeshGeometry): Prepared {
  const warnings: string[] = [];
  const faces = dissolved(orientedPolygons(mesh), mesh, warnings);
  checkBoundary(faces, mesh, warnings);
  const { physicalDimension: n, vertices } = mesh;
  const coordinates = tabulate(n, (k) => new Float64Array(faces.vertexCount).map((_, v) => vertices[v * n + k]));
  const quads = faces.start.every((first, f) => first === 4 * f) ? faces : quartered(faces);
  const points = new Float64Array(n * quads.vertexCount);
  for (const [k, x] of coordinates.entries())
    points.set(quads === faces ? x : catmullClark(faces, quads, x), k * quads.vertexCount);
  return { faces: quads, points, warnings };
}
