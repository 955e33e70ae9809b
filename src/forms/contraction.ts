// Plans for sum factorisation: many tensor products of band matrices, applied one factor at a time.
import { remembered } from "../base/arrays.js";
import type { Kernels } from "../kernels/module.js";
import { address, type Workspace } from "../kernels/workspace.js";

/** Add to array `target` the array `source`, contracted with one table in each stage. */
export interface Route {
  readonly source: number;
  readonly target: number;
  readonly tables: readonly number[];
}

/** One call of the kernel `contract`, which makes array `output` of its stage. */
export interface Contraction {
  readonly output: number;
  readonly termCount: number;
  readonly terms: number;
}

/**
 * The contractions of each stage. Routes that go on alike are added up as early as they can be, and equal
 * intermediate results are computed once. The outputs of the last stage are the targets.
 */
export function planStages(ws: Workspace, routes: readonly Route[], count: number): Contraction[][] {
  const stages: { output: number; terms: number[] }[][] = [];
  for (let stage = 0; stage < count; stage++) {
    const groups = new Map<string, Route[]>();
    for (const route of routes) remembered(groups, `${route.target} ${route.tables.slice(1)}`, () => []).push(route);
    const made = new Map<string, { output: number; terms: number[] }>();
    const last = stage === count - 1;
    routes = [...groups.values()].map((group) => {
      const terms = group.flatMap((route) => [route.tables[0], route.source]);
      const { target, tables } = group[0];
      const { output } = remembered(made, last ? `${target}` : `${terms}`, () => ({
        output: last ? target : made.size,
        terms,
      }));
      return { source: output, target, tables: tables.slice(1) };
    });
    stages.push([...made.values()]);
  }
  const table = ws.copy(Int32Array.from(stages.flat().flatMap(({ terms }) => terms)));
  let used = 0;
  return stages.map((stage) =>
    stage.map(({ output, terms }) => ({
      output,
      termCount: terms.length / 2,
      terms: address(table, (used += terms.length) - terms.length),
    })),
  );
}

/** Arrays of the shape [batch, row, column] in the heap: their address, and the steps between them in doubles. */
export interface Strided {
  readonly at: number;
  readonly array: number;
  readonly batch: number;
  readonly row: number;
  readonly column: number;
}

/** Arrays of this many rows and columns without gaps. */
export function packed(at: number, array: number, rows: number, columns: number): Strided {
  return { at, array, batch: rows * columns, row: columns, column: 1 };
}

/** The rows of a band to apply. The input starts at column `low` of the band. */
interface Rows {
  readonly layout: number;
  readonly count: number;
  readonly low?: number;
  readonly high?: number;
}

/** Runs contractions. The columns of the input must be adjacent. */
export function runStage(
  kernels: Kernels,
  stage: readonly Contraction[],
  rows: Rows,
  batches: number,
  columns: number,
  input: Strided,
  out: Strided,
  add = false,
): void {
  const { layout, count, low = 0, high = 2 ** 30 } = rows;
  for (const { output, termCount, terms } of stage) {
    // prettier-ignore
    kernels.contract(
      count, layout, low, high, termCount, terms, columns, batches, input.at, input.array, input.row, input.batch,
      out.at + 8 * output * out.array, out.row, out.column, out.batch, Number(add),
    );
  }
}
