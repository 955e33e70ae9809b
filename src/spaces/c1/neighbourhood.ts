// What must be split along with a cell: the cells of its patch under the functions of a vertex that it touches, which
// keeps the basis independent, and the coarse cells in its support extension, which keeps the mesh graded.
import { type Admissibility, hierarchicalNeighbourhood } from "../hierarchical/neighbourhood.js";
import { type Forest, leavesIn } from "../tree/forest.js";
import type { Neighbourhood } from "../tree/grading.js";
import { interiorRange, type Layout, rimPieces, supportOf } from "./rim.js";

function indexOf({ low, level }: Forest, node: number): number[] {
  return [0, 1].map((k) => low[2 * node + k] * 2 ** level[node]);
}

/** Adds the leaves up to the level `deepest` in a box, given by a range of the cells of `level` in each direction. */
function leavesInBox(mesh: Forest, patch: number, level: number, ranges: number[][], deepest: number, found: number[]) {
  const [from, to] = [0, 1].map((end) => ranges.map((range) => range[end] / 2 ** level));
  leavesIn(mesh, patch, from, to, deepest, found);
}

/** Adds the leaves up to the level `deepest` in the supports of the C1 splines of a node's level that live on it. */
function leavesInSupports(layout: Layout, mesh: Forest, node: number, deepest: number, found: number[]): void {
  const { degree, multiplicity } = layout;
  const patch = mesh.patch[node];
  const level = mesh.level[node];
  const index = indexOf(mesh, node);
  const cellsOf = (own: number) => mesh.grid.counts[own].map((count) => count * 2 ** level);
  const ranges = cellsOf(patch).map((cells, k) =>
    interiorRange(layout, index[k], cells).map((j, end) => supportOf(j, degree, multiplicity, cells)[end]),
  );
  leavesInBox(mesh, patch, level, ranges, deepest, found);
  for (const { edge, from, to } of new Set(rimPieces(layout, patch, level, index).flatMap(({ strips }) => strips))) {
    for (const { facet, reversed } of edge.sides) {
      const strip = cellsOf(facet >> 2).map((cells, k) => {
        if (k === (facet & 3) >> 1) return facet & 1 ? [cells - 1, cells] : [0, 1];
        return reversed ? [cells - to, cells - from] : [from, to];
      });
      leavesInBox(mesh, facet >> 2, level, strip, deepest, found);
    }
  }
}

function leavesAtVertex({ degree, multiplicity }: Layout, mesh: Forest, node: number, found: number[]): void {
  const patch = mesh.patch[node];
  const level = mesh.level[node];
  const index = indexOf(mesh, node);
  const cells = mesh.grid.counts[patch].map((count) => count * 2 ** level);
  if (index.some((i, k) => i > 0 && i < cells[k] - 1)) return;
  for (const along of [0, 1]) {
    const [, reach] = supportOf(2, degree, multiplicity - 1, cells[along]);
    const ranges = index.map((i, k) => (k === along ? [i + 1 - reach, i + reach] : [i, i + 1]));
    leavesInBox(mesh, patch, level, ranges, level, found);
  }
}

export function c1Neighbourhood(layout: Layout, admissibility: Admissibility, matching: boolean): Neighbourhood {
  const graded = hierarchicalNeighbourhood(layout.axes, admissibility, matching, (...args) =>
    leavesInSupports(layout, ...args),
  );
  return (mesh) => {
    const addGraded = graded(mesh);
    return (node, found) => {
      leavesAtVertex(layout, mesh, node, found);
      addGraded(node, found);
    };
  };
}
