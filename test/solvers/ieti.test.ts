import fc from "fast-check";
import { expect, test } from "vitest";
import { type Problem, type Result, solve, type SolverOptions, startThreads } from "../../src/index.js";
import { DIRICHLET_MODES, PRIMAL_SETS, SCALINGS } from "../../src/solvers/solver.js";

const ELASTIC = { type: "elasticity", young: 1, poissonRatio: 0.3 } as const;
const INCLUSIONS = "1 + 1e6 * (sin(4 * pi * x) < 0) * (sin(4 * pi * y) < 0)";

function square(patches: number, subdivisions: number, diffusion: string | number = 1): Problem {
  return {
    geometry: { shape: "box", patches },
    space: { degree: 2, subdivisions },
    equation: { type: "poisson", diffusion, source: "exp(x) * sin(9 * y + 5 * x^2)" },
    boundary: [{ on: "left", dirichlet: 0 }],
  };
}

const PROBLEMS: Record<string, Problem> = {
  "jumps of 1e6": square(4, 4, "1 + 1e6 * (sin(4 * pi * x) * sin(4 * pi * y) > 0)"),
  "NURBS with Dirichlet data": {
    geometry: { shape: "disk", patches: 5 },
    space: { type: "nurbs", subdivisions: 4 },
    equation: { type: "poisson", source: "x", reaction: 2 },
    boundary: [{ on: "all", dirichlet: "x * y + exp(x)" }],
  },
  "a floating body": { ...square(3, 3), equation: { type: "poisson", source: "cos(pi * x) * (1 + y)" }, boundary: [] },
  "plane elasticity": {
    ...square(3, 3),
    equation: { ...ELASTIC, source: ["y", 1] },
    boundary: [{ on: "left", dirichlet: [0, "y / 10"] }],
  },
  "a ball": {
    geometry: { shape: "ball" },
    space: { degree: 2, subdivisions: 2 },
    equation: { type: "poisson", source: "exp(x + 2 * y) + z" },
    boundary: [{ on: "all", dirichlet: "x" }],
  },
  "solid elasticity": {
    geometry: { shape: "box", max: [2, 1, 1], patches: 2 },
    space: { degree: 2, subdivisions: 2 },
    equation: { ...ELASTIC, source: [0, "z", 1] },
    boundary: [{ on: "left", dirichlet: [0, 0, 0] }],
  },
  "one patch": square(1, 5),
  "one linear element on each patch": { ...square(3, 1), space: { degree: 1, subdivisions: 1 } },
  "no jump to remove": {
    ...square(2, 3),
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: "all", dirichlet: 0 }],
  },
  "an interval": {
    ...square(4, 3),
    geometry: { shape: "box", max: [1], patches: 4 },
    equation: { type: "poisson", source: 1 },
  },
};

function difference({ field: a }: Result, { field: b }: Result): number {
  const size = Math.max(...b.coefficients.map(Math.abs));
  return Math.max(...a.coefficients.map((value, i) => Math.abs(value - b.coefficients[i]))) / size;
}

const by = (problem: Problem, solver: SolverOptions) => solve({ ...problem, solver });
const conditionOf = async (problem: Problem, solver: SolverOptions) =>
  (await by(problem, { type: "ieti", ...solver })).solver.condition as number;

test.each(Object.keys(PROBLEMS))("IETI-DP, BDDC and the direct solver agree: %s", async (name) => {
  const direct = await by(PROBLEMS[name], { type: "direct" });
  const agree = async (solver: SolverOptions) =>
    expect(difference(await by(PROBLEMS[name], solver), direct)).toBeLessThan(1e-9);
  for (const type of ["ieti", "bddc"] as const) await agree({ type });
  const options = fc.record({
    type: fc.constantFrom("ieti" as const, "bddc" as const),
    primals: fc.constantFrom(...PRIMAL_SETS),
    scaling: fc.constantFrom(...SCALINGS),
    dirichlet: fc.constantFrom(...DIRICHLET_MODES),
  });
  await fc.assert(
    fc.asyncProperty(options, async (solver) => void (await agree({ ...solver, tolerance: 1e-12 }))),
    { numRuns: 8, seed: 1, endOnFailure: true },
  );
});

test("stiff inclusions that float cost digits, as rounding in their matrices acts on the soft patches", async () => {
  const problem = square(4, 4, INCLUSIONS);
  const direct = await by(problem, { type: "direct" });
  for (const type of ["ieti", "bddc"] as const)
    expect(difference(await by(problem, { type }), direct)).toBeLessThan(1e-8);
});

test("every scaling but multiplicity is robust under jumps", async () => {
  const even = await conditionOf(square(4, 4), { primals: "vertices" });
  for (const scaling of SCALINGS) {
    const ratio = (await conditionOf(square(4, 4, INCLUSIONS), { primals: "vertices", scaling })) / even;
    if (scaling === "multiplicity") expect(ratio).toBeGreaterThan(1e4);
    else expect(ratio).toBeLessThan(1.5);
  }
});

test("BDDC has the largest eigenvalue of IETI-DP, and more primals lower it", async () => {
  let before = Infinity;
  for (const primals of PRIMAL_SETS) {
    const [ieti, bddc] = await Promise.all(
      (["ieti", "bddc"] as const).map((type) => conditionOf(PROBLEMS["solid elasticity"], { type, primals })),
    );
    expect(Math.abs(bddc / ieti - 1)).toBeLessThan(0.1);
    expect(ieti).toBeLessThan(before);
    before = ieti;
  }
});

test("the condition number levels off with the patches, and grows like log(n)^2", async () => {
  const of = (patches: number, n: number, more = {}) =>
    conditionOf(square(patches, n), { primals: "vertices", ...more });
  expect((await of(8, 4)) / (await of(5, 4))).toBeLessThan(1.15);
  const [a, b, c] = [await of(3, 4), await of(3, 8), await of(3, 16)].map(Math.sqrt);
  expect(Math.abs((c - b) / (b - a) - 1)).toBeLessThan(0.25);
  const growth = (await of(3, 16, { preconditioner: "none" })) / (await of(3, 8, { preconditioner: "none" }));
  expect(Math.abs(Math.log2(growth) - 1)).toBeLessThan(0.5);
});

test("the result does not depend on the threads, and the twins agree", async () => {
  await startThreads(2);
  const problem = { ...square(3, 40), solver: { type: "ieti" as const } };
  expect(difference(await solve(problem, { threads: 2 }), await solve(problem, { threads: 1 }))).toBe(0);
  const small = { ...square(2, 3), solver: problem.solver };
  expect(difference(await solve(small, { backend: "ts" }), await solve(small))).toBeLessThan(1e-10);
});

test("what the method cannot solve is refused", async () => {
  const problem = square(2, 4);
  const type = "ieti" as const;
  const changed = (change: Partial<Problem>) => by({ ...problem, ...change }, { type });
  await expect(changed({ equation: { type: "poisson", source: 1, reaction: -900 } })).rejects.toThrow(
    /patch \d is not positive/,
  );
  await expect(changed({ equation: { type: "poisson", velocity: [1, 0] } })).rejects.toThrow(/symmetric/);
  await expect(changed({ space: { refine: [{ at: [0, 0] }] } })).rejects.toThrow(/tensor-product mesh/);
  await expect(by(problem, { type, preconditioner: "ilu" })).rejects.toThrow(/has its own/);
  await expect(by(problem, { type, maxIterations: 1 })).rejects.toThrow(/did not converge/);
  expect((await by(problem, { type: "cg", primals: "edges" })).warnings).toEqual([
    expect.stringContaining("solver.primals"),
  ]);
});
