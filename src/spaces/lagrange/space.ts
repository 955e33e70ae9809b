// Continuous piecewise polynomials on a mesh of simplices.
import { remembered, sequence } from "../../base/arrays.js";
import { diameterOf, type Point } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import { locatePoint } from "../../geometry/multipatch.js";
import { bisected, deepestLevel } from "../../geometry/simplex/bisection.js";
import { type Nearby, nearestCell } from "../../geometry/simplex/locate.js";
import { cellCount, partOf, type SimplexMesh } from "../../geometry/simplex/mesh.js";
import { uniformlyRefined } from "../../geometry/simplex/uniform.js";
import { timesEach } from "../../linalg/sparse.js";
import type { CellBlock, CellFunctions } from "../blocks.js";
import type { NodalElement, Refinement } from "../capabilities.js";
import type { Refinable, Space } from "../space.js";
import { lagrangeBasis, simplexShape } from "./element.js";
import { boundaryRegions, innerFaces } from "./faces.js";
import { numberingOf } from "./numbering.js";
import { coarseningsOf, prolongationTo, refinementsBetween } from "./prolongation.js";
import { hasTimeAsLength, withTimeAsLength } from "./timeAsLength.js";

/** Lagrange elements on simplices. The coefficients are the values at the vertices, then at the middles of the edges, then the heights of any bubbles. */
export interface LagrangeSpace extends Refinable {
  readonly type: "lagrange";
  /** @internal */
  readonly simplices: SimplexMesh;
  /** @internal */
  readonly nodal: NodalElement;
  /** @internal Block i is part i of the mesh. */
  readonly blocks: readonly CellBlock[];
}

export function hasSimplices(space: Space): space is LagrangeSpace {
  return space.simplices !== undefined;
}

const LINEAR: NodalElement = { degree: 1, bubbles: false };

function functionsOn(mesh: SimplexMesh, { degree, bubbles }: NodalElement, dofs: Int32Array): CellFunctions[] {
  const basis = lagrangeBasis(mesh.dimension, degree, bubbles);
  return mesh.parts.map(({ first, end }) => {
    const dofStart = new Int32Array(end - first + 1);
    for (let cell = 0; cell < dofStart.length; cell++) dofStart[cell] = cell * basis.size;
    return { factors: [basis], dofStart, dofs: dofs.subarray(first * basis.size, end * basis.size) };
  });
}

const linearBlocks = new WeakMap<SimplexMesh, WeakRef<readonly CellBlock[]>>();
/** Keeps the linear blocks from being collected for as long as anything uses their maps. */
const owners = new WeakMap<CellBlock["map"], readonly CellBlock[]>();

/** The blocks of the linear functions. All spaces on one mesh share their maps, by which forms know that they can be mixed. */
function linearBlocksOf(mesh: SimplexMesh): readonly CellBlock[] {
  const known = linearBlocks.get(mesh)?.deref();
  if (known) return known;
  const blocks = functionsOn(mesh, LINEAR, mesh.cells).map((functions, k): CellBlock => {
    const { first, end, patch } = mesh.parts[k];
    return {
      kind: "cells",
      patchIndex: patch,
      shape: simplexShape(mesh.dimension),
      elements: sequence(end - first, first),
      functions,
      rational: false,
      map: { functions, net: mesh.vertices, rational: false },
    };
  });
  linearBlocks.set(mesh, new WeakRef(blocks));
  for (const { map } of blocks) remembered(owners, map, () => blocks);
  return blocks;
}

/** A point between a curved boundary and the straight cells counts as the nearest point of those. */
export function cellAt(geometry: Geometry, mesh: SimplexMesh, point: Point, reach?: number): Nearby | undefined {
  if (geometry.kind === "space-time" && !hasTimeAsLength(geometry))
    return cellAt(...withTimeAsLength(geometry, mesh, point), reach);
  const size = diameterOf(geometry.boundingBox);
  const found = nearestCell(mesh, point, reach ?? 1e-6 * size);
  if (found || !mesh.chart) return found;
  const patches = mesh.chart.geometry;
  const time = point[point.length - 1];
  const inTime = geometry.kind !== "space-time" || (time >= 0 && time <= geometry.end);
  return inTime && locatePoint(patches, point.slice(0, patches.physicalDimension))
    ? nearestCell(mesh, point, size)
    : undefined;
}

/** The scalar space on a mesh of a geometry. */
export function lagrangeOn(geometry: Geometry, mesh: SimplexMesh, element: NodalElement = LINEAR): LagrangeSpace {
  const { size, dofs } = numberingOf(mesh, element);
  const elements = cellCount(mesh);
  const linear = linearBlocksOf(mesh);
  return {
    type: "lagrange",
    geometry,
    simplices: mesh,
    nodal: element,
    components: 1,
    size,
    dofs: size,
    elements,
    continuity: 0,
    blocks:
      dofs === mesh.cells
        ? linear
        : functionsOn(mesh, element, dofs).map((functions, k) => ({ ...linear[k], functions })),
    bodies: Int32Array.from(mesh.parts, ({ body }) => body),
    unity: element.bubbles ? new Float64Array(size).fill(1, 0, size - elements) : undefined,
    levels: mesh.levels ?? new Uint8Array(elements),

    boundary: (facets) => boundaryRegions(mesh, facets),

    locate(point, reach) {
      const found = cellAt(geometry, mesh, point, reach);
      if (!found) return undefined;
      const block = partOf(mesh, found.cell);
      return { block, cell: found.cell - mesh.parts[block].first, parameter: found.shares.slice(1) };
    },
    refinement: refinementOf(geometry, mesh, element),
    coarser: {
      preconditioner: "multigrid",
      efficient: true,
      prolongations: (ws) => coarseningsOf(ws, mesh, element),
    },
  };
}

/** This is no closure of `lagrangeOn`, so that its recipe does not keep the blocks in memory. */
function refinementOf(geometry: Geometry, mesh: SimplexMesh, element: NodalElement): Refinement<Refinable> {
  return {
    deepest: deepestLevel(mesh),
    joinedFacets: new Set(),
    sharedFaces: (extra) => innerFaces(mesh, 2 * (element.degree + extra) - 3),
    refined: (marked) => lagrangeOn(geometry, bisected(mesh, marked), element),
    halved: () => lagrangeOn(geometry, uniformlyRefined(mesh), element),
    transfer(from, coefficients) {
      const chain = from.simplices && refinementsBetween(from.simplices, mesh);
      if (!chain) throw new Error("The mesh was not refined from that of the function.");
      return chain.reduce<Float64Array>(
        (x, finer) => timesEach(prolongationTo(finer, element), x),
        coefficients.slice(),
      );
    },
    recipe: () => () => lagrangeOn(geometry, mesh, element),
  };
}
