import { knotSpan } from "../geometry/basis.js";
import type { Block, Rule } from "../spaces/blocks.js";

/** Moves the points of rules by `share` of the way to the middle of their element, and so off any line where the map is singular. */
export function nudgedRules(block: Block, rules: readonly Rule[], share: number): Rule[] {
  const middle = (k: number, x: number) => {
    if (block.kind === "cells") return 1 / (block.functions.factors[k].dimension + 1);
    const span = knotSpan(block.bases[k], x);
    return (block.bases[k].knots[span] + block.bases[k].knots[span + 1]) / 2;
  };
  return rules.map(({ points, weights }, k) => ({
    points: points.map((x) => x + share * (middle(k, x) - x)),
    weights,
  }));
}
