import type { CheckedProblem } from "./schema/problem.js";

/** Warnings about keys that were given, and that this problem has no use for. */
export function idleOptions(
  { equation, solver = {}, modes, newton }: CheckedProblem,
  nonlinear: boolean,
  mixed: boolean,
): string[] {
  const given: Readonly<Record<string, unknown>> = equation;
  const direct = solver.type === "direct" && modes === undefined;
  const torn = solver.type === "ieti" || solver.type === "bddc";
  const options: [name: string, value: unknown, idle: boolean, reason: string][] = [
    ["solver.preconditioner", solver.preconditioner, solver.type === "direct", "on the direct solver"],
    ["solver.maxIterations", solver.maxIterations, direct, "on the direct solver"],
    [
      "solver.restart",
      solver.restart,
      ![undefined, "auto", "gmres", "multigrid"].includes(solver.type),
      "but on GMRES",
    ],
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
    ["equation.testSpace", given.testSpace, given.stabilisation !== "least-squares", 'without "least-squares"'],
    ["newton", newton, !nonlinear, "on a linear problem"],
    ["equation.initial", given.initial, !nonlinear && equation.type === "form", "on a linear problem"],
    ["equation.density", given.density, modes === undefined, "without modes"],
    ["equation.mass", given.mass, modes === undefined, "without modes"],
  ];
  return options.flatMap(([name, value, idle, reason]) =>
    value !== undefined && idle ? [`${name} has no effect ${reason}.`] : [],
  );
}
