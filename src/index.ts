// Problems.
export { solve, type SolveOptions } from "./problem/solve.js";
export type { Problem } from "./problem/schema/problem.js";
export type { ControlReport, Result } from "./problem/result.js";
export { type Checkpoint, checkpointOf } from "./problem/checkpoint.js";
export { type ErrorCode, KnotspanError } from "./base/errors.js";
export type { Communicator } from "./kernels/communicator.js";
export type { Progress } from "./base/steps.js";

export * from "./api/exports/geometry.js";
export * from "./api/exports/spaces.js";
export * from "./api/exports/simplices.js";

// Forms and fields.
export {
  assembleMatrix,
  assembleVector,
  type AssemblyOptions,
  type Coefficients,
  dirichlet,
  type DirichletCondition,
  integrate,
} from "./api/assembly.js";
export type { Coefficient, PointFunction } from "./forms/coefficient.js";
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
export { formatMatrixMarket, parseMatrixMarket } from "./api/matrixMarket.js";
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
