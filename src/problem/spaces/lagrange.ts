// The space `lagrange`, and its mesh, from their options.
import { factorial, largest, sequence, tabulate } from "../../base/arrays.js";
import { fail, KnotspanError } from "../../base/errors.js";
import type { Scope } from "../../formula/scope.js";
import { breaksOf } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { type Geometry, untrimmed } from "../../geometry/geometry.js";
import { bisected, deepestLevel } from "../../geometry/simplex/bisection.js";
import { extruded } from "../../geometry/simplex/extrusion.js";
import { givenMesh } from "../../geometry/simplex/given.js";
import { kuhnMesh } from "../../geometry/simplex/kuhn.js";
import { cellCount, cornersOf, requireCells, type SimplexMesh } from "../../geometry/simplex/mesh.js";
import { uniformlyRefined } from "../../geometry/simplex/uniform.js";
import { cellAt, lagrangeOn, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import { withComponents } from "../../spaces/space.js";
import { joinedSplineSpace } from "../../spaces/tensor/splineSpace.js";
import type { SpaceSpec } from "../schema/space.js";
import type { SpaceFactory } from "./factory.js";
import { refinedLocally } from "./localRefinement.js";

/** The mesh of the domain in space: the user's own, or Kuhn simplices on the grid of the linear splines. */
function spatialMesh(given: Geometry, { subdivisions, patches, refinements }: SpaceSpec): SimplexMesh {
  const geometry = untrimmed(given);
  if (geometry.kind === "mesh") {
    if (subdivisions ?? patches)
      fail(
        "invalid-argument",
        `${patches ? "patches" : "subdivisions"}: this is for patches, and the geometry is a mesh. Use "refinements".`,
      );
    return givenMesh(geometry).mesh;
  }
  for (const [index, own] of Object.entries(patches ?? {}))
    if ((own.degree ?? own.continuity) !== undefined)
      fail("invalid-argument", `patches.${index}: on simplices, only "subdivisions" may differ by patch.`);
  // A mesh that is refined uniformly starts from the knot spans.
  const options = { degree: 1, patches, subdivisions: subdivisions ?? (refinements === undefined ? undefined : 1) };
  const { blocks, size, bodies } = joinedSplineSpace(geometry, options, []);
  return kuhnMesh(
    geometry,
    blocks.map(({ bases, extraction }, k) => ({
      breaks: bases.map(breaksOf),
      numbers: extraction?.columnIndices ?? sequence(size),
      body: bodies[k],
    })),
  );
}

/** The cells in which a condition holds at the centre, or just inside a corner. */
function cellsWhere(mesh: SimplexMesh, holds: (point: Point) => boolean): Int32Array {
  return sequence(cellCount(mesh)).filter((cell) => {
    const corners = cornersOf(mesh, cell);
    const centre = corners[0].map((_, k) => corners.reduce((sum, corner) => sum + corner[k], 0) / corners.length);
    return holds(centre) || corners.some((corner) => holds(corner.map((x, k) => x + 1e-3 * (centre[k] - x))));
  });
}

/** As many time steps as a cube of as many cells has along an edge. */
function decentSteps(mesh: SimplexMesh): number {
  return Math.max(2, Math.round((cellCount(mesh) / factorial(mesh.dimension)) ** (1 / mesh.dimension)));
}

/** On a domain in space and time, the mesh in space is extruded in `steps` before it is refined locally. */
export function describedLagrange(
  geometry: Geometry,
  spec: SpaceSpec & { readonly bubbles?: boolean },
  scope: Scope,
  steps?: number,
): LagrangeSpace {
  const { bubbles = false, refinements = 0 } = spec;
  const degrees = [spec.degree ?? 1].flat();
  const degree = largest(degrees);
  if (degrees.some((own) => own !== degree) || (degree !== 1 && degree !== 2))
    fail("invalid-argument", `degree: the space "lagrange" has the degree 1 or 2, not ${degrees.join(", ")}.`);
  if (bubbles && degree > geometry.parametricDimension)
    fail("invalid-argument", "bubbles: on intervals the degree 2 has them already. Leave them out.");
  if (geometry.physicalDimension > 4)
    fail("invalid-argument", "type: with time, a domain may have at most three coordinates.");
  let mesh = spatialMesh(geometry, spec);
  requireCells(cellCount(mesh) * 2 ** (mesh.dimension * refinements), mesh.dimension);
  for (let level = 0; level < refinements; level++) mesh = uniformlyRefined(mesh);
  if (geometry.kind === "space-time") {
    const count = steps ?? decentSteps(mesh);
    requireCells(cellCount(mesh) * count * (mesh.dimension + 1), mesh.dimension + 1);
    mesh = extruded(
      mesh,
      tabulate(count + 1, (i) => geometry.end * (i / count)),
    );
  }
  const finest = refinedLocally(geometry, mesh, spec.refine ?? [], scope, {
    roundsPerHalving: mesh.dimension,
    bytesPerElement: 100,
    where: cellsWhere,
    at: (own, point) => cellAt(geometry, own, point)?.cell,
    split(own, cells) {
      if (Array.from(cells).some((cell) => (own.levels?.[cell] ?? 0) >= deepestLevel(own)))
        fail("invalid-argument", "the cells are too small to be split again. Use fewer rounds.");
      return bisected(own, cells);
    },
  });
  return lagrangeOn(geometry, finest, { degree, bubbles });
}

export function refusePeriodic(periodic: readonly unknown[]): void {
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `type: the space "lagrange" has no periodic conditions. Use splines.`);
}

export const lagrange: SpaceFactory = (geometry, spec, { components, periodic, scope }) => {
  refusePeriodic(periodic);
  return withComponents(describedLagrange(geometry, spec, scope), components);
};
