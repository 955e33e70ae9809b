import { sequence, sumOf, tabulate } from "../../base/arrays.js";
import { mapProgress, type Steps } from "../../base/steps.js";
import { grouped } from "../../base/wording.js";
import { address, requireMemory, type Workspace } from "../../kernels/workspace.js";
import { isDiagonal, scaleMatrix, selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix, placeBlocks, product, transpose } from "../../linalg/sparseAlgebra.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { couplingOf } from "../bands.js";
import type { Couplings, Job } from "../job.js";
import { fillPart, type Part } from "./entries.js";
import { type ActiveFunctions, activeFunctions } from "./functions.js";
import { entryCount, rowLengths, runsOf } from "./pattern.js";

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
  const indices = address(matrix.columnIndices);
  const values = address(matrix.values);
  for (const [k, given] of allRuns.entries()) {
    const runs = {
      outerStart: ws.copy(given.outerStart),
      outerOffsets: ws.copy(given.outerOffsets),
      inner: ws.copy(given.inner),
    };
    const starts = matrix.rowStart.subarray(parts[k].firstRow);
    const innerRows = runs.inner.length / 3;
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
    let rows = 0;
    let columns = 0;
    const parts = jobs.map((job): Part => {
      const left = activeFunctions(scratch, test, job, "test");
      const right =
        test === trial && job.region.face === undefined ? left : activeFunctions(scratch, trial, job, "trial");
      const firstRow = rows;
      const firstColumn = columns;
      rows += test.components * left.count;
      columns += trial.components * right.count;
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
