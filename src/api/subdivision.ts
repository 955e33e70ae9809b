import * as v from "valibot";
import { type Geometry, isGeometry } from "../geometry/geometry.js";
import type { MeshGeometry } from "../geometry/mesh.js";
import { isSpace, refinementsEntry, subdivisionEntries } from "../problem/schema/space.js";
import { validate } from "../problem/schema/validate.js";
import { built, whole } from "../problem/schema/values.js";
import {
  limitMesh,
  subdividedSpace,
  type SubdivisionSpace,
  type SubdivisionSpaceOptions,
} from "../spaces/subdivision/space.js";

const optionsSchema = v.strictObject({
  refinements: refinementsEntry,
  ...subdivisionEntries,
  components: v.optional(whole(1)),
});

/** Smooth bicubic functions on the limit surface of any mesh of quads or other polygons. */
export function subdivisionSpace(geometry: Geometry, options: SubdivisionSpaceOptions = {}): SubdivisionSpace {
  validate(built("a mesh from loadGeometry()", isGeometry), geometry, "geometry");
  return subdividedSpace(geometry, validate(optionsSchema, options, "options"));
}

/** The elements of a subdivision space as a mesh of quads with its vertices on the surface. Those of the given mesh come first, at their limit points. */
export function limitSurface(space: SubdivisionSpace): MeshGeometry {
  validate(
    built("a space from subdivisionSpace()", (input) => isSpace(input) && input.type === "subdivision"),
    space,
    "space",
  );
  return limitMesh(space);
}
