// All that holds the solution on one space: Dirichlet data, and the restraints that are linear conditions.
import { largestSize } from "../../base/arrays.js";
import { refuse, unsupported } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { type Constraints, constraintsOf } from "../../forms/dirichlet.js";
import type { Workspace } from "../../kernels/workspace.js";
import { Elimination } from "../../linalg/elimination.js";
import type { CoupledConstraints } from "../../solvers/changeOfBasis.js";
import type { Space } from "../../spaces/space.js";
import type { Setup } from "../setup.js";
import { nodalSlipRestraints } from "./nodalSlip.js";
import type { Restraint } from "./restraint.js";
import { spotRestraints } from "./spots.js";
import { tieRestraint } from "./tiedParts.js";

export interface Supports extends CoupledConstraints {
  readonly restraints: readonly Restraint[];
  /** The restraints' conditions, if there are any. */
  readonly elimination?: Elimination;
  readonly warnings: readonly string[];
}

/** Constraints from the value of each fixed dof. */
export function constraintsFrom(fixed: ReadonlyMap<number, number>): Constraints {
  const dofs = Int32Array.from(fixed.keys()).sort();
  return { dofs, values: Float64Array.from(dofs, (dof) => fixed.get(dof) as number) };
}

export function valuesByDof({ dofs, values }: Constraints): Map<number, number> {
  return new Map(Array.from(dofs, (dof, k) => [dof, values[k]]));
}

export function* supportsOn(ws: Workspace, { conditions, quadrature, scheme }: Setup, space: Space): Steps<Supports> {
  const dirichlet = yield* constraintsOf(ws, space, conditions.essential, quadrature);
  const slips = space.nodal ? conditions.natural.filter((condition) => condition.slips) : [];
  const spots = conditions.spots.filter(({ values }) => values);
  const [first] = [...conditions.tied, ...spots];
  if (!first && slips.length === 0) return { ...dirichlet, restraints: [], warnings: [] };
  if (scheme?.solve)
    unsupported(
      `boundary[${first?.index}]`,
      "this method takes neither periodic parts nor supports at points or edges. Use Galerkin's, or splines.",
    );

  const fixed = valuesByDof(dirichlet);
  const restraints = slips.length > 0 ? yield* nodalSlipRestraints(ws, space, slips) : [];
  for (const parts of conditions.tied) restraints.push(yield* tieRestraint(ws, space, parts));
  for (const spot of spots)
    restraints.push(...(yield* spotRestraints(ws, space, spot, spot.values ?? [], (dof) => fixed.has(dof))));

  const elimination = new Elimination(fixed);
  const targets = restraints.flatMap((own) => (own.kind === "point" ? own.conditions.map(({ value }) => value) : []));
  const size = Math.max(largestSize(dirichlet.values), largestSize(targets));
  const warnings: string[] = [];
  for (const { index, kind, conditions: own } of restraints) {
    const misses = own.flatMap((condition) => elimination.add(condition) ?? []);
    if (kind === "point" && largestSize(misses) > 0.01 * size)
      refuse(`boundary[${index}]`, "other conditions hold this point already, at another value. Remove one of them.");
    if ((kind === "point" || kind === "edge") && misses.length === own.length)
      warnings.push(`boundary[${index}] has no effect on one ${kind}: other conditions hold it already.`);
  }
  const { basis, fixed: all } = elimination.solved(space.dofs);
  return { ...constraintsFrom(all), basis, restraints, elimination, warnings };
}
