// The primal-dual active set method (Hintermüller, Ito and Kunisch 2002).
import { largestSize } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import { type LoopWords, OuterLoop } from "../../../linalg/outerLoop.js";
import { LEAST_SLACK } from "./blocks.js";

/** Bounds on some values. They are infinite where there is none. */
export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 where the value is held at its upper bound, -1 at its lower, and else 0. */
  readonly sides: Int8Array;
}

/** The bounded values, and the Lagrange multipliers of the active ones, as forces that are positive upwards. */
interface Response {
  readonly values: Float64Array;
  readonly forces: Float64Array;
}

/** The changes of the active set that a solution calls for. Violations at the level of rounding are ignored. */
function changesOf(box: Box, { values, forces }: Response): { index: number; side: number }[] {
  const margin = 1e-9 * largestSize(values);
  const pull = 1e-9 * largestSize(forces);
  const changes = [];
  for (let index = 0; index < values.length; index++) {
    const held = box.sides[index];
    const low = box.lower[index];
    const high = box.upper[index];
    const beyond = Number(values[index] > high + margin) - Number(values[index] < low - margin);
    const isReleased = held * forces[index] < -pull && low < high;
    const kept = isReleased ? 0 : held;
    const side = held === 0 ? beyond : kept;
    if (side !== held) changes.push({ index, side });
  }
  return changes;
}

/** The size of an active set, and a key by which it is recognised if it comes again. */
function summaryOf(sides: Int8Array): { size: number; key: string } {
  let size = 0;
  let hash = 0;
  for (const side of sides) {
    size += Math.abs(side);
    hash = (Math.imul(hash, 1_000_003) + side + 1) | 0;
  }
  return { size, key: `${size} ${hash}` };
}

const WORDS: LoopWords = {
  name: "The active set",
  stage: "active set",
  figures: "sizes",
  cure: "Or start on a coarser mesh with equation.levels. The bounds may also leave no solution.",
};

/**
 * The primal-dual active set iteration. `solve` holds the active values at their bounds, and the sides of the box are updated
 * until they no longer change. Returns the size of the active set in each step.
 *
 * Without an M-matrix the sets can cycle. They then change one entry at a time, until fewer changes are called for than ever
 * before (Júdice and Pires 1994). That finds bounds on derivatives only slowly, so those start as penalties with a `slack`, which
 * shrinks as the sets settle (Hintermüller and Kunisch 2006).
 */
export function* activeSets(
  box: Box,
  solve: (slack: number) => Steps<Response>,
  slack: number,
  maxIterations = 100,
): Steps<number[]> {
  const loop = new OuterLoop(WORDS, maxIterations);
  const sizes = loop.figures;
  const seen = new Set<string>();
  let isCycling = false;
  let fewestChanges = Infinity;
  let triesAtSlack = 0;
  for (;;) {
    const { size, key } = summaryOf(box.sides);
    const changes = changesOf(box, yield* loop.solve(solve(slack)));
    sizes.push(size);
    if (slack > LEAST_SLACK) {
      const hasSettled = changes.length <= size / 10 || ++triesAtSlack >= 4;
      if (hasSettled) {
        const wasRightAtOnce = changes.length === 0 && triesAtSlack === 0;
        slack = Math.max(LEAST_SLACK, slack / (wasRightAtOnce ? 1e4 : 5));
        triesAtSlack = 0;
      }
    } else if (changes.length === 0) return sizes;
    else {
      isCycling = changes.length >= fewestChanges && (isCycling || seen.has(key));
      fewestChanges = Math.min(fewestChanges, changes.length);
      seen.add(key);
    }
    for (const { index, side } of isCycling ? changes.slice(0, 1) : changes) box.sides[index] = side;
  }
}
