/** @internal Values that go to another process, or room for those that come from it. They are in a workspace. */
export interface Message {
  readonly rank: number;
  readonly values: Float64Array;
}

/** The processes that share a computation. Each runs the same code, and makes the same calls in the same order. */
export interface Communicator {
  /** The number of this process, from 0. */
  readonly rank: number;
  readonly size: number;
  /** @internal Replaces each entry by its sum over all processes. */
  sum(values: Float64Array): void;
  /** @internal Sends and receives all at once. Messages between two processes keep their order. */
  exchange(sent: readonly Message[], received: readonly Message[]): void;
}

/** One process, whose threads share its memory. It has no one to exchange with. */
export const IN_PROCESS: Communicator = { rank: 0, size: 1, sum() {}, exchange() {} };

/** The sum of a number over all processes. */
export function total(communicator: Communicator, value: number): number {
  const values = Float64Array.of(value);
  communicator.sum(values);
  return values[0];
}

/** A number from each process, by rank. */
export function gathered(communicator: Communicator, value: number): Float64Array {
  const values = new Float64Array(communicator.size).fill(value, communicator.rank, communicator.rank + 1);
  communicator.sum(values);
  return values;
}
