// The solution of a run on slabs, as fields.
import { KnotspanError } from "../../base/errors.js";
import { short } from "../../base/wording.js";
import type { Data } from "../../forms/data.js";
import { Field, type Past, type Quantities } from "../../forms/field.js";
import { constant } from "../../formula/expression.js";
import { mapValue } from "../../formula/value.js";
import { basisRange, evaluationRows } from "../../geometry/basis.js";
import type { SpaceTimeGeometry } from "../../geometry/cylinder.js";
import { withWorkspace, type Workspace } from "../../kernels/workspace.js";
import { axpy, part } from "../../linalg/vector.js";
import { slabSpace } from "../../spaces/slab/space.js";
import type { Space } from "../../spaces/space.js";
import type { PlannedSlab } from "./plan.js";
import { atTime } from "./separation.js";

/** The parameters in space, and the quantities in space and time. */
export interface Names {
  readonly data: Data;
  readonly quantities?: Quantities;
}

/** A function in space, with the parameters and quantities of one time. */
export function fieldAt({ data, quantities }: Names, space: Space, coefficients: Float64Array, time: number): Field {
  const now: Quantities = (value) =>
    Object.fromEntries(
      Object.entries(quantities?.(value) ?? {}).map(([name, own]) => [
        name,
        mapValue(own, (entry) => atTime(entry, space.geometry.physicalDimension, time)),
      ]),
    );
  return new Field(space, coefficients, data.with({ t: constant(time) }), now);
}

export function sliceAt(
  ws: Workspace,
  names: Names,
  { space, basis }: PlannedSlab,
  u: Float64Array,
  time: number,
): Field {
  const [{ first, values }] = evaluationRows(basis, [basis.degree > 0 ? time : time * (1 - 1e-14)]);
  const slice = ws.doubles(space.size);
  for (const [i, value] of values.entries()) axpy(ws, value, ws.inside(part(u, first + i, space.size)), slice);
  return fieldAt(names, space, slice.slice(), time);
}

/** `data` is on the cylinder. The end of a slab belongs to it, as for probes. */
export function pastOf(
  data: Data,
  names: Names,
  slabs: readonly PlannedSlab[],
  solved?: readonly Float64Array[],
): Past {
  const geometry = data.geometry as SpaceTimeGeometry;
  const slabAt = (time: number) => {
    const k = slabs.findIndex(({ basis }) => time <= basisRange(basis)[1] * (1 + 1e-12));
    if (!(time >= 0 && k >= 0))
      throw new KnotspanError("outside-domain", `the time ${short(time)} is not between 0 and ${short(geometry.end)}.`);
    if (solved) return { slab: slabs[k], u: solved[k] };
    throw new KnotspanError(
      "invalid-argument",
      "This run is too large to keep, or spread over processes, so its field has only the last time. Leave out the time, or use probes or the option onStep.",
    );
  };
  let last: Field | undefined;
  return {
    around(time) {
      const { slab, u } = slabAt(time);
      if (last?.coefficients !== u)
        last = new Field(slabSpace(geometry, slab.space, slab.basis), u, data, names.quantities);
      return last;
    },
    slice(time) {
      const { slab, u } = slabAt(time);
      return withWorkspace({}, (ws) => sliceAt(ws, names, slab, u, Math.min(time, basisRange(slab.basis)[1])));
    },
  };
}
