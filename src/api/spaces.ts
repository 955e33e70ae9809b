import * as v from "valibot";
import { atPlace, KnotspanError } from "../base/errors.js";
import { Data } from "../forms/data.js";
import { type Geometry, isGeometry, untrimmed } from "../geometry/geometry.js";
import type { PatchGeometry } from "../geometry/multipatch.js";
import {
  gapEntry,
  hierarchyEntries,
  refineEntry,
  resolutionEntries,
  subdomainEntries,
} from "../problem/schema/space.js";
import { validate } from "../problem/schema/validate.js";
import { named, whole } from "../problem/schema/values.js";
import { type LocalRefinement, refinedSpace } from "../problem/spaces/localRefinement.js";
import { c1Family } from "../spaces/c1/family.js";
import { spaceOfExtraction } from "../spaces/extracted.js";
import { hierarchicalFamily, type HierarchyOptions } from "../spaces/hierarchical/family.js";
import { type Space, withComponents } from "../spaces/space.js";
import { brokenSpace, type DgSpace, type DgSpaceOptions } from "../spaces/tensor/dgSpace.js";
import type { Resolution } from "../spaces/tensor/knotPlan.js";
import { joinedSplineSpace, type SplineSpace, type SplineSpaceOptions } from "../spaces/tensor/splineSpace.js";
import { spaceOnSubdomains, type SubstructuredSpaceOptions } from "../spaces/tensor/substructuredSpace.js";
import type { TreeSpace } from "../spaces/tree/treeSpace.js";
import { tSplineFamily } from "../spaces/tspline/family.js";

const components = v.optional(whole(1));
const splineEntries = {
  type: v.optional(v.picklist(["bspline", "nurbs"])),
  ...resolutionEntries,
  patches: v.optional(named(v.strictObject(resolutionEntries))),
  components,
};
const splineSchema = v.strictObject(splineEntries);
const substructuredSchema = v.strictObject({
  ...splineEntries,
  ...subdomainEntries,
});
const dgSchema = v.strictObject({ ...v.omit(splineSchema, ["type"]).entries, gap: gapEntry });
const hierarchicalSchema = v.strictObject({ ...splineEntries, ...hierarchyEntries, refine: refineEntry });
const c1Schema = v.omit(hierarchicalSchema, ["type"]);
const tSplineSchema = v.strictObject({
  degree: resolutionEntries.degree,
  subdivisions: resolutionEntries.subdivisions,
  components,
  refine: refineEntry,
});

/** The options of `hierarchicalSpace`. */
export interface HierarchicalSpaceOptions extends HierarchyOptions {
  /** Local refinement of the first mesh. */
  readonly refine?: readonly LocalRefinement[];
}

/** The options of `c1Space`. The continuity is from 1 to degree - 2, which is the default. */
export interface C1SpaceOptions extends Omit<HierarchicalSpaceOptions, "type"> {}

/** The options of `tSplineSpace`. */
export interface TSplineSpaceOptions extends Pick<Resolution, "degree" | "subdivisions"> {
  /** 1 by default. */
  readonly components?: number;
  /** Local refinement of the first mesh. */
  readonly refine?: readonly LocalRefinement[];
}

function checked(geometry: Geometry): PatchGeometry {
  if (isGeometry(geometry) && geometry.kind === "trimmed") atPlace("geometry", () => untrimmed(geometry));
  if (isGeometry(geometry) && geometry.kind === "patches") return geometry;
  throw new KnotspanError(
    "invalid-argument",
    "geometry: expected patches from shape(), patchGeometry() or loadGeometry(). On a mesh, use lagrangeSpace() or subdivisionSpace().",
  );
}

/** Tensor-product splines on each patch of a geometry, continuous across its interfaces. */
export function splineSpace(geometry: Geometry, options: SplineSpaceOptions = {}): SplineSpace {
  return joinedSplineSpace(checked(geometry), validate(splineSchema, options, "options"), []);
}

/** Continuous tensor-product splines on subdomains whose meshes may differ, for the solvers `ieti` and `bddc` or any other. */
export function substructuredSpace(geometry: Geometry, options: SubstructuredSpaceOptions = {}): Space {
  return spaceOnSubdomains(checked(geometry), validate(substructuredSchema, options, "options"));
}

/** Splines on each patch with meshes and degrees of their own. Forms couple them with `jump` and `avg` on the part `interfaces`. */
export function dgSpace(geometry: Geometry, options: DgSpaceOptions = {}): DgSpace {
  return brokenSpace(checked(geometry), validate(dgSchema, options, "options"));
}

/** Hierarchical splines, truncated by default, whose first level is the `splineSpace` with the same options. */
export function hierarchicalSpace(geometry: Geometry, options: HierarchicalSpaceOptions = {}): TreeSpace {
  const own = validate(hierarchicalSchema, options, "options");
  const family = hierarchicalFamily(checked(geometry), own, []);
  return withComponents(refinedSpace(family, own.refine ?? [], new Data(geometry).scope), own.components ?? 1);
}

/** Splines that are C1 across the patches of a planar analysis-suitable geometry. They can be refined locally. */
export function c1Space(geometry: Geometry, options: C1SpaceOptions = {}): TreeSpace {
  const own = validate(c1Schema, options, "options");
  const family = c1Family(checked(geometry), own, []);
  return withComponents(refinedSpace(family, own.refine ?? [], new Data(geometry).scope), own.components ?? 1);
}

/** Dual-compatible T-splines of odd degree on one patch with two or three directions. */
export function tSplineSpace(geometry: Geometry, options: TSplineSpaceOptions = {}): TreeSpace {
  const own = validate(tSplineSchema, options, "options");
  const family = tSplineFamily(checked(geometry), own, []);
  return withComponents(refinedSpace(family, own.refine ?? [], new Data(geometry).scope), own.components ?? 1);
}

/** The functions that a Bezier extraction file (`.iga`) holds along with its geometry. */
export function extractedSpace(geometry: Geometry, options: { readonly components?: number } = {}): Space {
  const { extraction } = checked(geometry);
  if (!extraction)
    throw new KnotspanError(
      "invalid-argument",
      "geometry: expected one that was read from a Bezier extraction file, unchanged.",
    );
  return withComponents(
    spaceOfExtraction(checked(geometry), extraction),
    validate(v.strictObject({ components }), options, "options").components ?? 1,
  );
}
