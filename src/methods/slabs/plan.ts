// From the key `time` to a list of slabs.
import { remembered, sumOf, tabulate } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import { grouped, short } from "../../base/wording.js";
import { openBasis } from "../../geometry/basis.js";
import type { Geometry } from "../../geometry/geometry.js";
import { subdivide } from "../../geometry/patch.js";
import { requireMemory } from "../../kernels/workspace.js";
import { bridgedSpace } from "../../problem/penalties.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { isSpace } from "../../problem/schema/space.js";
import type { Setup } from "../../problem/setup.js";
import { spaceFor } from "../../problem/spaces/table.js";
import { highestDegree } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import type { Slab } from "./solvers/system.js";

export type PlannedSlab = Slab & { readonly space: Space };
type Time = NonNullable<CheckedProblem["time"]>;
type SlabSpec = Exclude<Time["slabs"], number | undefined>[number];

const DEFAULT_STEPS = 32;
const STEPS_PER_SLAB = 8;

/** About what the plan and the result hold for each step. */
const BYTES_PER_STEP = 4000;

/** Refuses a run whose list of steps alone would not fit into memory. */
function requireSteps({ steps, slabs }: Time): void {
  const inSlabs =
    typeof slabs === "object"
      ? sumOf(slabs.map((slab) => slab.steps ?? STEPS_PER_SLAB))
      : STEPS_PER_SLAB * (slabs ?? 1);
  const count = steps ?? inSlabs;
  const cure = `Lower time.${steps === undefined ? "slabs" : "steps"}. Long steps are stable, and time.degree makes them accurate.`;
  requireMemory(BYTES_PER_STEP * count, `the results of ${grouped(count)} time steps`, cure);
}

/** The slabs with their ends and elements. Equal slabs share the elements as evenly as they can, which all have one length. */
function intervalsOf({ end, steps, slabs }: Time): (SlabSpec & { end: number; steps: number })[] {
  if (typeof slabs !== "object") {
    const all = steps ?? (slabs ? STEPS_PER_SLAB * slabs : DEFAULT_STEPS);
    const count = slabs ?? Math.ceil(all / STEPS_PER_SLAB);
    if (count > all)
      refuse("time.slabs", `${count} slabs cannot share ${all} elements. Use fewer, or raise time.steps.`);
    const edge = (k: number) => Math.round((k * all) / count);
    return tabulate(count, (k) => ({
      end: k === count - 1 ? end : (end * edge(k + 1)) / all,
      steps: edge(k + 1) - edge(k),
    }));
  }
  if (steps !== undefined) refuse("time.steps", "with a list of slabs, each has its own. Leave it out.");
  if ((slabs[slabs.length - 1].end ?? end) !== end)
    refuse(`time.slabs[${slabs.length - 1}].end`, `the last slab ends at time.end. Leave it out.`);
  let start = 0;
  return slabs.map((slab, k) => {
    const next = slabs.findIndex((other, j) => j >= k && (other.end !== undefined || j === slabs.length - 1));
    const limit = slabs[next].end ?? end;
    if (!(limit > start && (limit < end || next === slabs.length - 1)))
      refuse(`time.slabs[${next}].end`, `expected a time between ${short(start)} and ${short(end)}, but got ${limit}.`);
    start = next === k ? limit : start + (limit - start) / (next - k + 1);
    return { ...slab, end: start, steps: slab.steps ?? STEPS_PER_SLAB };
  });
}

/** Plans the slabs of a run. `broken` is the problem's space, if that has seams. */
export function planSlabs(
  { problem, conditions, data }: Setup,
  base: Geometry,
  time: Time,
  broken?: Space,
): { slabs: PlannedSlab[]; warnings: string[] } {
  requireSteps(time);
  const spaces = new Map<string, Space>(broken && [["{}", broken]]);
  const warnings = new Set<string>();
  const given = problem.space ?? {};
  const needs = { components: 1, order: 1, periodic: conditions.periodic, adaptive: false, scope: data.scope };
  let start = 0;
  const slabs = intervalsOf(time).flatMap((slab, k): PlannedSlab[] => {
    if (slab.space && isSpace(given))
      refuse(`time.slabs[${k}].space`, "this changes the options of a space, so describe `space` by those.");
    const spec = isSpace(given) ? given : { ...given, ...slab.space };
    const space = remembered(spaces, JSON.stringify(slab.space ?? {}), () =>
      broken ? bridgedSpace(base, spec) : spaceFor(base, spec, needs),
    );
    for (const warning of space.warnings ?? []) warnings.add(warning);
    const degree = slab.degree ?? time.degree ?? highestDegree(space);
    const stable = 1 / (degree + 1) ** 2;
    const { theta = 0.8 * stable } = time;
    if (degree > 0 && theta > stable)
      warnings.add(
        `time.theta is ${theta}, and for degree ${degree} the scheme is known to be stable only up to ${short(stable, 3)}.`,
      );
    const breaks = subdivide([start, (start = slab.end)], slab.steps);
    // Piecewise constants in time jump after each element. Jumps are only possible between slabs, so each element becomes one.
    const parts = degree > 0 ? [breaks] : tabulate(slab.steps, (i) => breaks.slice(i, i + 2));
    return parts.map((own, i) => ({
      space,
      basis: openBasis(
        degree,
        own.map((at) => ({ at, multiplicity: 1 })),
      ),
      theta,
      strong: k + i === 0 && time.initialValue === "strong",
    }));
  });
  return { slabs, warnings: [...warnings] };
}
