// The rows of a matrix on torn vectors that touch the patches of this process, and the entries that they need of others.
import { remembered } from "../../base/arrays.js";
import { type Communicator, type Message, total } from "../../kernels/communicator.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dot, gather } from "../../linalg/vector.js";
import type { Row } from "./tearing.js";

export interface Halo {
  /** The numbers of the rows that are kept. */
  readonly rows: readonly number[];
  /** Brings the neighbours' entries of a torn vector. */
  fetch(torn: Float64Array): void;
  /** The inner product over all processes, of vectors with an entry for each kept row. */
  inner(x: Float64Array, y: Float64Array): number;
}

export function haloOf(
  ws: Workspace,
  communicator: Communicator,
  rows: readonly Row[],
  ownerOf: (entry: number) => number,
): Halo {
  const { rank } = communicator;
  const counted: number[] = [];
  const shared: number[] = [];
  const outgoing = new Map<number, Set<number>>();
  const incoming = new Map<number, Set<number>>();
  for (const [index, row] of rows.entries()) {
    const owners = row.map(([entry]) => ownerOf(entry));
    if (!owners.includes(rank)) continue;
    (owners[0] === rank ? counted : shared).push(index);
    for (const other of owners.filter((owner) => owner !== rank)) {
      for (const [k, [entry]] of row.entries())
        if (owners[k] === rank || owners[k] === other)
          remembered(owners[k] === rank ? outgoing : incoming, other, () => new Set()).add(entry);
    }
  }
  const [sent, received] = [outgoing, incoming].map((lists) =>
    [...lists].map(([other, entries]): Message & { entries: Int32Array } => ({
      rank: other,
      entries: ws.copy(Int32Array.from(entries).sort()),
      values: ws.rawDoubles(entries.size),
    })),
  );
  return {
    rows: [...counted, ...shared],
    fetch(torn) {
      for (const { entries, values } of sent) gather(ws, entries, torn, values);
      communicator.exchange(sent, received);
      for (const { entries, values } of received) for (let k = 0; k < entries.length; k++) torn[entries[k]] = values[k];
    },
    inner: (x, y) => total(communicator, dot(ws, x.subarray(0, counted.length), y)),
  };
}
