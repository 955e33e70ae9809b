// Problems.
export { solve } from "./api/solve.js";
export type { SolveOptions } from "./problem/method.js";
export type { Problem } from "./problem/schema/problem.js";
export type { ControlReport, Result } from "./problem/result.js";
export type { Checkpoint } from "./problem/schema/checkpoint.js";
export { checkpointOf } from "./methods/cahnHilliard/checkpoint.js";
export { type ErrorCode, KnotspanError } from "./base/errors.js";
export type { Communicator } from "./kernels/communicator.js";
export type { Progress } from "./base/steps.js";

// Geometry.
export { loadGeometry } from "./problem/geometry/resolve.js";
export type { ReadOptions } from "./problem/geometry/geometryFile.js";
export { type Shape, shape } from "./problem/geometry/inline.js";
export type { RhinoModule } from "./io/formats/rhinoModule.js";
export { type GeometryInfo, geometryInfo } from "./problem/geometry/info.js";
export type { Geometry } from "./geometry/geometry.js";
export type { BoundaryPart } from "./geometry/boundary.js";
export type { BoundingBox, Point } from "./geometry/box.js";
export { type PatchGeometry, patchGeometry, type PatchGeometryOptions, type PatchSide } from "./geometry/multipatch.js";
export { type Patch, patch, type PatchData, patchData } from "./geometry/patch.js";
export { bezierPatches, elevateDegree, evaluatePatch, insertKnots } from "./geometry/refinement.js";
export { type ClosestPoint, closestPoint } from "./geometry/inversion.js";
export type { MeshGeometry } from "./geometry/mesh.js";
export type { TrimmedGeometry } from "./geometry/trimmed.js";
export type { SpaceTimeGeometry } from "./geometry/cylinder.js";

// Building geometry in code.
export { axisymmetric } from "./geometry/axisymmetry.js";
export { arc, type ArcOptions, line } from "./geometry/build/curves.js";
export { fitPoints, interpolatePoints, type PointSet } from "./geometry/build/fitting.js";
export { extrude, revolve, type RevolveOptions, ruled } from "./geometry/build/sweeps.js";
export { coons, geometryFromCurves } from "./geometry/build/coons.js";
export { transform, type Transformation } from "./geometry/build/transform.js";
export { patchSides, splitPatch } from "./geometry/build/pieces.js";
export { boundaryOf, nameBoundaries } from "./geometry/build/parts.js";

// Spaces.
export type { Space } from "./spaces/space.js";
export {
  c1Space,
  type C1SpaceOptions,
  dgSpace,
  extractedSpace,
  hierarchicalSpace,
  type HierarchicalSpaceOptions,
  splineSpace,
  substructuredSpace,
  tSplineSpace,
  type TSplineSpaceOptions,
} from "./api/spaces.js";
export type { DgSpace, DgSpaceOptions } from "./spaces/tensor/dgSpace.js";
export type { SplineSpace, SplineSpaceOptions } from "./spaces/tensor/splineSpace.js";
export type { SubstructuredSpaceOptions } from "./spaces/tensor/substructuredSpace.js";
export type { TreeSpace } from "./spaces/tree/treeSpace.js";
export { lagrangeSpace, type LagrangeSpaceOptions, timeSlice } from "./api/simplices.js";
export type { LagrangeSpace } from "./spaces/lagrange/space.js";
export { limitSurface, subdivisionSpace } from "./api/subdivision.js";
export type { EdgeInterval } from "./spaces/subdivision/intervals.js";
export type { SubdivisionSpace, SubdivisionSpaceOptions } from "./spaces/subdivision/space.js";

// Adaptivity.
export {
  coarsenSpace,
  isAdmissible,
  isDualCompatible,
  localKnotVectors,
  markElements,
  overlaySpaces,
  quasiInterpolant,
  refineSpace,
  refineUniformly,
  transferField,
} from "./api/refinement.js";
export type { MarkingOptions } from "./adapt/marking.js";
export type { LocalRefinement } from "./problem/spaces/localRefinement.js";

// Forms and fields.
export {
  assembleMatrix,
  assembleVector,
  type AssemblyOptions,
  type NamedCoefficients,
  dirichlet,
  type DirichletCondition,
  integrate,
} from "./api/assembly.js";
export { extrema, mean } from "./api/statistics.js";
export type { Extrema } from "./forms/extrema.js";
export type { Coefficient } from "./forms/coefficient.js";
export type { PointFunction } from "./forms/data.js";
export type { Constraints } from "./forms/dirichlet.js";
export { type Field, field, type Numeric } from "./forms/field.js";
export { type SampledQuantity, sampleField, type SampleOptions, type Samples } from "./forms/sampling.js";
export type { BoundaryLabel } from "./geometry/labels.js";
export { type SampledFrame, sampleMesh, sampleResult } from "./api/pictures.js";

// Error bounds.
export { errorBounds } from "./api/bounds.js";
export type { Bounds, BoundsOptions } from "./adapt/bounds/enclosure.js";

// Linear algebra.
export type { CsrArrays, Matrix } from "./api/matrix.js";
export { type LinearOptions, solveLinear } from "./api/linear.js";
export { blockMatrix, type MatrixBlocks, matrixFromCsr } from "./api/matrixAlgebra.js";
export { type Factorisation, factorise, type FactoriseOptions } from "./api/factorisation.js";
export {
  type BlockOptions,
  type ModeOptions,
  type NonlinearOptions,
  solveBlocks,
  solveModes,
  solveNonlinear,
} from "./api/systems.js";
export type { NewtonOptions, NewtonReport } from "./linalg/newton.js";
export type { SolverOptions, SolverReport } from "./solvers/solver.js";

// Memory and threads.
export { startThreads } from "./kernels/pool.js";
export { type ComputeOptions, memoryUsage } from "./kernels/workspace.js";
