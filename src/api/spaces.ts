import * as v from "valibot";
import { KnotspanError } from "../base/errors.js";
import { isGeometry } from "../geometry/geometry.js";
import type { PatchGeometry } from "../geometry/multipatch.js";
import { resolutionEntries } from "../problem/schema/space.js";
import { named, whole } from "../problem/schema/values.js";
import { validate } from "../problem/validate.js";
import { joinedSplineSpace, type SplineSpace, type SplineSpaceOptions } from "../spaces/tensor/splineSpace.js";

const optionsSchema = v.strictObject({
  type: v.optional(v.picklist(["bspline", "nurbs"])),
  ...resolutionEntries,
  patches: v.optional(named(v.strictObject(resolutionEntries))),
  components: v.optional(whole(1)),
});

/** Tensor-product splines on each patch of a geometry, continuous across its interfaces. */
export function splineSpace(geometry: PatchGeometry, options: SplineSpaceOptions = {}): SplineSpace {
  if (!isGeometry(geometry) || geometry.kind !== "patches") {
    throw new KnotspanError(
      "invalid-argument",
      "geometry: expected patches from shape(), patchGeometry() or loadGeometry().",
    );
  }
  return joinedSplineSpace(geometry, validate(optionsSchema, options, "options"), []);
}
