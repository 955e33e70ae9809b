import { sequence, sumOf, tabulate } from "../../base/arrays.js";
import { mapProgress, type Steps } from "../../base/steps.js";
import { grouped } from "../../base/wording.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import { isDiagonal, scaleMatrix, selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix, placeBlocks, product, transpose } from "../../linalg/sparseAlgebra.js";
import type { Space, TensorBlock } from "../../spaces/space.js";
import { couplingOf, pairBand } from "../bands.js";
import { packed, runStage } from "../contraction.js";
import type { Couplings, Job } from "../job.js";
import { type ActiveFunctions, activeFunctions, grainOf } from "./functions.js";
import { entryCount, pairsOf, rowLengths, runsOf } from "./pattern.js";
import { paddedRules, rowsTouching, sweepTensor } from "./sweep.js";

/** Doubles that the last contraction makes before they are added to the matrix. */
const TILE = 1 << 14;

/** One job's square on the diagonal of the matrix of all B-splines. */
interface Part {
  readonly job: Job;
  readonly test: ActiveFunctions;
  readonly trial: ActiveFunctions;
  readonly couplings: readonly Int32Array[];
  readonly firstRow: number;
  readonly firstColumn: number;
}

/** Integrates one part, and adds it to the values of `matrix`. */
function fillPart(
  ws: Workspace,
  block: TensorBlock,
  part: Part,
  components: Couplings,
  matrix: SparseMatrix,
): Steps<void> {
  const { job, test, trial, couplings } = part;
  const bands = paddedRules(job.rules).map(({ weights }, k) => pairBand(ws, test.axes[k], trial.axes[k], weights));
  const lastBand = bands[bands.length - 1];
  const [middle, lastPairs] = [pairsOf(couplings.slice(1, -1)), pairsOf(couplings.slice(-1)).table];
  const [middleTable, inner, values] = [
    address(ws.copy(middle.table)),
    address(ws.copy(couplings[0])),
    address(matrix.values),
  ];
  const innerLength = 8 * Math.ceil(bands[0].rows / 8);
  const targets = components.flatMap((list, row) => list.map((column, place) => ({ row, column, place })));
  // Stretches of middle pairs that follow each other in one row of the matrix.
  const stretches: { first: number; count: number }[] = [];
  for (let e = 0; e < middle.table.length; e += 3) {
    if (middle.table[e] === middle.table[e - 3] && middle.table[e + 1] === middle.table[e - 2] + 1)
      stretches[stretches.length - 1].count++;
    else stretches.push({ first: e / 3, count: 1 });
  }
  const widest = innerLength * stretches.reduce((most, { count }) => Math.max(most, count), 1);
  const tileRows = Math.max(8, Math.floor(TILE / widest));
  const tiles = tabulate(ws.lanes(), () => address(ws.rawDoubles(tileRows * widest)));
  const [slabLayout, slabPairs] = [ws.rawInts(3 * lastBand.rows), ws.rawInts(3 * lastBand.rows)];
  const [layoutAt, pairsAt, rowStart] = [
    address(slabLayout),
    address(slabPairs),
    address(matrix.rowStart, part.firstRow),
  ];

  return sweepTensor(ws, block, job, {
    bands,
    innerLength,
    grain: grainOf(test.axes),
    targetOf: (term) =>
      targets.findIndex(({ row, column }) => row === term.test.component && column === term.trial?.component),
    finishSlab(stage, low, high, input) {
      const touching = rowsTouching(lastBand, low, high);
      for (const [i, row] of touching.entries()) {
        for (let k = 0; k < 3; k++) {
          slabLayout[3 * i + k] = lastBand.layout[3 * row + k];
          slabPairs[3 * i + k] = lastPairs[3 * row + k];
        }
      }
      const shares = Math.ceil(touching.length / tileRows);
      const work = Math.min(10 * touching.length * input.row * stage.length, 1e5 * tiles.length);
      ws.parallelRange(stretches.length * shares, work, (kernels, from, to, lane) => {
        for (let unit = from; unit < to; unit++) {
          const [{ first, count }, start] = [stretches[Math.floor(unit / shares)], (unit % shares) * tileRows];
          const rows = { layout: layoutAt + 12 * start, count: Math.min(tileRows, touching.length - start), low, high };
          const [source, tile] = [
            { ...input, at: input.at + 8 * first * innerLength },
            packed(tiles[lane], 0, rows.count, count * innerLength),
          ];
          for (const contraction of stage) {
            const { row, place } = targets[contraction.output];
            runStage(kernels, [contraction], rows, 1, count * innerLength, source, tile);
            // prettier-ignore
            kernels.runsAdd(
              rows.count, pairsAt + 12 * start, count, middleTable + 12 * first, middle.rows, test.axes[0].size, inner,
              innerLength, place, tile.at, rowStart + 4 * row * test.count, values,
            );
          }
        }
      });
    },
  });
}

/** The matrix of all parts, filled with zeros. */
function emptyMatrix(
  ws: Workspace,
  parts: readonly Part[],
  components: Couplings,
  rows: number,
  columns: number,
): SparseMatrix {
  const allRuns = parts.map(({ couplings, trial, firstColumn }) =>
    runsOf(
      couplings,
      trial.axes.map(({ size }) => size),
      components,
      firstColumn,
    ),
  );
  const lengths = ws.ints(rows + 1);
  for (const [k, runs] of allRuns.entries()) rowLengths(runs, lengths.subarray(parts[k].firstRow + 1));
  const matrix = allocateMatrix(ws, columns, lengths);
  const [indices, values] = [address(matrix.columnIndices), address(matrix.values)];
  for (const [k, given] of allRuns.entries()) {
    const runs = {
      outerStart: ws.copy(given.outerStart),
      outerOffsets: ws.copy(given.outerOffsets),
      inner: ws.copy(given.inner),
    };
    const [starts, innerRows] = [matrix.rowStart.subarray(parts[k].firstRow), runs.inner.length / 3];
    ws.parallelRange(runs.outerStart.length - 1, entryCount(parts[k].couplings, components), (kernels, from, to) => {
      kernels.runsPattern(
        from,
        to,
        address(runs.outerStart),
        address(runs.outerOffsets),
        innerRows,
        address(runs.inner),
        address(starts),
        indices,
      );
      kernels.clear(starts[to * innerRows] - starts[from * innerRows], values + 8 * starts[from * innerRows]);
    });
    if (parts.length === 1) return { ...matrix, runs };
    for (const array of Object.values(runs)) ws.free(array);
  }
  return matrix;
}

/** From the coefficients of a space to those of all the parts. */
function stackedExtraction(ws: Workspace, space: Space, functions: readonly ActiveFunctions[]): SparseMatrix {
  let rows = 0;
  const placed = functions.flatMap(({ count, extraction }) => {
    const matrix = extraction ?? selectionMatrix(count, sequence(count));
    return tabulate(space.components, (c) => ({ matrix, row: (rows += count) - count, column: c * space.size }));
  });
  return placeBlocks(ws, rows, space.dofs, placed);
}

/** The matrix E_test^T diag(A_job) E_trial of some jobs on tensor blocks. */
export function tensorMatrix(
  ws: Workspace,
  test: Space,
  trial: Space,
  jobs: readonly Job[],
  components: Couplings,
): Steps<SparseMatrix> {
  return ws.scopeSteps(function* (scratch) {
    let [rows, columns] = [0, 0];
    const parts = jobs.map((job): Part => {
      const left = activeFunctions(scratch, test, job, "test");
      const right =
        test === trial && job.region.face === undefined ? left : activeFunctions(scratch, trial, job, "trial");
      const [firstRow, firstColumn] = [rows, columns];
      [rows, columns] = [rows + test.components * left.count, columns + trial.components * right.count];
      return {
        job,
        test: left,
        trial: right,
        couplings: left.axes.map((axis, k) => couplingOf(axis, right.axes[k])),
        firstRow,
        firstColumn,
      };
    });
    const sides = [parts[0].test.extraction, parts[0].trial.extraction];
    const inPlace = parts.length === 1 && sides.every((extraction) => !extraction || isDiagonal(extraction));
    const entries = sumOf(parts.map(({ couplings }) => entryCount(couplings, components)));
    requireMemory(
      (inPlace ? 12 : 24) * entries,
      `the matrix of ${grouped(test.dofs)} unknowns`,
      "Use fewer elements or a lower degree.",
    );

    const local = emptyMatrix(inPlace ? ws : scratch, parts, components, rows, columns);
    for (const [k, part] of parts.entries()) {
      const block = test.blocks[part.job.region.block] as TensorBlock;
      const steps = scratch.scopeSteps((room) => fillPart(room, block, part, components, local));
      yield* mapProgress(steps, ({ stage, fraction }) => ({ stage, fraction: (k + fraction) / parts.length }));
    }
    if (inPlace && !sides[0] && !sides[1]) return local;
    const left = stackedExtraction(
      scratch,
      test,
      parts.map((part) => part.test),
    );
    const right = parts.every((part) => part.test === part.trial)
      ? left
      : stackedExtraction(
          scratch,
          trial,
          parts.map((part) => part.trial),
        );
    if (!inPlace) return product(ws, transpose(scratch, left), local, right);
    scaleMatrix(scratch, local, left.values, right.values);
    return local;
  });
}
