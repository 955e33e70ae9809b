// Which of many boxes pass a test, such as that of meeting a given one.
import { largest, smallest } from "../base/arrays.js";
import { type BoundingBox, boxAround } from "./box.js";

interface TreeNode {
  readonly bounds: BoundingBox;
  /** The numbers of the boxes in a leaf, and else the two halves. */
  readonly items?: readonly number[];
  readonly halves?: readonly TreeNode[];
}

const LEAF_SIZE = 8;

function meet(a: BoundingBox, b: BoundingBox, margin: number): boolean {
  for (let k = 0; k < a.min.length; k++) if (a.min[k] > b.max[k] + margin || b.min[k] > a.max[k] + margin) return false;
  return true;
}

/** Splits at the median of the centres, in the direction in which those spread most. */
function nodeOf(boxes: readonly BoundingBox[], items: number[]): TreeNode {
  if (items.length <= LEAF_SIZE)
    return { items, bounds: boxAround(items.flatMap((item) => [boxes[item].min, boxes[item].max])) };
  const centre = (item: number, k: number) => boxes[item].min[k] + boxes[item].max[k];
  const spreads = boxes[items[0]].min.map((_, k) => {
    const centres = items.map((item) => centre(item, k));
    return largest(centres) - smallest(centres);
  });
  const axis = spreads.indexOf(largest(spreads));
  items.sort((a, b) => centre(a, axis) - centre(b, axis));
  const halves = [items.slice(0, items.length >> 1), items.slice(items.length >> 1)].map((half) => nodeOf(boxes, half));
  return { halves, bounds: boxAround(halves.flatMap(({ bounds }) => [bounds.min, bounds.max])) };
}

/** Gives the numbers of the boxes that pass a test. A box around one that passes must pass too. */
export type BoxTree = (passes: (box: BoundingBox) => boolean) => number[];

/** There must be at least one box. */
export function boxTree(boxes: readonly BoundingBox[]): BoxTree {
  const root = nodeOf(boxes, [...boxes.keys()]);
  return (passes) => {
    const found: number[] = [];
    const pending = [root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (!passes(node.bounds)) continue;
      pending.push(...(node.halves ?? []));
      for (const item of node.items ?? []) if (passes(boxes[item])) found.push(item);
    }
    return found;
  };
}

/** A function that gives the numbers of the boxes that come within `margin` of a box. There must be at least one. */
export function boxSearch(boxes: readonly BoundingBox[]): (box: BoundingBox, margin: number) => number[] {
  const search = boxTree(boxes);
  return (box, margin) => search((other) => meet(other, box, margin));
}
