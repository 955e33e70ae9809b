import { KnotspanError } from "../base/errors.js";
import type { SpaceTimeGeometry } from "./cylinder.js";
import type { MeshGeometry } from "./mesh.js";
import type { PatchGeometry } from "./multipatch.js";
import { trimmedFault, type TrimmedGeometry } from "./trimmed.js";

/** Spline patches, a mesh, a CAD model with trimmed faces, or the domain of a solution in space and time. */
export type Geometry = PatchGeometry | MeshGeometry | TrimmedGeometry | SpaceTimeGeometry;

/** Whether a value is a built geometry, and not the description of one. */
export function isGeometry(value: unknown): value is Geometry {
  return (
    typeof value === "object" && value !== null && "facetPoints" in value && typeof value.facetPoints === "function"
  );
}

/**
 * Refuses a model with trimmed faces, which would be solved as if they were whole. For a domain in space and time, returns that
 * in space.
 */
export function untrimmed(geometry: Geometry): PatchGeometry | MeshGeometry {
  if (geometry.kind === "trimmed") throw new KnotspanError("unsupported", trimmedFault(geometry));
  return geometry.kind === "space-time" ? geometry.base : geometry;
}
