// B-splines on curves that gain knots by bisection, and lose smoothness where a vertex is marked alone: Algorithms 8 and 9
// of Buffa, Gantner, Giannelli, Praetorius and Vazquez, "Mathematical foundations of adaptive isogeometric analysis" (2022).
import { sequence, tabulate } from "../../base/arrays.js";
import { bernsteinBasis, breakpointsOf, twoScale } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import type { PatchResolutions } from "../tensor/knotPlan.js";
import type { Family, TreeBasis } from "../tree/family.js";
import { type Forest, inCellUnits, widthOf } from "../tree/forest.js";
import { refinedMesh } from "../tree/grading.js";
import { type TreeSpace, treeSpace } from "../tree/treeSpace.js";
import { brokenFamily, touchingNeighbourhood } from "./surfaces.js";

/** By how much the multiplicity of knots was raised, by patch and position. */
type Raised = ReadonlyMap<string, number>;

export interface CurveFamily extends Family {
  readonly raised: Raised;
  /** The multiplicity of the knot at which a cell starts. */
  multiplicityAt(mesh: Forest, element: number): number;
  withRaised(raised: Raised): CurveFamily;
}

const keyOf = (mesh: Forest, element: number) =>
  `${mesh.patch[mesh.leaves[element]]} ${mesh.low[mesh.leaves[element]]}`;

function curveBasis(mesh: Forest, degrees: readonly number[], multiplicityAt: (element: number) => number): TreeBasis {
  const dofStart: number[] = [0];
  const dofs: number[] = [];
  const rows: number[] = [];
  const values: number[] = [];
  const home: number[] = [];
  const inner: Float64Array[] = [];
  let size = 0;
  for (const [patch, degree] of degrees.entries()) {
    const first = mesh.firstLeaf[patch];
    const end = mesh.firstLeaf[patch + 1];
    const knots: number[] = [];
    const spans = tabulate(
      end - first,
      (k) => knots.push(...tabulate(multiplicityAt(first + k), () => mesh.low[mesh.leaves[first + k]])) - 1,
    );
    knots.push(...tabulate(degree + 1, () => mesh.grid.counts[patch][0]));
    const widest = new Float64Array(knots.length);
    for (const [k, span] of spans.entries()) {
      const width = widthOf(mesh, mesh.leaves[first + k], 0);
      const own = Float64Array.from(knots.slice(span - degree, span + degree + 2), (x) =>
        inCellUnits(mesh.grid.breaks[patch][0], knots[span], width, x),
      );
      const bezier = twoScale({ degree, knots: own }, bernsteinBasis(degree));
      for (let a = 0, i = span - degree; a <= degree; a++, i++) {
        dofs.push(size + i);
        rows.push(values.length);
        values.push(...bezier.map((row) => row.values[a]));
        if (width <= widest[i]) continue;
        widest[i] = width;
        home[size + i] = first + k;
        inner[size + i] = own.slice(a + 1, a + 1 + degree);
      }
      dofStart.push(dofs.length);
    }
    size += knots.length - degree - 1;
  }
  return {
    size,
    cells: mesh,
    elements: sequence(mesh.leaves.length),
    dofStart: Int32Array.from(dofStart),
    dofs: Int32Array.from(dofs),
    rows: Int32Array.from(rows),
    values: Float64Array.from(values),
    duals: { cell: Int32Array.from(home), knots: inner, overlapping: false },
  };
}

/** B-splines on each patch by itself. Neighbours stay within one level of each other. */
export function curveFamily(geometry: PatchGeometry, options: PatchResolutions): CurveFamily {
  const { plans, bases, shared } = brokenFamily(geometry, options, "bspline", false);
  const degrees = bases.map(([{ degree }]) => degree);
  const breakpoints = bases.map(([basis]) => breakpointsOf(basis));
  const withRaised = (raised: Raised): CurveFamily => {
    const multiplicityAt = (mesh: Forest, element: number) => {
      const patch = mesh.patch[mesh.leaves[element]];
      const x = mesh.low[mesh.leaves[element]];
      const first = Number.isInteger(x)
        ? breakpoints[patch][x].multiplicity
        : degrees[patch] - plans[patch][0].continuity;
      return first + (raised.get(keyOf(mesh, element)) ?? 0);
    };
    return {
      ...shared,
      signature: `${shared.signature} ${[...raised]}`,
      continuity: raised.size > 0 ? -1 : shared.continuity,
      neighbourhood: touchingNeighbourhood(true),
      basisOn: (mesh) => curveBasis(mesh, degrees, (element) => multiplicityAt(mesh, element)),
      raisesMultiplicity: true,
      raised,
      multiplicityAt,
      withRaised,
    };
  };
  return withRaised(new Map());
}

/** For each cell, the vertex at its end. Vertex i is the start of cell i, and the ends of open curves follow those. */
function endsOf({ grid, leaves, firstLeaf }: Forest): Int32Array {
  const ends = sequence(leaves.length, 1);
  for (let patch = 0, spare = leaves.length; patch < grid.counts.length; patch++) {
    const [way, other] = grid.crossings[2 * patch + 1];
    ends[firstLeaf[patch + 1] - 1] = way?.face === 0 && !other ? firstLeaf[way.patch] : spare++;
  }
  return ends;
}

/** Shares the squared indicator of each cell between its two vertices. */
export function vertexSquares({ forest: mesh }: TreeSpace, squares: Float64Array): Float64Array {
  const ends = endsOf(mesh);
  const shares = new Float64Array(ends.reduce((most, end) => Math.max(most, end + 1), ends.length));
  for (const [cell, end] of ends.entries()) for (const vertex of [cell, end]) shares[vertex] += squares[cell] / 2;
  return shares;
}

/** The space of a `CurveFamily`, with a `refined` that takes vertices in place of elements. */
export function markingVertices(space: TreeSpace): TreeSpace {
  const family = space.family as CurveFamily;
  const { forest: mesh } = space;
  const refinement: TreeSpace["refinement"] = {
    ...space.refinement,
    // A vertex also splits the cell before it, which may be finer.
    deepest: space.refinement.deepest - 2,
    refined(vertices) {
      const marked = new Set(Array.from(vertices));
      const ends = endsOf(mesh);
      const between = (cell: number) => marked.has(cell) && marked.has(ends[cell]);
      const lone = new Set(marked);
      for (const [cell, end] of ends.entries())
        if (between(cell)) for (const vertex of [cell, end]) lone.delete(vertex);
      const raised = new Map(family.raised);
      for (const vertex of lone) {
        const patch = mesh.patch[mesh.leaves[vertex]];
        if (vertex >= ends.length || family.multiplicityAt(mesh, vertex) > family.tensor.blocks[patch].bases[0].degree)
          continue;
        raised.set(keyOf(mesh, vertex), (raised.get(keyOf(mesh, vertex)) ?? 0) + 1);
        lone.delete(vertex);
      }
      const split = sequence(ends.length).filter((cell) => between(cell) || lone.has(cell) || lone.has(ends[cell]));
      return markingVertices(treeSpace(family.withRaised(raised), refinedMesh(mesh, family.neighbourhood, split)));
    },
  };
  return { ...space, refinement };
}
