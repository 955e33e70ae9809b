// The choice between a direct and an iterative solver. It depends on sizes alone, never on timings or threads.
import { productOf, sumOf } from "../base/arrays.js";
import { hasCode } from "../base/errors.js";
import { netSizes } from "../geometry/patch.js";
import { memoryLimit } from "../kernels/workspace.js";
import { directSolver, expectedDirectBytes } from "./direct.js";
import { ietiSolver } from "./ieti/solvers.js";
import { cgSolver, gmresSolver } from "./iterative.js";
import { multigridPays } from "./multigrid.js";
import { expectedFactor, plainTensorBlocks } from "./ordering.js";
import type { SolverFactory } from "./solver.js";
import type { LinearSystem } from "./system.js";

/** Nanoseconds for each unit of work, fitted to the benchmarks. */
const COST = {
  factorOperation: 0.04,
  factorEntry: 4,
  unknown: 600,
  matrixEntry: 0.4,
  denseOperation: 0.04,
  eigenCube: 2,
  patch: 6e5,
};

/** Where IETI-DP pays off, it takes about as long as this many iterations of CG. */
const TORN_ITERATIONS = 250;

/** How many iterations take as long as a direct solve, and how many to expect. */
function breakEven(system: LinearSystem): { affordable: number; expected: number } | undefined {
  if (multigridPays(system)) return { affordable: 300, expected: 30 };
  const space = system.discretisation?.space;
  const blocks = space && plainTensorBlocks(space);
  const factor = space && expectedFactor(space);
  if (!space || !blocks || !factor) return undefined;
  const direct =
    (system.symmetric ? 1 : 2) * (COST.factorOperation * factor.operations + COST.factorEntry * factor.entries) +
    COST.unknown * system.size;
  const boxes = blocks.map((block) => netSizes(block).sort((a, b) => b - a));
  const setUp =
    space.components *
    sumOf(boxes.map(([, ...others]) => COST.patch + COST.eigenCube * sumOf(others.map((n) => n ** 3))));
  const dense =
    space.components * sumOf(boxes.map((sizes) => productOf(sizes) * (4 * sumOf(sizes.slice(1)) + 300) + 1e5));
  const iteration = COST.matrixEntry * system.entries + COST.denseOperation * dense;
  const shared = sumOf(boxes.map(productOf)) > space.size;
  const expected =
    (space.components > 1 ? 3 : 1) *
    (shared ? 40 + 25 * blocks.length ** (1 / space.geometry.parametricDimension) : 20);
  return { affordable: (direct - setUp) / iteration, expected };
}

/**
 * Whether IETI-DP should beat a factorisation. On a solid of many patches, the separators between them take most of a
 * factorisation, and IETI-DP avoids that. In 2D, and below these sizes, it was measured to be slower.
 */
function tearingPays({ discretisation, symmetric, size }: LinearSystem): boolean {
  const space = discretisation?.space;
  if (!symmetric || !space || space.geometry.parametricDimension < 3 || !space.joints) return false;
  return space.joints.length > 0 && space.blocks.length >= 27 && size >= 80_000;
}

/** IETI-DP, unless the matrix turns out not to be definite, or its factors too large. */
const tornOrWhole: SolverFactory = function* (ws, system, options) {
  try {
    return yield* ietiSolver(ws, system, options);
  } catch (error) {
    if (!hasCode(error, "singular", "too-large")) throw error;
    return yield* (expectedDirectBytes(system) < 0.8 * memoryLimit() ? directSolver : cgSolver)(ws, system, options);
  }
};

export const autoSolver: SolverFactory = function* (ws, system, options) {
  const torn = tearingPays(system);
  const factorising = torn ? tornOrWhole : directSolver;
  const fits = torn || expectedDirectBytes(system) < 0.8 * memoryLimit();
  const { affordable: whole, expected } = breakEven(system) ?? { affordable: 0, expected: 1 };
  const affordable = torn ? Math.min(TORN_ITERATIONS, whole) : whole;
  const krylov = system.symmetric ? cgSolver : gmresSolver;
  if (fits && affordable < expected && !options.preconditioner) return yield* factorising(ws, system, options);
  const budget = fits && !options.preconditioner ? { maxIterations: Math.ceil(affordable) } : {};
  let solver = yield* krylov(ws, system, { ...budget, ...options });
  // The iteration falls back to a direct solve if the matrix is indefinite or the preconditioner too weak, unless the user has
  // set a limit.
  let fallback: SolverFactory | undefined;
  if (options.maxIterations === undefined) {
    if (fits && !options.preconditioner) fallback = factorising;
    else if (system.symmetric) fallback = gmresSolver;
  }
  return function* (b, x) {
    try {
      return yield* solver(b, x);
    } catch (error) {
      if (!hasCode(error, "not-converged", "singular") || !fallback) throw error;
      solver = yield* fallback(ws, system, options);
      fallback = undefined;
      return yield* solver(b, x.fill(0));
    }
  };
};
