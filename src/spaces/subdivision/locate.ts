// The cell of a subdivision surface that is nearest to a point.
import { tabulate } from "../../base/arrays.js";
import { bernsteinBasis } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { nearestPatch } from "../../geometry/inversion.js";
import { transformNet } from "../../geometry/net.js";
import type { CellBlock, Location } from "../blocks.js";
import { bezierRows } from "./rules.js";

const BASES = [bernsteinBasis(3), bernsteinBasis(3)];
const EVEN = [0, 1].map(() => bezierRows([1, 1, 1, 1, 1]));

function bezierNet(
  { functions: { dofStart, dofs, extraction }, map }: CellBlock,
  cell: number,
  dimension: number,
): Float64Array {
  const net = new Float64Array(16 * dimension);
  const size = map.net.length / dimension;
  for (let k = 0; k < dimension; k++) {
    for (let i = dofStart[cell]; i < dofStart[cell + 1]; i++) {
      const x = map.net[k * size + dofs[i]];
      if (!extraction) net[16 * k + i - dofStart[cell]] = x;
      else for (let a = 0; a < 16; a++) net[16 * k + a] += x * extraction.values[extraction.rows[i] + a];
    }
  }
  return extraction ? net : transformNet(net, [4, 4], EVEN);
}

/** Returns a function that locates points up to `margin` off the surface. Points within `enough` count as on it. */
export function locator(blocks: readonly CellBlock[], dimension: number, margin: number, enough: number) {
  let boxes: Float64Array[] | undefined;
  const boxesOf = (block: CellBlock) => {
    const own = new Float64Array(2 * dimension * block.elements.length);
    for (let cell = 0, at = 0; cell < block.elements.length; cell++) {
      const net = bezierNet(block, cell, dimension);
      for (const values of tabulate(dimension, (k) => net.subarray(16 * k, 16 * k + 16))) {
        own[at++] = Math.min(...values);
        own[at++] = Math.max(...values);
      }
    }
    return own;
  };
  return (point: Point, reach = margin): Location | undefined => {
    const near: { block: number; cell: number; gap: number }[] = [];
    for (const [block, own] of (boxes ??= blocks.map(boxesOf)).entries()) {
      for (let cell = 0, at = 0; at < own.length; cell++) {
        let square = 0;
        for (let k = 0; k < dimension; k++, at += 2)
          square += Math.max(0, own[at] - point[k], point[k] - own[at + 1]) ** 2;
        if (square <= reach ** 2) near.push({ block, cell, gap: Math.sqrt(square) });
      }
    }
    near.sort((a, b) => a.gap - b.gap);
    const shapeAt = (index: number, least: number) => {
      const { block, cell, gap } = near[index];
      if (gap > least) return undefined;
      return {
        bases: BASES,
        physicalDimension: dimension,
        rational: false,
        net: bezierNet(blocks[block], cell, dimension),
      };
    };
    const found = nearestPatch(near.length, shapeAt, point, reach, enough);
    return found && { block: near[found.index].block, cell: near[found.index].cell, parameter: found.parameter };
  };
}
