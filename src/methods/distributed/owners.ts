// Which process works on which patch.
import { productOf } from "../../base/arrays.js";
import { netSizes } from "../../geometry/patch.js";
import type { Space } from "../../spaces/space.js";

/**
 * Runs of blocks in their order, which keeps neighbours together, with the heaviest run as light as it can be. A block
 * weighs as much as it has functions.
 */
export function ownersOf({ blocks }: Space, ranks: number): Int32Array {
  const weights = blocks.map((block) => (block.kind === "tensor" ? productOf(netSizes(block)) : block.elements.length));
  const fill = (limit: number) => {
    let rank = 0;
    let load = 0;
    return Int32Array.from(weights, (weight, k) => {
      if (load > 0 && (load + weight > limit || weights.length - k < ranks - rank)) {
        rank += 1;
        load = 0;
      }
      load += weight;
      return rank;
    });
  };
  let low = 0;
  let high = weights.reduce((a, b) => a + b);
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if ((fill(middle).at(-1) as number) < ranks) high = middle;
    else low = middle;
  }
  return fill(high);
}
