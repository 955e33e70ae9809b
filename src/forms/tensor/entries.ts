// The entries of a tensor-product matrix: the last contraction, and adding its result into the pattern.
import { tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import { pairBand } from "../bands.js";
import { packed, runStage } from "../contraction.js";
import type { Couplings, Job } from "../job.js";
import { type ActiveFunctions, grainOf } from "./functions.js";
import { mirrorsOf, pairsOf, selectPairs, upperHalf } from "./pattern.js";
import { paddedRules, rowsTouching, sweepTensor } from "./sweep.js";

/** Doubles that the last contraction makes before they are added to the matrix. */
const TILE = 1 << 15;

/** The diagonal block that one job fills in the matrix of all B-splines. */
export interface Part {
  readonly job: Job;
  readonly test: ActiveFunctions;
  readonly trial: ActiveFunctions;
  readonly couplings: readonly Int32Array[];
  readonly firstRow: number;
  readonly firstColumn: number;
}

/** Stretches of pairs that follow each other in one row of the matrix. */
function stretchesOf(pairs: Int32Array): { first: number; count: number }[] {
  const stretches: { first: number; count: number }[] = [];
  for (let e = 0; e < pairs.length; e += 3) {
    if (pairs[e] === pairs[e - 3] && pairs[e + 1] === pairs[e - 2] + 1) stretches[stretches.length - 1].count++;
    else stretches.push({ first: e / 3, count: 1 });
  }
  return stretches;
}

/**
 * Integrates one part, and adds it to the values of `matrix`. Of a symmetric solid, only the upper triangle along the
 * middle axis is computed: that halves the two costly contractions, and its mirror image still consists of whole runs.
 */
export function fillPart(
  ws: Workspace,
  block: TensorBlock,
  part: Part,
  components: Couplings,
  matrix: SparseMatrix,
): Steps<void> {
  const { job, test, trial, couplings } = part;
  const half = job.symmetric && test === trial && couplings.length === 3 ? upperHalf(couplings[1]) : undefined;
  const bands = paddedRules(job.rules).map(({ weights }, k) =>
    pairBand(ws, test.axes[k], trial.axes[k], weights, half && k === 1 ? half.upper : couplings[k]),
  );
  const lastBand = bands[bands.length - 1];
  const middle = pairsOf(couplings.slice(1, -1));
  const lastPairs = pairsOf(couplings.slice(-1)).table;
  const middlePairs = half ? selectPairs(middle.table, half.kept) : middle.table;
  const inside = (array: Int32Array) => address(ws.copy(array));
  const middleAt = inside(middlePairs);
  const inner = inside(couplings[0]);
  const values = address(matrix.values);
  const mirror = half && {
    inner: inside(mirrorsOf(couplings[0])),
    middle: inside(selectPairs(middle.table, half.mirrored)),
    last: selectPairs(lastPairs, mirrorsOf(couplings[2])),
  };
  const innerLength = 4 * Math.ceil(bands[0].rows / 4);
  const targets = components.flatMap((list, row) => list.map((column, place) => ({ row, column, place })));
  const stretches = stretchesOf(middlePairs);
  const widest = innerLength * stretches.reduce((most, { count }) => Math.max(most, count), 1);
  const tileRows = Math.max(16, Math.floor(TILE / widest));
  const tiles = tabulate(ws.lanes(), () => address(ws.rawDoubles(tileRows * widest)));
  // The rows of the last band that a slab touches, their pairs, and the mirrors of those.
  const tables = [lastBand.layout, lastPairs, ...(mirror ? [mirror.last] : [])].map((all) => ({
    all,
    slab: ws.rawInts(all.length),
  }));
  const [layoutAt, pairsAt, mirrorsAt] = tables.map(({ slab }) => address(slab));
  const rowsOf = (component: number) => matrix.rowStart.byteOffset + 4 * (part.firstRow + component * test.count);
  const shape = [middle.rows, test.axes[0].size, inner, innerLength] as const;

  return sweepTensor(ws, block, job, {
    bands,
    innerLength,
    grain: grainOf(test.axes),
    targetOf: (term) =>
      targets.findIndex(({ row, column }) => row === term.test.component && column === term.trial?.component),
    finishSlab(stage, low, high, input) {
      const touching = rowsTouching(lastBand, low, high);
      for (const { all, slab } of tables) slab.set(selectPairs(all, Int32Array.from(touching)));
      const shares = Math.ceil(touching.length / tileRows);
      const work = 10 * touching.length * input.row * stage.length;
      ws.parallelRangeIn(tiles, stretches.length * shares, work, (kernels, from, to, room) => {
        for (let unit = from; unit < to; unit++) {
          const { first, count } = stretches[Math.floor(unit / shares)];
          const share = unit % shares;
          const [start, end] = [share, share + 1].map((k) => Math.floor((k * touching.length) / shares));
          const rows = { layout: layoutAt + 12 * start, count: end - start, low, high };
          const source = { ...input, at: input.at + 8 * first * innerLength };
          const tile = packed(room, 0, rows.count, count * innerLength);
          for (const contraction of stage) {
            const { row, column, place } = targets[contraction.output];
            runStage(kernels, [contraction], rows, 1, tile.row, source, tile);
            kernels.runsAdd(
              rows.count,
              pairsAt + 12 * start,
              count,
              middleAt + 12 * first,
              ...shape,
              place,
              tile.at,
              rowsOf(row),
              values,
            );
            // The first pair of a stretch is on the diagonal, and is its own mirror.
            if (!mirror || count === 1) continue;
            const mirrored = [
              mirror.inner,
              components[column].indexOf(row),
              tile.at + 8 * innerLength,
              tile.row,
            ] as const;
            kernels.runsAddMirrored(
              rows.count,
              mirrorsAt + 12 * start,
              count - 1,
              mirror.middle + 12 * (first + 1),
              ...shape,
              ...mirrored,
              rowsOf(column),
              values,
            );
          }
        }
      });
    },
  });
}
