import { KnotspanError } from "../../base/errors.js";
import { breakpointsOf, breaksOf } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { netSizes, sideIndices } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { planAxes } from "../tensor/knotPlan.js";
import { jointsFor, spaceOnBases, type SplineSpace, type SplineSpaceOptions } from "../tensor/splineSpace.js";
import { type Family, signatureOf } from "../tree/family.js";
import { gridOf } from "../tree/forest.js";
import { axisOf, type Stencil } from "./axis.js";
import { hierarchicalBasis, type Hierarchy } from "./basis.js";
import { firstLevel, givenForest } from "./given.js";
import { type Admissibility, hierarchicalNeighbourhood } from "./neighbourhood.js";
import { localBox } from "./selection.js";

export interface HierarchyOptions extends SplineSpaceOptions {
  /** `thb` (the default) is truncated, `hb` is not, and `simplified` has only the children of functions that were switched off. */
  readonly hierarchy?: Hierarchy;
  /** How the mesh is graded: `{ type: "T", class: 2 }` by default. */
  readonly admissibility?: Admissibility;
  /** Whether the meshes of two patches may differ on their interface (`hanging`, the default) or not (`matching`). */
  readonly interfaces?: "hanging" | "matching";
}

/** The functions here are B-splines over the weight function, with no factor for each patch. */
function checkEqualWeights({ blocks, joints, geometry }: SplineSpace): void {
  const sides = 2 * geometry.parametricDimension;
  const total = (facet: number) => {
    const block = blocks[Math.floor(facet / sides)];
    return sideIndices(netSizes(block), facet % sides).reduce((sum, i) => sum + (block.extraction?.values[i] ?? 1), 0);
  };
  const odd = joints.find(({ facets }) => Math.abs(total(facets[0]) / total(facets[1]) - 1) > 1e-5);
  if (!odd) return;
  throw new KnotspanError(
    "unsupported",
    `type: ${odd.facets.map((facet) => geometry.facetName(facet)).join(" and ")} have weights of different sizes, so their NURBS cannot be refined locally. Use the type "bspline".`,
  );
}

/** Hierarchical splines whose first level is the tensor space with the same options. */
export function hierarchicalFamily(
  geometry: PatchGeometry,
  options: HierarchyOptions,
  periodic: readonly Interface[],
): Family {
  const { type = "bspline", hierarchy = "thb", admissibility = {}, interfaces, components = 1 } = options;
  const joints = jointsFor(geometry, options, periodic);
  const first = firstLevel(geometry, options);
  const plans = planAxes(first.patches, joints, first.options, components);
  const bases = plans.map((list) => list.map(({ basis }) => basis));
  const tensor = spaceOnBases(geometry, bases, joints, type);
  checkEqualWeights(tensor);
  const stencils = new Map<string, Stencil>();
  const axes = plans.map((list) =>
    list.map(({ basis, continuity }) => axisOf(basis, basis.degree - continuity, stencils)),
  );
  const boxes = bases.map((list) => localBox(list.map(({ degree }) => degree)));
  const breakpoints = bases.map((list) => list.map(breakpointsOf));
  const grid = gridOf(
    bases.map((list) => list.map(breaksOf)),
    joints,
    false,
  );
  return {
    type: hierarchy,
    signature: signatureOf(
      tensor,
      hierarchy,
      plans.flat().map(({ continuity }) => continuity),
    ),
    tensor,
    coarsest: givenForest(geometry, grid),
    continuity: plans.flat().reduce((least, { continuity }) => Math.min(least, continuity), Infinity),
    gradientMayJump: (patch, k, x) =>
      Number.isInteger(x)
        ? breakpoints[patch][k][x].multiplicity >= bases[patch][k].degree
        : plans[patch][k].continuity < 1,
    neighbourhood: hierarchicalNeighbourhood(axes, admissibility, interfaces === "matching"),
    elevated(by, smooth) {
      const own = plans.map((list) => ({
        degree: list.map(({ basis }) => basis.degree + by),
        continuity: list.map(({ basis, continuity }) => (smooth ? basis.degree + by - 1 : continuity)),
      }));
      const patches = Object.fromEntries(
        own.map((resolution, patch) => [patch, { ...options.patches?.[patch], ...resolution }]),
      );
      return hierarchicalFamily(
        geometry,
        { ...options, type: smooth ? "bspline" : type, hierarchy: "thb", patches },
        periodic,
      );
    },
    basisOn: (mesh) => hierarchicalBasis(mesh, axes, boxes, hierarchy),
  };
}
