// How MFEM numbers the control points of a NURBS mesh: vertices, then the insides of edges, of faces and of patches.
import { forEachIndex, productOf, remembered, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import type { Lines } from "../lines.js";

export interface KnotVector {
  readonly degree: number;
  readonly size: number;
  readonly knots: number[];
}

export interface Topology {
  readonly dimension: number;
  readonly elements: readonly { readonly vertices: readonly number[]; readonly start: number }[];
  /** A knot vector, and the vertices from and to which it runs. */
  readonly edges: readonly (readonly number[])[];
  readonly vertexCount: number;
}

/** A box lists its vertices round the bottom and round the top. A corner has bit k set at the far end of direction k. */
const CORNERS = [0, 1, 3, 2, 4, 5, 7, 6];
/** The edges and the faces of a box in MFEM's order, by their corners. A face starts with its origin and first direction. */
const EDGES = ["01", "13", "23", "02", "45", "57", "67", "46", "04", "15", "37", "26"].map((pair) =>
  [...pair].map(Number),
);
const FACES = ["2310", "0154", "1375", "3267", "2046", "4576"].map((round) => [...round].map(Number));

export const keyOf = (vertices: readonly number[]): string => vertices.toSorted((a, b) => a - b).join();
const directionOf = (from: number, to: number) => (from ^ to) >> 1;

export function sideCorners(vertices: readonly number[], side: number): number[] {
  return vertices.filter((_, i) => ((CORNERS[i] >> (side >> 1)) & 1) === (side & 1));
}

/** The edges of a file that lists none: in the order in which they are met, with a knot vector for each ring of them. */
function impliedEdges({ dimension, elements }: Topology): number[][] {
  const rings = new DisjointSets(dimension * elements.length);
  const found = new Map<string, number[]>();
  for (const [index, { vertices }] of elements.entries()) {
    for (const [a, b] of EDGES.slice(0, [1, 4, 12][dimension - 1])) {
      const own = dimension * index + directionOf(a, b);
      const ends = [vertices[CORNERS[a]], vertices[CORNERS[b]]];
      rings.join(own, remembered(found, keyOf(ends), () => [own, ...ends])[0]);
    }
  }
  const { classOf } = rings.classes();
  return [...found.values()].map(([own, ...ends]) => [classOf[own], ...ends]);
}

/** For each patch its knot vectors and the numbers of its control points, the first direction fastest. */
export function numberControlPoints(lines: Lines, topology: Topology, vectors: readonly KnotVector[]) {
  const { dimension, elements } = topology;
  let count = topology.vertexCount;
  const reserve = (size: number) => lines.bounded((count += size), "the control points") - size;
  const edges = new Map(
    (topology.edges.length > 0 ? topology.edges : impliedEdges(topology)).map(([index, from, to]) => {
      const vector =
        vectors[index] ?? lines.fail(`an edge has the knot vector ${index}, but there are ${vectors.length}.`);
      return [keyOf([from, to]), { vector, from, first: dimension > 1 ? reserve(vector.size - 2) : 0 }];
    }),
  );
  const faces = new Map<string, { first: number; round: number[] }>();
  const boxes = elements.map(({ vertices, start }) => {
    const at = (corner: number) => vertices[CORNERS[corner]];
    const edge = (a: number, b: number) =>
      edges.get(keyOf([at(a), at(b)])) ??
      lines.fail(`the edge from ${at(a)} to ${at(b)} of this element is not listed.`, start);
    const own = tabulate(dimension, (k) => {
      const { vector, from } = edge(0, 1 << k);
      const { knots } = vector;
      return from === at(0)
        ? vector
        : { ...vector, knots: knots.toReversed().map((x) => knots[0] + knots[knots.length - 1] - x) };
    });
    const inner = own.map(({ size }) => size - 2);
    if (
      EDGES.slice(0, [1, 4, 12][dimension - 1]).some(([a, b]) => edge(a, b).vector.size !== own[directionOf(a, b)].size)
    )
      lines.fail("opposite edges of this element have knot vectors of different sizes.", start);
    for (const round of dimension === 3 ? FACES : []) {
      const size = inner[directionOf(round[0], round[1])] * inner[directionOf(round[0], round[3])];
      remembered(faces, keyOf(round.map(at)), () => ({ first: reserve(size), round: round.map(at) }));
    }
    return { at, edge, own, inner, cornerOf: (vertex: number) => CORNERS[vertices.indexOf(vertex)] };
  });
  const patches = boxes.map(({ at, edge, own, inner, cornerOf }) => {
    let next = reserve(productOf(inner));
    const numbers: number[] = [];
    forEachIndex(
      own.map(({ size }) => size),
      (index) => {
        const free = [0, 1, 2].filter((k) => index[k] > 0 && index[k] <= inner[k]);
        const low = index.reduce((corner, i, k) => corner | (Number(i > inner[k]) << k), 0);
        const stepsFrom = (corner: number, k: number) => ((corner >> k) & 1 ? inner[k] - index[k] : index[k] - 1);
        const [one, two] = free.map((k) => 1 << k);
        if (free.length === 0) numbers.push(at(low));
        // A segment numbers its inner points backwards.
        else if (dimension === 1) numbers.push(next + stepsFrom(1, 0));
        else if (free.length === dimension) numbers.push(next++);
        // An edge runs from its lower vertex, whichever way its knots run.
        else if (free.length === 1)
          numbers.push(edge(low, low | one).first + stepsFrom(at(low) < at(low | one) ? low : low | one, free[0]));
        else {
          const { first, round } = faces.get(keyOf([0, one, two, one | two].map((step) => at(low | step)))) as {
            first: number;
            round: number[];
          };
          const [origin, along] = round.map(cornerOf);
          const [fast, slow] = (origin ^ along) === one ? free : free.toReversed();
          numbers.push(first + stepsFrom(origin, fast) + inner[fast] * stepsFrom(origin, slow));
        }
      },
    );
    return { own, numbers };
  });
  return { count, patches };
}
