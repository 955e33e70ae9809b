/** The processes that share a computation. Each runs the same code, and makes the same calls in the same order. */
export interface Communicator {
  /** The number of this process, from 0. */
  readonly rank: number;
  readonly size: number;
  /** Replaces each entry by its sum over all processes, as `MPI_Allreduce` does in place. The array is in a workspace. */
  sum(values: Float64Array): void;
}

/** One process, whose threads share its memory. */
export const IN_PROCESS: Communicator = { rank: 0, size: 1, sum() {} };
