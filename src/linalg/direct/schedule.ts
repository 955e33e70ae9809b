import { tabulate } from "../../base/arrays.js";
import type { Front } from "./analysis.js";

/** A list of fronts that one lane factorises in order, with their update matrices on two stacks. */
interface Shift {
  readonly fronts: Front[];
  /** For each front, which stack holds its update matrix and where. */
  readonly updates: Map<Front, { stack: number; offset: number }>;
  /** The doubles that each stack needs. */
  readonly room: number[];
}

/** Lists trees children first. A front and its children use different stacks, so no update matrix is ever moved. */
function shiftOf(roots: readonly Front[], included: (front: Front) => boolean): Shift {
  const shift: Shift = { fronts: [], updates: new Map(), room: [0, 0] };
  const top = [0, 0];
  for (const root of roots.filter(included)) {
    for (const path = [{ front: root, next: 0, mark: top[1] }]; path.length > 0;) {
      const step = path[path.length - 1];
      const stack = (path.length - 1) % 2;
      const child = step.front.children[step.next++];
      if (child) {
        if (included(child)) path.push({ front: child, next: 0, mark: top[stack] });
        continue;
      }
      shift.fronts.push(step.front);
      shift.updates.set(step.front, { stack, offset: top[stack] });
      top[stack] += (step.front.rows.length - step.front.pivots) ** 2;
      shift.room[stack] = Math.max(shift.room[stack], top[stack]);
      top[1 - stack] = step.mark;
      path.pop();
    }
  }
  return shift;
}

/**
 * Shares an elimination tree among lanes: each gets whole subtrees of about equal work. The fronts above those are
 * left for all lanes together.
 */
export function schedule(roots: readonly Front[], lanes: number): { subtrees: Shift[]; top: Shift } {
  const above = new Set<Front>();
  for (let trees = [...roots]; ;) {
    trees.sort((a, b) => b.treeOperations - a.treeOperations);
    const shares = tabulate(lanes, () => ({ work: 0, roots: [] as Front[] }));
    for (const tree of trees) {
      const least = shares.reduce((a, b) => (b.work < a.work ? b : a));
      least.work += tree.treeOperations;
      least.roots.push(tree);
    }
    const works = shares.map((share) => share.work);
    if (Math.max(...works) <= 1.1 * Math.min(...works) || above.size > 16 * lanes) {
      return {
        subtrees: shares.map((share) => shiftOf(share.roots, () => true)),
        top: shiftOf(roots, (front) => above.has(front)),
      };
    }
    above.add(trees[0]);
    trees = [...trees.slice(1), ...trees[0].children];
  }
}
