// The primal-dual active set method (Hintermüller, Ito and Kunisch 2002).
import { largestSize } from "../../../base/arrays.js";
import { KnotspanError } from "../../../base/errors.js";
import { inStage, type Steps } from "../../../base/steps.js";
import { historyText } from "../../../base/wording.js";
import { LEAST_SLACK } from "./blocks.js";

/** Bounds on some values. They are infinite where there is none. */
export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 where the value is held at its upper bound, -1 at its lower, and else 0. */
  readonly sides: Int8Array;
}

/** The values of a box, and the forces with which those that are held push upwards. */
interface Response {
  readonly values: Float64Array;
  readonly forces: Float64Array;
}

/** The changes that a response asks for. Rounding alone asks for none. */
function changesOf(box: Box, { values, forces }: Response): { index: number; side: number }[] {
  const [play, pull] = [1e-9 * largestSize(values), 1e-9 * largestSize(forces)];
  const changes = [];
  for (let index = 0; index < values.length; index++) {
    const [held, low, high] = [box.sides[index], box.lower[index], box.upper[index]];
    const beyond = Number(values[index] > high + play) - Number(values[index] < low - play);
    const side = held === 0 ? beyond : held * forces[index] < -pull && low < high ? 0 : held;
    if (side !== held) changes.push({ index, side });
  }
  return changes;
}

/**
 * Changes the sides of the box until `solve`, which holds them, asks for no change, and gives the size of the active
 * set in each step. Without an M-matrix the sets can cycle. They then change one entry at a time, until fewer changes
 * are asked for than ever before (Júdice and Pires 1994).
 *
 * Bounds on derivatives are found only slowly that way. They start as penalties with a `slack`, which shrinks as the
 * sets settle (Hintermüller and Kunisch 2006).
 */
export function* activeSets(
  box: Box,
  solve: (slack: number) => Steps<Response>,
  slack: number,
  maxIterations = 100,
): Steps<number[]> {
  const [sizes, asked, seen] = [[] as number[], [] as number[], new Set<string>()];
  for (let [cycling, fewest, tries] = [false, Infinity, 0]; ;) {
    let [size, hash] = [0, 0];
    for (const side of box.sides) [size, hash] = [size + Math.abs(side), (Math.imul(hash, 1_000_003) + side + 1) | 0];
    sizes.push(size);
    const changes = changesOf(box, yield* inStage(`active set ${sizes.length}`, solve(slack)));
    if (slack > LEAST_SLACK) {
      const settled = changes.length <= size / 10 || ++tries >= 4;
      if (settled) [slack, tries] = [Math.max(LEAST_SLACK, slack / (changes.length === 0 && tries === 0 ? 1e4 : 5)), 0];
    } else if (changes.length === 0) return sizes;
    else {
      cycling = changes.length >= fewest && (cycling || seen.has(`${size} ${hash}`));
      fewest = Math.min(fewest, changes.length);
      seen.add(`${size} ${hash}`);
    }
    asked.push(changes.length);
    if (sizes.length >= maxIterations) {
      throw new KnotspanError(
        "not-converged",
        `The active set did not settle in ${sizes.length} steps. Its sizes were ${historyText(sizes)}, and the changes asked for ${historyText(asked)}. ` +
          `Raise newton.maxIterations, or start on a coarser mesh with equation.levels. The bounds may also leave no solution.`,
      );
    }
    for (const { index, side } of cycling ? changes.slice(0, 1) : changes) box.sides[index] = side;
  }
}
