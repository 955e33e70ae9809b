import { forEachIndex, productOf, remembered, stridesOf, sumOf, tabulate } from "../../base/arrays.js";
import { type CellBlock, degreesOf } from "../blocks.js";
import type { SharedFaces } from "../capabilities.js";
import { centreOf, type Crossing, facingCentre, type Forest, nodeAt, touchesSide, widthOf } from "./forest.js";

/** Whether gradients may jump across the line at a position of index space, in one direction of a patch. */
export type GradientJumps = (patch: number, k: number, position: number) => boolean;

/** Each face between two leaves once, from the side of the smaller one. Block i has the leaves of patch i. */
export function sharedFacesOf(
  forest: Forest,
  blocks: readonly CellBlock[],
  extra: number,
  gradientMayJump: GradientJumps,
): SharedFaces[] {
  const { grid, level, low, leafOf, firstLeaf } = forest;
  const d = grid.dimension;
  const groups = new Map<string, { patch: number; face: number; way: Crossing; part: number[][]; cells: number[][] }>();
  const meet = (node: number, face: number, way: Crossing, centre: readonly number[], key: string) => {
    const other = nodeAt(forest, way.patch, centre, level[node]);
    if (leafOf[other] < 0 || (level[other] === level[node] && (other - node || way.face - face) < 0)) return;
    // The start and the length of the node's face within the other's, in the other's directions.
    const part = tabulate(d, (j) => {
      const own = widthOf(forest, node, way.directions.indexOf(j));
      const width = widthOf(forest, other, j);
      return j === way.face >> 1
        ? [way.face & 1, 0]
        : [(centre[j] - own / 2 - low[other * d + j]) / width, own / width];
    });
    const patch = forest.patch[node];
    const { cells } = remembered(groups, `${patch} ${face} ${key} ${part}`, () => ({
      patch,
      face,
      way,
      part,
      cells: [[], []],
    }));
    cells[0].push(leafOf[node] - firstLeaf[patch]);
    cells[1].push(leafOf[other] - firstLeaf[way.patch]);
  };
  const straight = { directions: tabulate(d, (k) => k), reversed: tabulate(d, () => false) };
  for (const node of forest.leaves) {
    const patch = forest.patch[node];
    for (let face = 0; face < 2 * d; face++) {
      const k = face >> 1;
      const width = widthOf(forest, node, k);
      if (touchesSide(forest, node, face)) {
        for (const [i, way] of grid.crossings[2 * d * patch + face].entries())
          meet(node, face, way, facingCentre(forest, node, way), `${i}`);
      } else if (gradientMayJump(patch, k, low[node * d + k] + (face & 1) * width)) {
        const centre = centreOf(forest, node);
        centre[k] += face & 1 ? width : -width;
        meet(node, face, { ...straight, patch, face: face ^ 1 }, centre, "within");
      }
    }
  }
  return Array.from(groups.values(), ({ patch, face, way, part, cells }) => {
    const rules = blocks[patch].shape.rules(
      degreesOf(blocks[patch]).map((degree) => degree + extra),
      face,
    );
    const facingRules = part.map(([start, length], j) => {
      const k = way.directions.indexOf(j);
      return { ...rules[k], points: rules[k].points.map((x) => start + length * (way.reversed[k] ? 1 - x : x)) };
    });
    const counts = rules.map(({ weights }) => weights.length);
    const strides = stridesOf(facingRules.map(({ weights }) => weights.length));
    const facing = new Int32Array(productOf(counts));
    forEachIndex(counts, (index, flat) => (facing[flat] = sumOf(index.map((i, k) => i * strides[way.directions[k]]))));
    return {
      sides: [
        { block: patch, face, cells: Int32Array.from(cells[0]), rules },
        { block: way.patch, face: way.face, cells: Int32Array.from(cells[1]), rules: facingRules },
      ],
      facing,
    };
  });
}
