// The total flux or force on each Dirichlet condition.
import { tabulate } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { integralsOf } from "../forms/assemble.js";
import { traceDofs } from "../forms/dirichlet.js";
import type { Field, Numeric } from "../forms/field.js";
import { ONE, sub, ZERO } from "../formula/expression.js";
import { functionValue } from "../formula/frame.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Setup } from "./setup.js";

/**
 * The reactions, in the order of the conditions. Where coefficients are fixed, a reaction is the sum of their residuals, and a
 * dof on several conditions is shared equally among them. For a weak condition it is its terms, tested with 1.
 */
export function* reactionsOf(
  ws: Workspace,
  { conditions, equation, quadrature }: Setup,
  field: Field,
  residual: Float64Array,
): Steps<Numeric[]> {
  const { space } = field;
  const { components, size } = space;
  const lists = conditions.essential.map((condition) => new Set(traceDofs(space, condition)));
  const sharers = new Uint16Array(space.dofs);
  for (const list of lists) for (const dof of list) sharers[dof]++;
  // The initial condition comes last, and has no reaction.
  const reactions = lists.slice(0, equation.start && -1).map((list, k) => {
    const total = tabulate(components, () => 0);
    for (const dof of list)
      total[Math.floor(dof / size)] += (residual[dof] * (space.unity?.[dof % size] ?? 1)) / sharers[dof];
    return { index: conditions.essential[k].index ?? k, total };
  });
  const u = functionValue(field, components);
  const units = tabulate(components, (c) =>
    components > 1 ? tabulate(components, (i) => (i === c ? ONE : ZERO)) : ONE,
  );
  for (const { imposes, facets, form, load } of conditions.natural) {
    if (!imposes) continue;
    const terms = units.map((v) => sub(load(v), form(u, v)));
    const total = yield* integralsOf(ws, space, terms, space.boundary(facets), quadrature);
    reactions.push({ index: imposes.index ?? 0, total });
  }
  return reactions.sort((a, b) => a.index - b.index).map(({ total }) => (components === 1 ? total[0] : total));
}
