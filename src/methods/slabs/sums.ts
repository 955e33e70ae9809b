// The figures of some slabs, in a form in which they add up.
import { sumOf } from "../../base/arrays.js";
import type { Numeric } from "../../forms/field.js";
import { type Communicator, gathered } from "../../kernels/communicator.js";
import { type Finding, merged } from "../../problem/findings.js";
import type { Result } from "../../problem/result.js";

export interface Sums {
  /** Norms and errors are squared. */
  readonly totals: Pick<Result, "elements" | "dofs" | "freeDofs" | "energy" | "norms" | "errors" | "reactions">;
  readonly findings: readonly Finding[];
}

/** The value of a probe, after its place in the problem's list. */
export type Reading = readonly [index: number, value: Numeric];

/** Nested lists and objects with each number changed. `change` also gets the number in the same place of `other`. */
export function mapNumbers<T>(tree: T, change: (value: number, other: number) => number, other: T = tree): T {
  if (typeof tree === "number") return change(tree, other as number) as T;
  const entries = Object.entries(tree as object).map(([key, value]) => [
    key,
    mapNumbers(value, change, (other as Record<string, unknown>)[key] ?? 0),
  ]);
  return (Array.isArray(tree) ? entries.map(([, value]) => value) : Object.fromEntries(entries)) as T;
}

export function added(a: Sums | undefined, b: Sums): Sums {
  if (!a) return b;
  const plus = (x: number, y: number) => x + y;
  // Second derivatives are measured only if all slabs have them.
  const totals =
    a.totals.errors?.h2 === undefined ? mapNumbers(a.totals, plus, b.totals) : mapNumbers(b.totals, plus, a.totals);
  return { totals, findings: merged([...a.findings, ...b.findings]) };
}

/** Plain data from each process, by rank. They travel as the characters of their JSON. */
export function gatheredData<T>(communicator: Communicator, own: T): T[] {
  if (communicator.size === 1) return [own];
  const bytes = new TextEncoder().encode(JSON.stringify(own));
  const lengths = gathered(communicator, bytes.length);
  const startOf = (rank: number) => sumOf(lengths.subarray(0, rank));
  const all = new Float64Array(sumOf(lengths));
  all.set(bytes, startOf(communicator.rank));
  communicator.sum(all);
  return Array.from(lengths, (_, rank) => {
    const text = new TextDecoder().decode(Uint8Array.from(all.subarray(startOf(rank), startOf(rank + 1))));
    return JSON.parse(text) as T;
  });
}
