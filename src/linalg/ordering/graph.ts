import type { SparseMatrix } from "../sparse.js";

/** An undirected graph without loops, with weighted vertices and edges. */
export interface Graph {
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Int32Array;
  /** Absent if all are 1. */
  readonly edgeWeights?: Int32Array;
}

/**
 * The graph of the classes of vertices: `classOf` numbers them below `count`, and is -1 for a vertex to drop.
 * Weights add up.
 */
export function quotient(graph: Graph, classOf: Int32Array, count: number): Graph {
  const { start, neighbours, edgeWeights } = graph;
  const head = new Int32Array(count).fill(-1);
  const next = new Int32Array(classOf.length);
  const weights = new Int32Array(count);
  let room = 0;
  for (let v = classOf.length - 1; v >= 0; v--) {
    if (classOf[v] < 0) continue;
    next[v] = head[classOf[v]];
    head[classOf[v]] = v;
    weights[classOf[v]] += graph.weights[v];
    room += start[v + 1] - start[v];
  }
  const newStart = new Int32Array(count + 1);
  const newNeighbours = new Int32Array(room);
  const newWeights = new Int32Array(room);
  const place = new Int32Array(count).fill(-1);
  for (let c = 0, at = 0; c < count; newStart[++c] = at) {
    const first = at;
    for (let v = head[c]; v >= 0; v = next[v]) {
      for (let e = start[v], end = start[v + 1]; e < end; e++) {
        const other = classOf[neighbours[e]];
        if (other < 0 || other === c) continue;
        if (place[other] < first) newNeighbours[(place[other] = at++)] = other;
        newWeights[place[other]] += edgeWeights ? edgeWeights[e] : 1;
      }
    }
  }
  return { start: newStart, neighbours: newNeighbours, weights, edgeWeights: newWeights };
}

/** The graph on some of the vertices, renumbered in the order given. */
export function subgraph({ start, neighbours, weights }: Graph, vertices: Int32Array): Graph {
  const place = new Int32Array(weights.length).fill(-1);
  let room = 0;
  for (let i = 0; i < vertices.length; i++) {
    place[vertices[i]] = i;
    room += start[vertices[i] + 1] - start[vertices[i]];
  }
  const newStart = new Int32Array(vertices.length + 1);
  const newNeighbours = new Int32Array(room);
  for (let i = 0, at = 0; i < vertices.length; newStart[++i] = at) {
    for (let e = start[vertices[i]], end = start[vertices[i] + 1]; e < end; e++) {
      const other = place[neighbours[e]];
      if (other >= 0 && other !== i) newNeighbours[at++] = other;
    }
  }
  return { start: newStart, neighbours: newNeighbours, weights: vertices.map((v) => weights[v]) };
}

/**
 * The graph of a symmetric pattern on its free unknowns. Neighbours whose rows have the same columns, as the
 * components of a vector field do, become one vertex. Two rows that only hash alike cost fill, not correctness.
 */
export function matrixGraph(
  { rows, rowStart, columnIndices }: SparseMatrix,
  free: Uint8Array,
): { graph: Graph; classOf: Int32Array } {
  const hashes = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    let hash = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      hash = Math.imul(hash ^ (columnIndices[k] + 1), 0x01000193) ^ (hash >>> 15);
    hashes[row] = hash;
  }
  const classOf = new Int32Array(rows).fill(-1);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (!free[row] || classOf[row] >= 0) continue;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const other = columnIndices[k];
      if (hashes[other] === hashes[row] && free[other] && classOf[other] < 0) classOf[other] = count;
    }
    classOf[row] = count++;
  }
  const all = { start: rowStart, neighbours: columnIndices, weights: new Int32Array(rows).fill(1) };
  return { graph: quotient(all, classOf, count), classOf };
}
