import fc from "fast-check";
import { randomNumbers, tabulate } from "../../src/base/arrays.js";
import { field, type Space } from "../../src/index.js";

/** A function that runs a check on so many streams of random numbers, which all follow from one seed. */
export const streamsFrom = (seed: number) => (numRuns: number, check: (random: () => number) => void) =>
  fc.assert(
    fc.property(fc.nat(), (own) => check(randomNumbers(own))),
    { seed, numRuns },
  );

export const pick = <T>(random: () => number, items: readonly T[]) => items[Math.floor(random() * items.length)];

export const randomField = (space: Space, random: () => number) => field(space, tabulate(space.dofs, random));
