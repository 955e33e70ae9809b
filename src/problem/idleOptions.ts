// Options that a problem may give, but that have no effect on it. Each gets a warning.
import type { SolverReport } from "../solvers/solver.js";
import type { CheckedProblem } from "./schema/problem.js";

type IdleOption = [name: string, value: unknown, idle: boolean, reason: string];

/** The warnings that the keys of a problem alone call for. */
export function idleOptions(problem: CheckedProblem, spaceType: string, nonlinear: boolean): string[] {
  const { equation, solver = {}, modes, newton } = problem;
  const given: Readonly<Record<string, unknown>> = equation;
  const direct = solver.type === "direct" && modes === undefined;
  const torn = solver.type === "ieti" || solver.type === "bddc";
  const mixed = equation.type === "biharmonic" && spaceType === "lagrange";
  const leastSquares = given.stabilisation === "least-squares";
  const options: IdleOption[] = [
    ["solver.preconditioner", solver.preconditioner, solver.type === "direct", "on the direct solver"],
    ["solver.maxIterations", solver.maxIterations, direct, "on the direct solver"],
    ["solver.primals", solver.primals, !torn, 'but on "ieti" and "bddc"'],
    ["solver.scaling", solver.scaling, !torn, 'but on "ieti" and "bddc"'],
    ["solver.dirichlet", solver.dirichlet, solver.type !== "ieti", 'but on "ieti"'],
    [
      "solver.cornerCorrection",
      solver.cornerCorrection,
      !mixed || direct,
      "but on the iterations of the mixed biharmonic method",
    ],
    [
      "solver.extensionSteps",
      solver.extensionSteps,
      !mixed || solver.type !== "minres",
      "but on MINRES for the mixed biharmonic method",
    ],
    ["equation.stabilisation", given.stabilisation, leastSquares && spaceType === "dg", 'on "dg"'],
    ["equation.testSpace", given.testSpace, !leastSquares, 'without "least-squares"'],
    ["newton", newton, !nonlinear, "on a linear problem"],
    ["equation.initial", given.initial, !nonlinear && equation.type === "form", "on a linear problem"],
    ["equation.density", given.density, modes === undefined && given.gravity === undefined, "without modes"],
    ["equation.mass", given.mass, modes === undefined, "without modes"],
  ];
  const warnings = options.flatMap(([name, value, idle, reason]) =>
    value !== undefined && idle ? [`${name} has no effect ${reason}.`] : [],
  );
  if (given.gravity !== undefined && given.density === undefined)
    warnings.push("equation.gravity acts on the density 1, since equation.density is not given.");
  return warnings;
}

/** The warning for `solver.restart`. Only the report can tell whether GMRES ran, since `auto` chooses. */
export function idleRestart({ solver = {} }: CheckedProblem, report: SolverReport): string | undefined {
  // The solver "multigrid" is CG on a symmetric matrix, and only CG estimates the condition number.
  const byGmres = report.type === "gmres" || (report.type === "multigrid" && report.condition === undefined);
  if (solver.restart === undefined || byGmres) return undefined;
  const couldBeGmres = ["auto", "gmres", "multigrid"].includes(solver.type ?? "auto");
  return `solver.restart has no effect${couldBeGmres ? ", since GMRES was not needed" : " but on GMRES"}.`;
}
