// The probes of a run on slabs. Each is evaluated once, in the slab that holds its time.
import type { Field, Numeric } from "../../forms/field.js";
import { basisRange } from "../../geometry/basis.js";
import type { Workspace } from "../../kernels/workspace.js";
import { probeValue } from "../../problem/report.js";
import type { Probe } from "../../problem/requests.js";
import type { PlannedSlab } from "./plan.js";
import type { Reading } from "./sums.js";

export class ProbeSchedule {
  /** In the order of their times. */
  private readonly pending: { readonly probe: Probe; readonly index: number; readonly time: number }[];
  private readonly values = new Map<number, Numeric>();
  private shown: readonly Numeric[];
  private shownCount = 0;

  /** The times of the probes must be from 0 to `end`, but for rounding. */
  constructor(probes: readonly Probe[], end: number) {
    this.pending = probes
      .map((probe, index) => ({ probe, index, time: Math.max(0, Math.min(end, probe.at[probe.at.length - 1])) }))
      .sort((a, b) => a.time - b.time);
    this.shown = Array.from({ length: probes.length });
  }

  /** The number of probes up to a time, by bisection. */
  private countUpTo(time: number): number {
    let low = 0;
    let high = this.pending.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.pending[middle].time <= time * (1 + 1e-12)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Evaluates the probes of a slab, whose solution is `field`. The end of a slab belongs to it. */
  read(ws: Workspace, { basis }: PlannedSlab, field: Field): Reading[] {
    const [from, to] = basisRange(basis);
    const own = this.pending.slice(from === 0 ? 0 : this.countUpTo(from), this.countUpTo(to));
    return own.map(({ probe, index, time }) => {
      const at = probe.at.with(-1, Math.min(to, time));
      return [index, probeValue(ws, field, { ...probe, at }, index)];
    });
  }

  record(readings: readonly Reading[]): void {
    for (const [index, value] of readings) this.values.set(index, value);
  }

  /** The probes of a step, with no value for those whose time has not come. Times must ascend. Steps share a list until it changes. */
  at(time: number): readonly Numeric[] {
    const count = this.countUpTo(time);
    if (count === this.shownCount) return this.shown;
    const shown = [...this.shown];
    for (const { index } of this.pending.slice(this.shownCount, count))
      shown[index] = this.values.get(index) as Numeric;
    this.shown = shown;
    this.shownCount = count;
    return shown;
  }
}
