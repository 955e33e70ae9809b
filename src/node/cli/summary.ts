import { grouped, short } from "../../base/wording.js";
import type { Numeric } from "../../forms/field.js";
import type { Result } from "../../problem/result.js";
import { printTable } from "./terminal.js";

function numberText(value: Numeric): string {
  return typeof value === "number" ? short(value, 8) : `[${value.map(numberText).join(", ")}]`;
}

function rowsOf(
  prefix: string,
  values: Readonly<Record<string, Numeric>> | readonly Numeric[] = {},
): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix} ${name}`, numberText(value)]));
}

export function printSummary(result: Result, written?: string): void {
  const { solver, seconds, control } = result;
  const aid = solver.preconditioner ?? (solver.primals === undefined ? undefined : `${solver.primals} primals`);
  const method =
    solver.factorisation ??
    `${aid ? `${aid}, ` : ""}${solver.iterations} iteration${solver.iterations === 1 ? "" : "s"}`;
  printTable(
    {
      elements: grouped(result.elements),
      dofs: `${grouped(result.dofs)} (${grouped(result.freeDofs)} free)`,
      levels: result.levels,
      steps: result.steps?.length,
      time: result.time === undefined ? undefined : numberText(result.time),
      solver: `${solver.type} (${method}), residual ${short(solver.residual, 2)}`,
      energy: numberText(result.energy),
      mass: result.mass === undefined ? undefined : numberText(result.mass),
      gap: result.gap ? numberText(result.gap) : undefined,
      newton: result.newton && `${result.newton.iterations} iterations`,
      ...(control && {
        misfit: numberText(control.misfit),
        cost: numberText(control.cost),
        objective: numberText(control.objective),
        rho: numberText(control.rho),
        "active bounds": control.active,
        "stopped by": control.stopped,
      }),
      ...rowsOf("eigenvalue", result.eigenvalues),
      ...rowsOf("frequency", result.frequencies),
      ...rowsOf("norm", result.norms),
      ...rowsOf("error", result.errors),
      estimate: result.estimate === undefined ? undefined : numberText(result.estimate),
      accuracy: result.accuracy === undefined ? undefined : short(result.accuracy, 2),
      bounds:
        result.bounds &&
        `${short(result.bounds.lower)} to ${short(result.bounds.upper)}, ${result.bounds.guaranteed ? "" : "not "}guaranteed`,
      ...rowsOf("probe", result.probes),
      ...rowsOf("integral", result.integrals),
      ...rowsOf("mean", result.means),
      ...Object.fromEntries(
        Object.entries(result.extrema ?? {}).flatMap(([name, { min, minAt, max, maxAt }]) => [
          [`min ${name}`, `${numberText(min)} at ${numberText(minAt)}`],
          [`max ${name}`, `${numberText(max)} at ${numberText(maxAt)}`],
        ]),
      ),
      ...rowsOf("reaction", result.reactions),
      ...rowsOf("flux", result.flux),
      seconds: `${short(seconds.total, 3)} (assemble ${short(seconds.assemble, 3)}, solve ${short(seconds.solve, 3)})`,
      wrote: written,
    },
    result.warnings,
  );
}
