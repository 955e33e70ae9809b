// Interpolation in spaces whose coefficients are values at nodes.
import type { Steps } from "../base/steps.js";
import type { Expr } from "../formula/expression.js";
import type { Workspace } from "../kernels/workspace.js";
import type { CellBlock, Region } from "../spaces/blocks.js";
import { cellsOf } from "../spaces/functions.js";
import { pointRule } from "../spaces/gauss.js";
import { interior, type Space } from "../spaces/space.js";
import { samplesOf } from "./assemble.js";

/** Visits the value of each expression at each node of some regions, once for every cell that has the node. */
export function* visitNodalValues(
  ws: Workspace,
  space: Space,
  exprs: readonly Expr[],
  regions: readonly Region[],
  visit: (component: number, node: number, value: number) => void,
): Steps<void> {
  const { nodes = [], dimension } = (space.blocks[0] as CellBlock).functions.factors[0];
  const locals = regions.map(({ face }) => [...nodes.keys()].filter((a) => face === undefined || nodes[a][face] === 0));
  const sampled = regions.map((region, k) => ({
    ...region,
    rules: [
      pointRule(
        locals[k].flatMap((a) => nodes[a].slice(1)),
        dimension,
      ),
    ],
  }));
  for (const [k, samples] of (yield* samplesOf(ws, space, exprs, sampled)).entries()) {
    const block = space.blocks[regions[k].block] as CellBlock;
    const { dofs, dofStart } = block.functions;
    const cells = cellsOf(block, regions[k]);
    for (const [c, values] of samples.entries())
      for (let i = 0, at = 0; i < cells.length; i++)
        for (const a of locals[k]) visit(c, dofs[dofStart[cells[i]] + a], values[at++]);
  }
}

/** The coefficients of the function with the values of some expressions at the nodes, and no bubbles. */
export function* interpolantOf(ws: Workspace, space: Space, components: readonly Expr[]): Steps<Float64Array> {
  const coefficients = new Float64Array(components.length * space.size);
  yield* visitNodalValues(
    ws,
    space,
    components,
    interior(space),
    (c, node, value) => (coefficients[c * space.size + node] = value),
  );
  return coefficients;
}
