// Which process works on which patch.
import { productOf } from "../../base/arrays.js";
import { netSizes } from "../../geometry/patch.js";
import type { Space } from "../../spaces/space.js";

/**
 * The owner of each block. Each process gets consecutive blocks, which keeps neighbours together, such that the largest number of
 * functions on one process is least.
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
