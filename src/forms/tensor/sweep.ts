// Sum factorisation over a tensor grid of points. The grid is cut along its last axis into slabs, those into pieces
// for the lanes, and those into bundles of lines along the first axis. A bundle stays in the cache from the
// evaluation of its inputs, through the program, to the first contraction of its outputs.
import { largest, productOf, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { bernsteinBasis, type SplineBasis } from "../../geometry/basis.js";
import { netSizes } from "../../geometry/patch.js";
import type { Kernels } from "../../kernels/module.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { borrowMatrix, multiply } from "../../linalg/sparse.js";
import { part } from "../../linalg/vector.js";
import type { Rule, TensorBlock } from "../../spaces/blocks.js";
import { pointRule } from "../../spaces/gauss.js";
import { type Band, evaluationBand, tabulateSplines } from "../bands.js";
import { type Contraction, packed, planStages, runStage, type Strided } from "../contraction.js";
import type { FieldSource } from "../fieldSource.js";
import { inputGroups, type Job, withinFactor } from "../job.js";
import type { Term } from "../terms.js";

/** Points in a bundle of lines, and at least in a slab. */
const BUNDLE = 2048;
const SLAB = 65536;

/** A curve gets a second axis of one point and one function, so that there is always a first axis and a last. */
export function paddedRules(rules: readonly Rule[]): readonly Rule[] {
  return rules.length > 1 ? rules : [...rules, pointRule([0])];
}

export function paddedBases(bases: readonly SplineBasis[]): readonly SplineBasis[] {
  return bases.length > 1 ? bases : [...bases, bernsteinBasis(0)];
}

/** The coefficients of a field in the B-splines of a block, one component after the other. */
function localCoefficients(ws: Workspace, { space, coefficients }: FieldSource, block: TensorBlock): Float64Array {
  const global = ws.borrow(coefficients);
  if (!block.extraction) return global;
  const extraction = borrowMatrix(ws, block.extraction);
  const local = ws.rawDoubles(space.components * extraction.rows);
  for (let c = 0; c < space.components; c++)
    multiply(ws, extraction, part(global, c, space.size), part(local, c, extraction.rows));
  return local;
}

/** How to evaluate the inputs that come from the map or from one field: from the last axis to the first. */
function evaluationPlans(ws: Workspace, block: TensorBlock, job: Job) {
  return inputGroups(job).map(({ field, slots }) => {
    const own = field?.space.blocks[job.region.block] as TensorBlock | undefined;
    const bases = paddedBases((own ?? block.patch).bases);
    const bands = paddedRules(job.rules).map((rule, k) => evaluationBand(ws, tabulateSplines(ws, bases[k], rule)));
    const routes = slots.map(([target, leaf]) => ({
      source: leaf.component,
      target,
      tables: bands.map((band, k) => band.table(withinFactor(leaf, k), [])).reverse(),
    }));
    return {
      coefficients: address(field && own ? localCoefficients(ws, field, own) : ws.borrow(block.patch.net)),
      sizes: netSizes({ bases }),
      layouts: bands.map(({ layout }) => address(layout)),
      stages: planStages(ws, routes, bands.length).reverse(),
    };
  });
}

/** The receiver of a sweep: how the program's outputs are integrated, and where they go. */
export interface TensorTarget {
  /** For each axis, from its points to its functions or pairs of functions. */
  readonly bands: readonly Band[];
  /** Room for the rows of the first band; at least their number. */
  readonly innerLength: number;
  /** The number of points per element on the last axis. Slabs should end at a multiple of it. */
  readonly grain: number;
  targetOf(term: Term): number;
  /** Contracts the points `low` to `high` of the last axis, which `input` holds, and adds them to the result. */
  finishSlab(stage: readonly Contraction[], low: number, high: number, input: Strided): void;
}

export function sweepTensor(outer: Workspace, block: TensorBlock, job: Job, target: TensorTarget): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    const { program, terms } = job;
    const { bands, innerLength, grain } = target;
    const counts = paddedRules(job.rules).map(({ weights }) => weights.length);
    const last = counts.length - 1;
    const plans = evaluationPlans(ws, block, job);
    const routes = terms.map((term, k) => ({
      source: program.outputSlots[k],
      target: target.targetOf(term),
      tables: bands.map((band, axis) => band.table(withinFactor(term.test, axis), withinFactor(term.trial, axis))),
    }));
    const stages = planStages(ws, routes, bands.length);
    const layouts = bands.map(({ layout }) => address(layout));

    /** Lines, and columns of a result, per point of the last axis once the axes below k are dealt with. */
    const linesFrom = (k: number) => productOf(counts.slice(k, last));
    const columnsBelow = (k: number) => innerLength * productOf(bands.slice(1, k).map(({ rows }) => rows));
    const bundle = Math.min(linesFrom(1) * counts[last], 12 * Math.max(1, Math.round(BUNDLE / 12 / counts[0])));
    const piece = Math.ceil(bundle / linesFrom(1));
    const plane = columnsBelow(last);
    const roomy = 8 * plane * stages[last - 1].length < 2 ** 22;
    const wanted = Math.max(roomy ? 8 : 1, 2 * piece, SLAB / linesFrom(0));
    // A slab of an even number of whole pieces is shared evenly.
    const unit =
      [2 * piece, 4 * piece, 6 * piece].find((points) => points % grain === 0 && points <= 2 * wanted) ?? grain;
    const slab = Math.min(counts[last], unit * Math.ceil(wanted / unit));
    const planes = ws.doubles(stages[last - 1].length * slab * plane);
    const slabArrays = packed(address(planes), slab * plane, slab, plane);

    const work = slab * (linesFrom(0) * program.operations + 20 * plane);
    const lanes = program.callbacks.length > 0 ? 1 : Math.min(ws.lanes(work), Math.ceil(slab / piece));
    const rooms = tabulate(lanes, () => {
      const room = (arrays: number, length: number) => ({
        at: address(ws.doubles(arrays * piece * length)),
        array: piece * length,
      });
      return {
        batch: program.batch(ws, counts[0] * bundle),
        inputs: plans.map(({ stages: own, sizes }) =>
          tabulate(last, (k) => room(own[k + 1].length, productOf(sizes.slice(0, k + 1)) * linesFrom(k + 1))),
        ),
        outputs: tabulate(last - 1, (k) => room(stages[k].length, columnsBelow(k + 1) * linesFrom(k + 1))),
      };
    });

    /** Takes `length` points of the last axis from `start` on, which is point `offset` of their slab. */
    const runPiece = (kernels: Kernels, lane: number, start: number, length: number, offset: number) => {
      const { batch, inputs, outputs } = rooms[lane];
      const lines = length * linesFrom(1);
      for (const [p, { coefficients, sizes, layouts: own, stages: steps }] of plans.entries()) {
        for (let k = last, source = { at: coefficients, array: productOf(sizes) }; k >= 1; source = inputs[p][--k]) {
          const columns = productOf(sizes.slice(0, k));
          const count = k === last ? length : counts[k];
          const { at, array } = inputs[p][k - 1];
          // The step along axis 1 also transposes, so that the lines of a bundle lie side by side.
          const out = k === 1 ? { at, array, batch: count, row: 1, column: lines } : packed(at, array, count, columns);
          const rows = { layout: own[k] + (k === last ? 12 * start : 0), count };
          runStage(
            kernels,
            steps[k],
            rows,
            k === last ? 1 : length * linesFrom(k + 1),
            columns,
            packed(source.at, source.array, sizes[k], columns),
            out,
          );
        }
      }
      const results = [...outputs, { at: slabArrays.at + 8 * offset * plane, array: slabArrays.array }];
      for (let line = 0; line < lines; line += bundle) {
        const width = Math.min(bundle, lines - line);
        const slots = packed(batch.slots.byteOffset, batch.stride, counts[0], width);
        for (const [p, plan] of plans.entries()) {
          const source = packed(inputs[p][0].at + 8 * line, inputs[p][0].array, plan.sizes[0], lines);
          runStage(kernels, plan.stages[0], { layout: plan.layouts[0], count: counts[0] }, 1, width, source, slots);
        }
        batch.run(kernels, counts[0] * width);
        const out = {
          at: results[0].at + 8 * line * innerLength,
          array: results[0].array,
          batch: 0,
          row: 1,
          column: innerLength,
        };
        runStage(kernels, stages[0], { layout: layouts[0], count: bands[0].rows }, 1, width, slots, out);
      }
      for (let k = 1; k < last; k++) {
        const columns = columnsBelow(k);
        const source = results[k - 1];
        const out = results[k];
        const rows = { layout: layouts[k], count: bands[k].rows };
        runStage(
          kernels,
          stages[k],
          rows,
          length * linesFrom(k + 1),
          columns,
          packed(source.at, source.array, counts[k], columns),
          packed(out.at, out.array, rows.count, columns),
        );
      }
    };

    for (let low = 0; low < counts[last]; low += slab) {
      const high = Math.min(counts[last], low + slab);
      const pieces = Math.ceil((high - low) / piece);
      const runSlab = (count: number) =>
        ws.parallel(count, (kernels, lane) => {
          for (let p = Math.floor((pieces * lane) / count); p < Math.floor((pieces * (lane + 1)) / count); p++) {
            runPiece(kernels, lane, low + p * piece, Math.min(piece, high - low - p * piece), p * piece);
          }
        });
      runSlab(Math.min(lanes, pieces));
      // A worker only flags a value that is not finite. Running the slab again on the caller throws the error that names the
      // place.
      if (rooms.some(({ batch }) => batch.failed())) runSlab(1);
      target.finishSlab(stages[last], low, high, slabArrays);
      yield { stage: "assemble", fraction: high / counts[last] };
    }
  });
}

/** The rows of a band that have a column from `low` up to `high`. */
export function rowsTouching({ rows, layout }: Band, low: number, high: number): number[] {
  const touching: number[] = [];
  for (let row = 0; row < rows; row++)
    if (layout[3 * row] < high && layout[3 * row] + layout[3 * row + 1] > low) touching.push(row);
  return touching;
}

/** The highest order of a derivative across a face, of the test or the trial function. */
export function orderAcross({ terms, region }: Job, role: "test" | "trial"): number {
  return largest(terms.map((term) => withinFactor(term[role], (region.face ?? 0) >> 1).length));
}
