// The mesh in space that a mesh in space and time has at one time.
import { sequence, tabulate } from "../../base/arrays.js";
import { FacetTable } from "../facets.js";
import { EdgeTable } from "./edges.js";
import { BoundaryList, type MeshPart, type SimplexMesh, vertexCount } from "./mesh.js";

export interface Slice {
  readonly mesh: SimplexMesh;
  /** The cell that each was cut from. */
  readonly hosts: Int32Array;
  /** Each vertex lies on the edge between two, which may be the same, at this share of the way to the second. */
  readonly edges: Int32Array;
  readonly shares: Float64Array;
}

/**
 * A simplex meets the plane in the product of its faces before and after the time, which is cut into the monotone
 * paths through the pairs of their vertices. A vertex in the plane counts as after it, except at the start.
 */
export function sliced(mesh: SimplexMesh, time: number, end: number): Slice {
  const { dimension, physicalDimension, cells: given } = mesh;
  const count = vertexCount(mesh);
  const corners = dimension + 1;
  const heights = mesh.vertices.subarray(-count).map((t) => (Math.abs(t - time) <= 1e-14 * end ? 0 : t - time));
  const atStart = !heights.some((height) => height < 0);
  const isBefore = (vertex: number) => (atStart ? heights[vertex] === 0 : heights[vertex] < 0);
  const table = new EdgeTable(count, 64);
  const pointOn = (a: number, b: number) => table.number(heights[b] === 0 ? b : a, heights[a] === 0 ? a : b);
  const piecesOf = (first: number, without = -1): number[][] => {
    let earlier = 0;
    for (let at = first; at < first + corners; at++) earlier += Number(isBefore(given[at]));
    if (earlier === 0 || earlier === corners) return [];
    const own = given
      .slice(first, first + corners)
      .filter((_, i) => first + i !== without)
      .sort();
    const before = own.filter(isBefore);
    const after = own.filter((vertex) => !isBefore(vertex));
    const walk = (i: number, j: number, path: readonly number[]): number[][] => {
      if (i >= before.length || j >= after.length) return [];
      const next = [...path, pointOn(before[i], after[j])];
      if (path.includes(next[path.length])) return [];
      return next.length === own.length - 1 ? [next] : [...walk(i + 1, j, next), ...walk(i, j + 1, next)];
    };
    return walk(0, 0, []);
  };

  const list: number[] = [];
  const hosts: number[] = [];
  const parts: MeshPart[] = [];
  for (const part of mesh.parts) {
    const first = hosts.length;
    for (let cell = part.first; cell < part.end; cell++) {
      for (const piece of piecesOf(cell * corners)) {
        list.push(...piece);
        hosts.push(cell);
      }
    }
    parts.push({ ...part, first, end: hosts.length });
  }
  const cells = Int32Array.from(list);
  const edges = table.pairs();
  const size = table.count;
  const cellStart = sequence(hosts.length + 1).map((cell) => cell * dimension);
  const faces = new FacetTable({ cellType: "simplex", cells, cellStart }, dimension - 1);
  const boundary = new BoundaryList();
  for (const [i, face] of mesh.boundary.faces.entries())
    for (const piece of mesh.boundary.facets[i] < 0 ? [] : piecesOf(face - (face % corners), face))
      boundary.add(faces.find(piece), mesh.boundary.facets[i]);
  const shares = new Float64Array(size).map(
    (_, i) => heights[edges[2 * i]] / (heights[edges[2 * i]] - heights[edges[2 * i + 1]]) || 0,
  );
  const vertices = new Float64Array(size * (physicalDimension - 1)).map((_, at) => {
    const i = at % size;
    const k = Math.floor(at / size);
    const [a, b] = tabulate(2, (side) => mesh.vertices[k * count + edges[2 * i + side]]);
    return a + shares[i] * (b - a);
  });
  return {
    mesh: {
      dimension: dimension - 1,
      physicalDimension: physicalDimension - 1,
      vertices,
      cells,
      parts,
      boundary: boundary.finish(),
    },
    hosts: Int32Array.from(hosts),
    edges,
    shares,
  };
}
