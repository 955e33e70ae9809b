import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { facetVertices } from "../../geometry/facets.js";
import type { MeshGeometry } from "../../geometry/mesh.js";
import type { Faces } from "./faces.js";

/** The knot interval of an edge, which is given by its vertices as the file numbers them. */
export interface EdgeInterval {
  readonly edge: readonly number[];
  readonly interval: number;
}

/** The interval of each half-edge. One that is given holds along its whole strip of faces, and the others are 1. */
export function intervalsOn(
  mesh: MeshGeometry,
  { twins, facets }: Faces,
  given: readonly EdgeInterval[],
): Float64Array {
  const intervals = new Float64Array(twins.length).fill(1);
  if (given.length === 0) return intervals;
  const keyOf = (numbers: readonly number[]) => `${numbers.toSorted((a, b) => a - b)}`;
  const strips = new DisjointSets(twins.length);
  const edges = new Map(given.map(({ edge }) => [keyOf(edge), [] as number[]]));
  for (const [h, twin] of twins.entries()) {
    strips.join(h, h ^ 2);
    if (twin >= 0) strips.join(h, twin);
    if (facets[h] >= 0)
      edges.get(keyOf(facetVertices(mesh, facets[h]).map((vertex) => mesh.vertexNumbers[vertex])))?.push(h);
  }
  const setBy = new Map<number, number>();
  for (const [k, { edge, interval }] of given.entries()) {
    const refuse = (message: string) => new KnotspanError("invalid-argument", `intervals[${k}]: ${message}`);
    const own = edges.get(keyOf(edge)) as number[];
    if (own.length === 0)
      throw refuse(`no edge joins the vertices ${edge.join(" and ")}. Number them as the file does.`);
    for (const h of own) {
      const other = given[setBy.get(strips.find(h)) ?? k];
      if (other.interval !== interval)
        throw refuse(
          `the edge ${edge.join(", ")} lies across the same strip of faces as the edge ${other.edge.join(", ")}, so it must have its interval ${other.interval}.`,
        );
      setBy.set(strips.find(h), k);
    }
  }
  return intervals.map((_, h) => given[setBy.get(strips.find(h)) ?? -1]?.interval ?? 1);
}
