export { loadGeometry, type ReadOptions, shape } from "../../problem/geometry.js";
export type { RhinoModule } from "../../io/formats/rhino.js";
export type { Shape } from "../../problem/schema/geometry.js";
export { type GeometryInfo, geometryInfo } from "../../problem/info.js";
export type { Geometry } from "../../geometry/geometry.js";
export type { BoundaryPart } from "../../geometry/boundary.js";
export type { BoundingBox, Point } from "../../geometry/box.js";
export { type GeometryOptions, type PatchGeometry, patchGeometry, type PatchSide } from "../../geometry/multipatch.js";
export { type Patch, patch, type PatchData, patchData } from "../../geometry/patch.js";
export { bezierPatches, elevateDegree, evaluatePatch, insertKnots } from "../../geometry/refinement.js";
export { type ClosestPoint, closestPoint } from "../../geometry/inversion.js";
export type { MeshGeometry } from "../../geometry/mesh.js";
export type { TrimmedGeometry } from "../../geometry/trimmed.js";

// Building geometry in code.
export { arc, type ArcOptions, line } from "../../geometry/build/curves.js";
export { fitPoints, interpolatePoints, type PointSet } from "../../geometry/build/fitting.js";
export { extrude, revolve, type RevolveOptions, ruled } from "../../geometry/build/sweeps.js";
export { coons, domainFromCurves } from "../../geometry/build/coons.js";
export { transform, type Transformation } from "../../geometry/build/transform.js";
export { patchSides, split } from "../../geometry/build/pieces.js";
export { boundaryOf, nameBoundaries } from "../../geometry/build/parts.js";
