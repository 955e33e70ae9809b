// Hierarchical splines and T-splines that jump between patches, on meshes that are graded across them: sections 5.4 and
// 5.5 of Buffa, Gantner, Giannelli, Praetorius and Vazquez, "Mathematical foundations of adaptive isogeometric analysis" (2022).
import { sumOf } from "../../base/arrays.js";
import { breaksOf } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { axisOf, type Stencil } from "../hierarchical/axis.js";
import { hierarchicalBasis } from "../hierarchical/basis.js";
import type { HierarchyOptions } from "../hierarchical/family.js";
import { hierarchicalNeighbourhood } from "../hierarchical/neighbourhood.js";
import { localBox } from "../hierarchical/selection.js";
import { type PatchResolutions, planAxes } from "../tensor/knotPlan.js";
import { spaceOnBases } from "../tensor/splineSpace.js";
import { type Family, signatureOf, type TreeBasis } from "../tree/family.js";
import {
  centreOf,
  facingCentre,
  type Forest,
  forestOf,
  gridOf,
  leavesIn,
  touchesSide,
  widthOf,
} from "../tree/forest.js";
import type { Neighbourhood } from "../tree/grading.js";
import { tSplineBasis } from "../tspline/basis.js";
import { checkTSplineAxes, tMeshNeighbourhood } from "../tspline/family.js";

/** What families that jump between patches share. Their grid lines still meet at interfaces, and the grid knows those. */
export function brokenFamily(geometry: PatchGeometry, options: PatchResolutions, type: string, bisects: boolean) {
  const plans = planAxes(geometry.patches, geometry.interfaces, options, 1);
  const bases = plans.map((list) => list.map(({ basis }) => basis));
  const tensor = spaceOnBases(geometry, bases, [], "bspline");
  const breaks = bases.map((list) => list.map(breaksOf));
  const shared = {
    type,
    signature: signatureOf(tensor, type, "broken"),
    tensor,
    coarsest: forestOf(gridOf(breaks, geometry.interfaces, bisects)),
    continuity: plans.flat().reduce((least, { continuity }) => Math.min(least, continuity), Infinity),
    gradientMayJump: () => true,
  };
  return { plans, bases, breaks, shared };
}

/** The coarser cells that touch a cell from other patches, and if `inside` also those of its own. */
export function touchingNeighbourhood(inside: boolean): Neighbourhood {
  return (mesh) => (node, found) => {
    const { dimension: d, crossings } = mesh.grid;
    const patch = mesh.patch[node];
    const level = mesh.level[node];
    if (level === 0) return;
    const around = (there: number, centre: number[], direction: (k: number) => number) => {
      const [from, to] = [-0.75, 0.75].map((reach) =>
        centre.map((x, k) => x + reach * widthOf(mesh, node, direction(k))),
      );
      leavesIn(mesh, there, from, to, level - 1, found);
    };
    if (inside) around(patch, centreOf(mesh, node), (k) => k);
    for (let face = 0; face < 2 * d; face++) {
      for (const way of touchesSide(mesh, node, face) ? crossings[2 * d * patch + face] : [])
        around(way.patch, facingCentre(mesh, node, way), (k) => way.directions.indexOf(k));
    }
  };
}

function both(...parts: Neighbourhood[]): Neighbourhood {
  return (mesh) => {
    const searches = parts.map((part) => part(mesh));
    return (node, found) => searches.forEach((search) => search(node, found));
  };
}

/** Hierarchical splines on each patch by itself. By default, cells that share an edge across an interface are split together. */
export function brokenHierarchicalFamily(geometry: PatchGeometry, options: HierarchyOptions): Family {
  const { hierarchy = "thb", admissibility = {}, interfaces = "matching" } = options;
  const { plans, bases, breaks, shared } = brokenFamily(geometry, options, hierarchy, false);
  const stencils = new Map<string, Stencil>();
  const axes = plans.map((list) =>
    list.map(({ basis, continuity }) => axisOf(basis, basis.degree - continuity, stencils)),
  );
  const boxes = bases.map((list) => localBox(list.map(({ degree }) => degree)));
  const grid = gridOf(breaks, [], false);
  const graded = hierarchicalNeighbourhood(axes, admissibility, interfaces === "matching");
  const within: Neighbourhood = interfaces === "matching" ? graded : (mesh) => graded({ ...mesh, grid });
  // The supports of functions that jump at every knot reach no neighbour.
  const touching = admissibility === "none" ? [] : [touchingNeighbourhood(shared.continuity < 0)];
  return {
    ...shared,
    neighbourhood: both(within, ...touching),
    basisOn: (mesh) => hierarchicalBasis({ ...mesh, grid }, axes, boxes, hierarchy),
  };
}

/** The bases of single patches, one after the other. */
function joinedBases(mesh: Forest, parts: readonly TreeBasis[]): TreeBasis {
  const totals = (count: (part: TreeBasis) => number) => parts.map((_, k) => sumOf(parts.slice(0, k).map(count)));
  const ints = (pick: (part: TreeBasis) => Int32Array, offsets: readonly number[]) =>
    parts.flatMap((part, k) => Array.from(pick(part), (value) => value + offsets[k]));
  const dofs = Int32Array.from(
    ints(
      (part) => part.dofs,
      totals(({ size }) => size),
    ),
  );
  const starts = ints(
    ({ dofStart }) => dofStart.subarray(0, -1),
    totals((part) => part.dofs.length),
  );
  return {
    size: sumOf(parts.map(({ size }) => size)),
    cells: forestOf(mesh.grid, Uint8Array.from(parts.flatMap(({ cells }) => [...cells.splits]))),
    elements: Int32Array.from(ints(({ elements }) => elements, mesh.firstLeaf)),
    dofStart: Int32Array.from([...starts, dofs.length]),
    dofs,
    rows: Int32Array.from(
      ints(
        ({ rows }) => rows,
        totals(({ values }) => values.length),
      ),
    ),
    values: Float64Array.from(parts.flatMap(({ values }) => [...values])),
    duals: {
      cell: Int32Array.from(
        ints(
          ({ duals }) => duals.cell,
          totals(({ elements }) => elements.length),
        ),
      ),
      knots: parts.flatMap(({ duals }) => duals.knots),
      overlapping: false,
    },
  };
}

/** T-splines on each patch by itself. Interfaces may have hanging nodes. */
export function brokenTSplineFamily(geometry: PatchGeometry, options: PatchResolutions): Family {
  const { plans, bases, breaks, shared } = brokenFamily(geometry, options, "tspline", true);
  plans.forEach(checkTSplineAxes);
  const degrees = bases.map((list) => list.map(({ degree }) => degree));
  const grids = breaks.map((list) => gridOf([list], [], true));
  const within: Neighbourhood = (mesh) => {
    const searches = degrees.map((own) => tMeshNeighbourhood(own)(mesh));
    return (node, found) => searches[mesh.patch[node]](node, found);
  };
  return {
    ...shared,
    neighbourhood: both(within, touchingNeighbourhood(false)),
    basisOn(mesh) {
      let read = 0;
      const parts = grids.map((grid, patch) => {
        // Each root starts a binary tree, which has one node less than twice its leaves.
        const nodes = 2 * (mesh.firstLeaf[patch + 1] - mesh.firstLeaf[patch]) - grid.firstRoot[1];
        return tSplineBasis(forestOf(grid, mesh.splits.slice(read, (read += nodes))), degrees[patch]);
      });
      return joinedBases(mesh, parts);
    },
  };
}
