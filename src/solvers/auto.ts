// The choice between a direct and an iterative solver. It depends on sizes alone, never on timings or threads.
import { productOf, sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { netSizes } from "../geometry/patch.js";
import { memoryLimit } from "../kernels/workspace.js";
import { directSolver, expectedDirectBytes } from "./direct.js";
import { cgSolver } from "./iterative.js";
import { expectedFactor, plainTensorBlocks } from "./ordering.js";
import type { Solver, SolverFactory } from "./solver.js";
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

/** How many iterations take as long as a direct solve, and how many to expect. */
function breakEven(system: LinearSystem): { affordable: number; expected: number } | undefined {
  const space = system.discretisation?.space;
  const [blocks, factor] = [space && plainTensorBlocks(space), space && expectedFactor(space)];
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

export const autoSolver: SolverFactory = function* (ws, system, options) {
  const fits = expectedDirectBytes(system) < 0.8 * memoryLimit();
  const { affordable, expected } = breakEven(system) ?? { affordable: 0, expected: 1 };
  if (options.preconditioner || !fits) return yield* cgSolver(ws, system, options);
  if (affordable < expected) return yield* directSolver(ws, system);
  const iterative = yield* cgSolver(ws, system, { maxIterations: Math.ceil(affordable), ...options });
  let direct: Solver | undefined;
  return function* (b, x) {
    try {
      if (!direct) return yield* iterative(b, x);
    } catch (error) {
      if (!(error instanceof KnotspanError) || error.code !== "not-converged") throw error;
      direct = yield* directSolver(ws, system);
    }
    return yield* direct(b, x);
  };
};
