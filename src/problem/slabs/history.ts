// The steps of a run on slabs: one for each element in time, with the solution at its end.
import { sumOf } from "../../base/arrays.js";
import { constant } from "../../formula/expression.js";
import { mapValue } from "../../formula/value.js";
import { Data } from "../../forms/coefficient.js";
import { Field, type Quantities } from "../../forms/field.js";
import { atTime } from "../../forms/separation.js";
import { breaksOf, evaluationRows } from "../../geometry/basis.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, part } from "../../linalg/vector.js";
import type { SolverReport } from "../../solvers/solver.js";
import type { Space } from "../../spaces/space.js";
import { frameClock, withoutField } from "../frames.js";
import type { Run } from "../method.js";
import type { Result } from "../result.js";
import type { Setup } from "../setup.js";
import type { PlannedSlab } from "./plan.js";
import { mapNumbers, type Sums } from "./slabProblem.js";

/** At most so many steps keep their field, and fewer if those would have more than `KEPT_DOFS` in all. */
const FRAMES = 50;
const KEPT_DOFS = 2e6;

/** Second derivatives are measured only if all slabs have them. */
export function added(a: Sums | undefined, b: Sums): Sums {
  return a ? (a.errors?.h2 === undefined ? mapNumbers(a, (x, y) => x + y, b) : mapNumbers(b, (x, y) => x + y, a)) : b;
}

export class History {
  readonly steps: Result[] = [];
  readonly seconds = { assemble: 0, solve: 0 };
  /** Of all slabs up to the last that was added. */
  sums?: Sums;
  private readonly isFrame: (time: number) => boolean;
  private readonly data: Data;

  constructor(
    private readonly run: Run,
    private readonly setup: Setup,
    slabs: readonly PlannedSlab[],
    private readonly warnings: readonly string[],
  ) {
    const size = sumOf(slabs.map(({ space }) => space.size)) / slabs.length;
    const { parameters = {}, exact, time } = run.problem;
    this.isFrame = frameClock(time?.end as number, Math.max(1, Math.min(FRAMES, Math.floor(KEPT_DOFS / size))));
    this.data = Data.of(run.geometry, parameters, "parameters.", exact);
  }

  /** The figures of the run so far, with a field. */
  resultAt(time: number, field: Field, solver: SolverReport, sums = this.sums as Sums): Result {
    const { norms, errors } = sums;
    const roots = mapNumbers({ norms, ...(errors && { errors }) }, Math.sqrt);
    const seconds = { ...this.seconds, total: (performance.now() - this.run.start) / 1000 };
    return { ...sums, ...roots, time, solver, seconds, warnings: this.warnings, field };
  }

  private sliceAt(ws: Workspace, { space, basis }: PlannedSlab, u: Float64Array, time: number): Field {
    const [{ first, values }] = evaluationRows(basis, [basis.degree > 0 ? time : time * (1 - 1e-14)]);
    const slice = ws.doubles(space.size);
    for (const [i, value] of values.entries()) axpy(ws, value, part(u, first + i, space.size), slice);
    return this.fieldAt(space, slice.slice(), time);
  }

  /** A function in space, with the parameters and quantities of one time. */
  fieldAt(space: Space, coefficients: Float64Array, time: number): Field {
    const { quantities } = this.setup.equation;
    const now: Quantities = (value) =>
      Object.fromEntries(
        Object.entries(quantities?.(value) ?? {}).map(([name, own]) => [
          name,
          mapValue(own, (entry) => atTime(entry, space.geometry.physicalDimension, time)),
        ]),
      );
    return new Field(space, coefficients, this.data.with({ t: constant(time) }), now);
  }

  /** Reports the steps of a solved slab, and gives the solution at its end. */
  add(ws: Workspace, slab: PlannedSlab, u: Float64Array, sums: Sums, solver: SolverReport): Field {
    this.sums = added(this.sums, sums);
    let field: Field | undefined;
    for (const time of breaksOf(slab.basis).slice(1)) {
      field = ws.scope((scratch) => this.sliceAt(scratch, slab, u, time));
      const step = this.resultAt(time, field, solver);
      this.run.options.onStep?.(step);
      this.steps.push(this.isFrame(time) ? step : withoutField(step));
    }
    return field as Field;
  }
}
