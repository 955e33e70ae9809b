import { KnotspanError } from "../../base/errors.js";
import { short } from "../../base/wording.js";
import { breakpointsOf, breaksOf } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { DIRECTIONS } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { planAxes, type Resolution } from "../tensor/knotPlan.js";
import { spaceOnBases } from "../tensor/splineSpace.js";
import { type Family, signatureOf } from "../tree/family.js";
import { centreOf, forestOf, gridOf, leavesIn, widthOf } from "../tree/forest.js";
import type { Neighbourhood } from "../tree/grading.js";
import { tSplineBasis } from "./basis.js";

/**
 * The coarser cells near a cell, by Morgenstern and Peterseim (2015) in 2D and Morgenstern (2016) in 3D. The radii are
 * those for odd degrees.
 */
export function tMeshNeighbourhood(degrees: readonly number[]): Neighbourhood {
  return (mesh) => (node, found) => {
    const level = mesh.level[node];
    const centre = centreOf(mesh, node);
    if (level === 0) return;
    const radii = degrees.map(
      (degree, k) =>
        widthOf(mesh, node, k) * (degrees.length === 3 ? degree + 1.5 : degree / 2 + Number(k !== level % 2)),
    );
    const [from, to] = [-1, 1].map((sign) => centre.map((x, k) => x + sign * radii[k]));
    leavesIn(mesh, mesh.patch[node], from, to, level - 1, found);
  };
}

function refuse(key: string, reason: string): never {
  throw new KnotspanError("unsupported", `${key}: ${reason}, or use hierarchical splines, of the type "bspline".`);
}

/** Refuses degrees and knots on which there are no T-splines. */
export function checkTSplineAxes(plans: ReturnType<typeof planAxes>[number]): void {
  for (const [k, { basis, continuity }] of plans.entries()) {
    const { degree } = basis;
    if (degree < 3 || degree % 2 === 0)
      refuse(
        "degree",
        `T-splines need odd degrees from 3, so that their anchors are vertices, but got ${degree}. Choose 3 or 5`,
      );
    if (continuity !== degree - 1)
      refuse("continuity", "T-splines have simple knots, so it is degree - 1. Leave it out");
    const rough = breakpointsOf(basis)
      .slice(1, -1)
      .find(({ multiplicity }) => multiplicity > 1);
    if (rough) {
      refuse(
        "type",
        `T-splines of degree ${degree} need a geometry that is C${degree - 1} across its knots, and this one is C${degree - rough.multiplicity} at ${DIRECTIONS[k]} = ${short(rough.at)}. Give a smoother patch`,
      );
    }
  }
}

/** T-splines on the meshes that admissible bisection makes of a tensor grid. */
export function tSplineFamily(
  geometry: PatchGeometry,
  options: Resolution & { readonly components?: number },
  periodic: readonly Interface[],
): Family {
  const { patches, parametricDimension: d } = geometry;
  if (d !== 2 && d !== 3)
    refuse("type", `T-splines need 2 or 3 directions, and this geometry has ${d}. Change the geometry`);
  if (patches.length > 1 || geometry.interfaces.length + periodic.length > 0)
    refuse("type", "T-splines cannot be joined across interfaces or periodic sides. Give a single open patch");
  const [plans] = planAxes(patches, [], options, options.components ?? 1);
  checkTSplineAxes(plans);
  const bases = plans.map(({ basis }) => basis);
  const degrees = bases.map(({ degree }) => degree);
  const tensor = spaceOnBases(geometry, [bases], [], "bspline");
  return {
    type: "tspline",
    signature: signatureOf(tensor),
    tensor,
    coarsest: forestOf(gridOf([bases.map(breaksOf)], [], true)),
    continuity: Math.min(...degrees) - 1,
    gradientMayJump: () => false,
    neighbourhood: tMeshNeighbourhood(degrees),
    basisOn: (mesh) => tSplineBasis(mesh, degrees),
  };
}
