// The steps of a run on slabs: one for each element in time, with the solution at its end.
import { sumOf } from "../../base/arrays.js";
import { secondsSince } from "../../base/steps.js";
import { Data } from "../../forms/data.js";
import type { Field, Past } from "../../forms/field.js";
import { basisSize, breaksOf } from "../../geometry/basis.js";
import type { Workspace } from "../../kernels/workspace.js";
import { figuresFrom } from "../../problem/findings.js";
import { frameClock, withoutField } from "../../problem/frames.js";
import type { Run } from "../../problem/method.js";
import { probesIn } from "../../problem/requests.js";
import type { Result } from "../../problem/result.js";
import type { Setup } from "../../problem/setup.js";
import type { SolverReport } from "../../solvers/solver.js";
import { type Names, pastOf, sliceAt } from "./fields.js";
import type { PlannedSlab } from "./plan.js";
import { ProbeSchedule } from "./probes.js";
import { added, mapNumbers, type Sums } from "./sums.js";

/** The most steps that keep their field. Fewer do if they would have more than `KEPT_DOFS` in all. */
const FRAMES = 50;
const KEPT_DOFS = 2e6;
/** The most coefficients for which the solution at all times is kept. */
const WHOLE_DOFS = 4e6;

export class History {
  readonly steps: Result[] = [];
  readonly seconds = { assemble: 0, solve: 0 };
  /** The sums over all slabs that have been added. */
  sums?: Sums;
  private readonly isFrame: (time: number) => boolean;
  readonly names: Names;
  readonly probes: ProbeSchedule;
  /** The coefficients of each slab, if they are kept. */
  private readonly solved?: Float64Array[];

  constructor(
    private readonly run: Run,
    private readonly setup: Setup,
    private readonly slabs: readonly PlannedSlab[],
    private readonly warnings: readonly string[],
  ) {
    const size = sumOf(slabs.map(({ space }) => space.size)) / slabs.length;
    const { parameters = {}, exact, time } = run.problem;
    this.probes = new ProbeSchedule(probesIn(run.problem) ?? [], time?.end as number);
    this.isFrame = frameClock(time?.end as number, Math.max(1, Math.min(FRAMES, Math.floor(KEPT_DOFS / size))));
    if (sumOf(slabs.map(({ space, basis }) => space.size * basisSize(basis))) <= WHOLE_DOFS) this.solved = [];
    this.names = {
      data: Data.of(run.geometry, parameters, "parameters.", exact),
      quantities: setup.equation.quantities,
    };
  }

  /** The figures of the run so far, with a field. */
  resultAt(time: number, field: Field, solver: SolverReport, sums = this.sums as Sums): Result {
    const { problem } = this.run;
    const { norms, errors } = sums.totals;
    const { warnings, ...requested } = figuresFrom(problem, sums.findings, true);
    const roots = mapNumbers({ norms, ...(errors && { errors }) }, Math.sqrt);
    const seconds = { ...this.seconds, total: secondsSince(this.run.start) };
    return {
      ...sums.totals,
      ...roots,
      ...(problem.probes && { probes: this.probes.at(time) }),
      ...requested,
      time,
      solver,
      seconds,
      warnings: [...this.warnings, ...warnings],
      field,
    };
  }

  /** Reports the steps of a solved slab, whose probes have been recorded, and gives the solution at its end. */
  add(ws: Workspace, slab: PlannedSlab, u: Float64Array, sums: Sums, solver: SolverReport): Field {
    this.sums = added(this.sums, sums);
    this.solved?.push(u.slice());
    let field: Field | undefined;
    for (const time of breaksOf(slab.basis).slice(1)) {
      field = ws.scope((scratch) => sliceAt(scratch, this.names, slab, u, time));
      const step = this.resultAt(time, field, solver);
      this.run.options.onStep?.(step);
      this.steps.push(this.isFrame(time) ? step : withoutField(step));
    }
    return field as Field;
  }

  /** After the last slab: the solution at all times. */
  past(): Past {
    const { slabs, solved } = this;
    return pastOf(this.setup.data, this.names, slabs, solved?.length === slabs.length ? solved : undefined);
  }
}
