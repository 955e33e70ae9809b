import { sequence, sumOf, tabulate } from "../../base/arrays.js";
import type { SparseMatrix } from "../sparse.js";
import { type Dissection, DissectionBuilder } from "./dissection.js";
import { type Graph, matrixGraph, subgraph } from "./graph.js";
import { findSeparator, SEPARATOR } from "./separator.js";

/** The fewest and the most unknowns up to which a part is not cut further. */
const LEAF = [20, 100];
/** Above this many unknowns, memory matters more than the time for ordering, so leaves are as small as they can be. */
const SMALL = 20_000;

/** Nested dissection of a graph. `visit` gets the vertices of each group, in the order of elimination. */
function dissectGraph(
  graph: Graph,
  leaf: number,
  visit: (vertices: Int32Array) => void,
  names = sequence(graph.weights.length),
): void {
  if (names.length <= 2 || sumOf(graph.weights) <= leaf) return visit(names);
  const side = findSeparator(graph);
  const [left, right, separator] = [0, 1, SEPARATOR].map((which) =>
    sequence(names.length).filter((v) => side[v] === which),
  );
  if (left.length === 0 || right.length === 0) return visit(names);
  const named = (vertices: Int32Array) => vertices.map((v) => names[v]);
  for (const half of [left, right]) dissectGraph(subgraph(graph, half), leaf, visit, named(half));
  visit(named(separator));
}

/** Adds to a dissection the unknowns that the vertices of a graph stand for. `classOf` maps unknowns to vertices. */
export function dissectClasses(graph: Graph, classOf: Int32Array, builder: DissectionBuilder): void {
  const members = tabulate(graph.weights.length, (): number[] => []);
  for (let unknown = 0; unknown < classOf.length; unknown++)
    if (classOf[unknown] >= 0) members[classOf[unknown]].push(unknown);
  // A part that is little larger than the neighbourhood of one vertex fills in almost whole, however it is cut.
  const count = graph.weights.length;
  const total = sumOf(graph.weights);
  const reach = total > SMALL ? 0 : (graph.start[count] / count) * (total / count);
  dissectGraph(graph, Math.max(LEAF[0], Math.min(LEAF[1], 1.5 * reach)), (vertices) => {
    for (const vertex of vertices) for (const unknown of members[vertex]) builder.add(unknown);
    builder.endGroup();
  });
}

/** A fill-reducing order of the free unknowns of a matrix with a symmetric pattern. */
export function dissectMatrix(matrix: SparseMatrix, free: Uint8Array): Dissection {
  const builder = new DissectionBuilder(free);
  const { graph, classOf } = matrixGraph(matrix, free);
  dissectClasses(graph, classOf, builder);
  return builder.finish();
}
