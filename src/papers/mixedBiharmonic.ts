import { dirichlet } from "../api/assembly.js";
import { quasiInterpolant } from "../api/refinement.js";
import { lagrangeSpace } from "../api/simplices.js";
import { solve } from "../api/solve.js";
import { randomNumbers } from "../base/arrays.js";
import { finish } from "../base/steps.js";
import { withWorkspace, type Workspace } from "../kernels/workspace.js";
import { conjugateGradients } from "../linalg/krylov/cg.js";
import { steepestDescent } from "../linalg/krylov/descent.js";
import type { KrylovMethod } from "../linalg/krylov/iteration.js";
import { minres } from "../linalg/krylov/minres.js";
import { identityOperator, type LinearOperator } from "../linalg/operator.js";
import { MixedSystem } from "../methods/simplices/biharmonic/system.js";
import { shape } from "../problem/geometry/inline.js";
import { PAPERS } from "./citations.js";
import { type Agreement, checked, type Figure, type Reproduction } from "./figures.js";

const note =
  "As in the paper, the start is random within the range of the exact unknowns, and the residual falls by 1e-8. Its start and diagonals are unknown.";

const DOMAINS = {
  square: { geometry: { shape: "box", min: [-1, -1], max: [1, 1] }, subdivisions: 2 },
  "L-shape": { geometry: { shape: "lshape" }, subdivisions: 1 },
} as const;
type Domain = keyof typeof DOMAINS;

const Y = "(1 - cos(2*pi*x)) * (1 - cos(4*pi*y))";

function onLevel<T>(domain: Domain, refinements: number, work: (ws: Workspace, system: MixedSystem) => T): T {
  const { geometry, subdivisions } = DOMAINS[domain];
  const space = lagrangeSpace(shape(geometry), { subdivisions, refinements });
  const { dofs } = dirichlet(space, "all", 0);
  return withWorkspace({}, (ws) => work(ws, finish(MixedSystem.on(ws, space, dofs, dofs))));
}

/** The error of a start that is uniform between the extremes of some exact values. */
function randomErrors(exact: Float64Array, seed: number): Float64Array {
  const random = randomNumbers(seed);
  const [low, high] = [Math.min, Math.max].map((pick) => exact.reduce((a, b) => pick(a, b)));
  return exact.map((value) => value - low - (high - low) * random());
}

const valuesOf = ({ space }: MixedSystem, of: string) => quasiInterpolant(space, of).coefficients;

/** The iteration from a start is that from zero for its error. */
function iterate(
  ws: Workspace,
  method: KrylovMethod,
  operator: LinearOperator,
  preconditioner: LinearOperator,
  error: Float64Array,
  tolerance = 1e-8,
) {
  return ws.scope((scratch) => {
    const b = scratch.rawDoubles(error.length);
    operator(scratch.copy(error), b);
    return finish(
      method(scratch, operator, b, scratch.doubles(b.length), { tolerance, maxIterations: 2000, preconditioner }),
    );
  });
}

function onBoundary(
  ws: Workspace,
  system: MixedSystem,
  method: KrylovMethod,
  corrected: boolean | undefined,
  tolerance?: number,
) {
  const u = valuesOf(system, `-laplace(${Y})`);
  const preconditioner = corrected === undefined ? identityOperator : finish(system.boundaryPreconditioner(corrected));
  return iterate(
    ws,
    method,
    finish(system.schurComplement()),
    preconditioner,
    randomErrors(
      Float64Array.from(system.clamped, (vertex) => u[vertex]),
      1,
    ),
    tolerance,
  );
}

/** From L = 6 on. */
const SCHUR: Record<Domain, [string, KrylovMethod, boolean | undefined, number[], Agreement][]> = {
  square: [
    ["CG", conjugateGradients, undefined, [66, 91, 116, 157], { relative: 0.1 }],
    ["PG, S0", steepestDescent, false, [77, 77, 75, 71], { relative: 0.25 }],
    ["PCG, S0", conjugateGradients, false, [20, 21, 21, 20], { within: 3 }],
  ],
  "L-shape": [
    ["PG, S0", steepestDescent, false, [337, 427, 385, 457], "shown"],
    ["PG, S1", steepestDescent, true, [104, 114, 114, 110], { above: 0.25 }],
    ["PCG, S0", conjugateGradients, false, [24, 25, 26, 25], { within: 3 }],
    ["PCG, S1", conjugateGradients, true, [22, 23, 23, 23], { within: 3 }],
  ],
};

const schur: Reproduction = {
  name: "biharmonic-schur",
  title: "The mixed biharmonic method: iterations on the boundary system",
  paper: PAPERS.biharmonic,
  note: `${note} The corner function has the exponent -pi/omega, where the paper prints the opposite sign, so S1 may do better here. The count of PG with S0 on the L-shape changes by a third from start to start, so it is shown beside the paper's and checked on the coarser levels.`,
  async *figures({ full }) {
    for (const [k, reference] of [353, 377, 405].entries()) {
      const ours = onLevel("L-shape", k + 4, (ws, system) => onBoundary(ws, system, steepestDescent, false).iterations);
      yield checked(`L-shape, L = ${k + 4}, PG, S0`, ours, reference, { relative: 0.25 });
    }
    for (const domain of ["square", "L-shape"] as const) {
      for (let level = 6; level <= (full ? 9 : 7); level++) {
        yield* onLevel(domain, level, (ws, system) =>
          SCHUR[domain].map(([name, method, corrected, counts, agreement]): Figure => ({
            name: `${domain}, L = ${level}, ${name}`,
            ours: onBoundary(ws, system, method, corrected).iterations,
            reference: counts[level - 6],
            source: "paper",
            agreement,
          })),
        );
      }
    }
  },
};

/** From L = 4 on: the count with the exact extension, the inner steps, and the count with those. */
const BLOCK = [
  [46, 3, 43],
  [45, 3, 48],
  [43, 4, 47],
  [43, 4, 48],
  [44, 5, 46],
  [44, 5, 56],
];

const block: Reproduction = {
  name: "biharmonic-minres",
  title: "The mixed biharmonic method: MINRES on the L-shape, with S0",
  paper: PAPERS.biharmonic,
  note,
  async *figures({ full }) {
    for (const [k, [exact, steps, approximate]] of BLOCK.slice(0, full ? 6 : 4).entries()) {
      yield* onLevel("L-shape", k + 4, (ws, system): Figure[] => {
        const error = new Float64Array(2 * system.size);
        const fixed = system.fixedInBlocks();
        error.set(randomErrors(valuesOf(system, `-laplace(${Y})`), 1));
        error.set(randomErrors(valuesOf(system, Y), 2), system.size);
        for (const dof of fixed) error[dof] = 0;
        const count = (inner?: number) =>
          iterate(ws, minres, system.blockOperator(), finish(system.blockPreconditioner(false, inner)), error)
            .iterations;
        const name = `L = ${k + 4}`;
        const source = "paper";
        const agreement = { within: 6 };
        return [
          {
            name: `${name}, unknowns`,
            ours: error.length - fixed.length,
            reference: 6 * 4 ** (k + 4) + 2,
            source,
            agreement: "exact",
          },
          { name: `${name}, exact extension`, ours: count(), reference: exact, source, agreement },
          { name: `${name}, ${steps} inner steps`, ours: count(steps), reference: approximate, source, agreement },
        ];
      });
    }
  },
};

/** For L = 4, 5, 6: the errors of y and of u, and the condition numbers with S0 and S1. */
const VALUES: Record<Domain, number[][]> = {
  square: [
    [2.5177e-1, 6.6895e-2, 1.6986e-2],
    [22.635, 5.8271, 1.4676],
    [13.4, 13.7, 13.9],
  ],
  "L-shape": [
    [2.2263e-1, 5.9019e-2, 1.4978e-2],
    [19.461, 5.0071, 1.2609],
    [54.2, 89.0, 145.5],
    [12.1, 12.8, 13.6],
  ],
};

const values: Reproduction = {
  name: "biharmonic-values",
  title: "The mixed biharmonic method: errors and condition numbers",
  paper: PAPERS.biharmonic,
  note: "The paper gives neither. Condition numbers are estimated by CG.",
  async *figures() {
    for (const domain of ["square", "L-shape"] as const) {
      for (const refinements of [4, 5, 6]) {
        const { geometry, subdivisions } = DOMAINS[domain];
        const { errors } = await solve({
          geometry,
          space: { type: "lagrange", subdivisions, refinements },
          equation: { type: "biharmonic" },
          exact: Y,
          boundary: [{ on: "all", clamped: 0 }],
        });
        const conditions = onLevel(domain, refinements, (ws, system) =>
          [false, true].map((corrected) => onBoundary(ws, system, conjugateGradients, corrected, 1e-14).condition),
        );
        for (const [k, row] of VALUES[domain].entries()) {
          yield checked(
            `${domain}, L = ${refinements}, ${["L2 error of y", "L2 error of u", "condition with S0", "condition with S1"][k]}`,
            [errors?.l2, errors?.energy, ...conditions][k] ?? NaN,
            row[refinements - 4],
            { relative: [2e-4, 2e-4, 0.01, 0.01][k] },
          );
        }
      }
    }
  },
};

export const MIXED_BIHARMONIC: readonly Reproduction[] = [schur, block, values];
