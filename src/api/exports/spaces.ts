export {
  dgSpace,
  c1Space,
  type C1SpaceOptions,
  extractedSpace,
  hierarchicalSpace,
  type HierarchicalSpaceOptions,
  splineSpace,
  substructuredSpace,
  tSplineSpace,
  type TSplineSpaceOptions,
} from "../spaces.js";
export {
  coarsenSpace,
  isAdmissible,
  isDualCompatible,
  localKnotVectors,
  markElements,
  overlaySpaces,
  quasiInterpolant,
  refineSpace,
  transferField,
} from "../refinement.js";
export type { MarkingOptions } from "../../adapt/marking.js";
export type { LocalRefinement } from "../../problem/localRefinement.js";
export type { Space } from "../../spaces/space.js";
export type { DgSpace, DgSpaceOptions } from "../../spaces/tensor/dgSpace.js";
export type { SplineSpace, SplineSpaceOptions } from "../../spaces/tensor/splineSpace.js";
export type { SubstructuredSpaceOptions } from "../../spaces/tensor/substructuredSpace.js";
export type { TreeSpace } from "../../spaces/tree/treeSpace.js";
export { limitSurface, subdivisionSpace } from "../subdivision.js";
export type { EdgeInterval } from "../../spaces/subdivision/intervals.js";
export type { SubdivisionSpace, SubdivisionSpaceOptions } from "../../spaces/subdivision/space.js";
