// Batches of cells. Values are stored as [last factor, ..., first factor, cell], so the kernels run along the cells
// and the factors of a box are contracted one at a time.
import { productOf, sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { CellBlock, CellDofs, LocalBasis } from "../../spaces/blocks.js";
import { cellsOf, localSize } from "../../spaces/functions.js";
import { type Band, evaluationBand, tabulateLocal } from "../bands.js";
import { packed, planStages, type Route, runStage } from "../contraction.js";
import { inputGroups, type Job, withinFactor } from "../job.js";
import type { Term } from "../terms.js";

/** The number of points in a batch. */
const BATCH = 2048;

/** The record of some functions that the cell kernels read. */
export function functionsRecord(ws: Workspace, functions: CellDofs): number {
  const { dofStart, dofs, extraction } = functions;
  const arrays = [dofStart, dofs, extraction?.rows, extraction?.values].map((array) =>
    array ? address(ws.borrow(array)) : 0,
  );
  return address(ws.copy(Int32Array.of(localSize(functions), ...arrays)));
}

function tablesFor(
  factors: readonly LocalBasis[],
  bands: readonly Band[],
  { test, trial }: Pick<Term, "test" | "trial">,
): number[] {
  return factors.map(({ dimension }, k) => {
    const first = sumOf(factors.slice(0, k).map((factor) => factor.dimension));
    return bands[k].table(withinFactor(test, first, dimension), withinFactor(trial, first, dimension));
  });
}

interface Arrays {
  readonly at: number;
  readonly array: number;
}

/** Applies one band per factor to arrays with `sizes` entries per factor and cell. */
function factorwise(
  ws: Workspace,
  bands: readonly Band[],
  sizes: readonly number[],
  routes: readonly Route[],
  batch: number,
) {
  const stages = planStages(ws, routes, bands.length);
  const below = bands.map((_, k) => productOf(bands.slice(0, k).map(({ rows }) => rows)));
  const above = bands.map((_, k) => productOf(sizes.slice(k + 1)));
  const between = stages.slice(0, -1).map((stage, k) => {
    const array = batch * below[k + 1] * above[k];
    return { at: address(ws.rawDoubles(stage.length * array)), array };
  });
  const layouts = bands.map(({ layout, rows }) => ({ layout: address(layout), count: rows }));
  return (cells: number, input: Arrays, output: Arrays) => {
    for (const [k, stage] of stages.entries()) {
      const from = between[k - 1] ?? input;
      const to = between[k] ?? output;
      const columns = cells * below[k];
      runStage(
        ws.kernels,
        stage,
        layouts[k],
        above[k],
        columns,
        packed(from.at, from.array, sizes[k], columns),
        packed(to.at, to.array, bands[k].rows, columns),
      );
    }
  };
}

/** The receiver of a sweep: how the program's outputs are integrated, and where they go. */
export interface CellTarget {
  /** For each factor, from its points to its functions or pairs of functions. */
  readonly bands: readonly Band[];
  targetOf(term: Term): number;
  /** Takes the local values [row, cell] of one target on `count` cells, which are those from `first` on of the region. */
  accept(target: number, first: number, count: number, cells: number, values: Float64Array): void;
}

export function sweepCells(
  outer: Workspace,
  block: CellBlock,
  physicalDimension: number,
  job: Job,
  target: CellTarget,
): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    const { program, terms, rules, region } = job;
    const cells = ws.inside(cellsOf(block, region));
    const counts = rules.map(({ weights }) => weights.length);
    // With an odd multiple of 16, the values of one cell, which lie a batch apart, fall into different cache sets.
    const size = Math.min(cells.length, 16 * (Math.max(0, Math.floor(BATCH / 16 / productOf(counts)) - 1) | 1));
    const batch = program.batch(ws, size * productOf(counts));
    const slots = { at: address(batch.slots), array: batch.stride };

    const evaluations = inputGroups(job).map(({ field, slots: inputs }) => {
      const { functions } = field ? (field.space.blocks[region.block] as CellBlock) : block.map;
      const coefficients = ws.borrow(field?.coefficients ?? block.map.net);
      const components = field?.space.components ?? physicalDimension + Number(block.map.rational);
      const bands = functions.factors.map((factor, k) => evaluationBand(ws, tabulateLocal(factor, rules[k])));
      const routes = inputs.map(([slot, test]) => ({
        source: test.component,
        target: slot,
        tables: tablesFor(functions.factors, bands, { test }),
      }));
      const evaluate = factorwise(
        ws,
        bands,
        functions.factors.map((factor) => factor.size),
        routes,
        size,
      );
      const record = functionsRecord(ws, functions);
      const array = size * localSize(functions);
      const local = address(ws.rawDoubles(components * array));
      const work = address(ws.rawDoubles(localSize(functions)));
      const used = [...new Set(routes.map(({ source }) => source))];
      return (list: number, count: number) => {
        for (const c of used)
          ws.kernels.gatherCells(
            count,
            list,
            record,
            address(coefficients, (c * coefficients.length) / components),
            local + 8 * c * array,
            work,
          );
        evaluate(count, { at: local, array }, slots);
      };
    });

    const targets = [...new Set(terms.map(target.targetOf))];
    const routes = terms.map((term, k) => ({
      source: program.outputSlots[k],
      target: targets.indexOf(target.targetOf(term)),
      tables: tablesFor(block.functions.factors, target.bands, term),
    }));
    const integrate = factorwise(ws, target.bands, counts, routes, size);
    const array = size * productOf(target.bands.map(({ rows }) => rows));
    const results = ws.rawDoubles(targets.length * array);

    for (let first = 0, batches = 0; first < cells.length; first += size) {
      const count = Math.min(size, cells.length - first);
      const list = address(cells, first);
      for (const evaluate of evaluations) evaluate(list, count);
      batch.run(ws.kernels, count * productOf(counts));
      integrate(count, slots, { at: address(results), array });
      for (const [k, number] of targets.entries())
        target.accept(number, first, count, list, results.subarray(k * array));
      if (++batches % 32 === 0) yield { stage: "assemble", fraction: first / cells.length };
    }
  });
}
