// The functions of one block at a list of points. In a tensor block, each element is treated as a cell.
import { boxIndices, concatenated, remembered, sequence, stridesOf, sumOf } from "../../base/arrays.js";
import type { Leaf } from "../../formula/expression.js";
import { knotSpan } from "../../geometry/basis.js";
import { netSizes } from "../../geometry/patch.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { BlockPoints, CellDofs, CellFunctions, TensorBlock } from "../../spaces/blocks.js";
import { localSize } from "../../spaces/functions.js";
import { splineValues } from "../bands.js";
import { withinFactor } from "../job.js";
import type { PointSide } from "./job.js";

/** The values of one factor of a local basis: `size` of them for each point, from the address `at` on. */
interface FactorTable {
  readonly at: number;
  readonly size: number;
  /** The step from one point to the next. */
  readonly stride: number;
}

export interface PointBasis {
  /** For each point, a number that tells its cell from the others. */
  readonly cellOf: Int32Array;
  /** The size of the local basis. */
  readonly locals: number;
  /** The functions on some cells, which are numbered from 0 in the order of the list. */
  dofsOn(cells: Int32Array): CellDofs;
  /** A reference derivative of each factor of the local basis, at the points `from` up to `to`. */
  factorTables(ws: Workspace, from: number, to: number, derivative: Leaf["derivative"]): FactorTable[];
}

/** The values of a reference derivative of the local basis, as [point, function]. It gives their address. */
export function tableOf(
  ws: Workspace,
  basis: PointBasis,
  from: number,
  to: number,
  derivative: readonly number[],
): number {
  const count = to - from;
  let table = address(ws.rawDoubles(count).fill(1));
  let width = 1;
  for (const { at, size, stride } of basis.factorTables(ws, from, to, derivative)) {
    const next = address(ws.rawDoubles(count * width * size));
    ws.kernels.multiplyTables(count, width, table, size, stride, at, next);
    table = next;
    width *= size;
  }
  return table;
}

export function cellBasis(functions: CellFunctions, { cells, parameters }: BlockPoints): PointBasis {
  const { factors, dofStart, dofs, extraction } = functions;
  const dimension = sumOf(factors.map((factor) => factor.dimension));
  return {
    cellOf: cells as Int32Array,
    locals: localSize(functions),
    dofsOn(list) {
      const starts = new Int32Array(list.length + 1);
      for (const [k, cell] of list.entries()) starts[k + 1] = starts[k] + dofStart[cell + 1] - dofStart[cell];
      const picked = (all: Int32Array) =>
        concatenated(Array.from(list, (cell) => all.subarray(dofStart[cell], dofStart[cell + 1])));
      return {
        factors,
        dofStart: starts,
        dofs: picked(dofs),
        extraction: extraction && { rows: picked(extraction.rows), values: extraction.values },
      };
    },
    factorTables(ws, from, to, derivative) {
      return factors.map((factor, index) => {
        const first = sumOf(factors.slice(0, index).map((before) => before.dimension));
        const points = new Float64Array((to - from) * factor.dimension);
        for (let q = from, at = 0; q < to; q++)
          for (let k = 0; k < factor.dimension; k++) points[at++] = parameters[q * dimension + first + k];
        const values = factor.values(points, withinFactor({ derivative }, first, factor.dimension));
        return { at: address(ws.copy(values)), size: factor.size, stride: factor.size };
      });
    },
  };
}

/** The functions of a space on some elements, given the B-splines there. Each has a share of one B-spline for each time that it is listed. */
function extractedDofs(splines: CellDofs, { rowStart, columnIndices, values }: SparseMatrix): CellDofs {
  const isPlain = (spline: number) => rowStart[spline + 1] === rowStart[spline] + 1 && values[rowStart[spline]] === 1;
  if (splines.dofs.every(isPlain))
    return { ...splines, dofs: splines.dofs.map((spline) => columnIndices[rowStart[spline]]) };

  // Each distinct share is stored once between zeros, so the extraction row of any local function is a window on it.
  const locals = localSize(splines);
  const placeOfShare = new Map<number, number>();
  const dofStart = new Int32Array(splines.dofStart.length);
  const dofs: number[] = [];
  const rows: number[] = [];
  for (const [i, spline] of splines.dofs.entries()) {
    for (let k = rowStart[spline]; k < rowStart[spline + 1]; k++) {
      dofs.push(columnIndices[k]);
      rows.push(remembered(placeOfShare, values[k], () => locals * (placeOfShare.size + 1)) - (i % locals));
    }
    dofStart[Math.floor(i / locals) + 1] = dofs.length;
  }
  const shares = new Float64Array(locals * (placeOfShare.size + 2));
  for (const [share, place] of placeOfShare) shares[place] = share;
  return {
    ...splines,
    dofStart,
    dofs: Int32Array.from(dofs),
    extraction: { rows: Int32Array.from(rows), values: shares },
  };
}

/** On a face, only the `layers` B-splines next to it take part. The others vanish there, and would only widen the pattern. */
export function tensorBasis(
  { bases, extraction }: Pick<TensorBlock, "bases" | "extraction">,
  { parameters, face = -2 }: PointSide,
  layers: number,
): PointBasis {
  const dimension = bases.length;
  const count = parameters.length / dimension;
  const axes = bases.map((basis, k) => {
    const points = new Float64Array(count).map((_, q) => parameters[q * dimension + k]);
    const size = k === face >> 1 ? Math.min(layers, basis.degree + 1) : basis.degree + 1;
    const skipped = face & 1 ? basis.degree + 1 - size : 0;
    return { basis, points, spans: Int32Array.from(points, (x) => knotSpan(basis, x)), size, skipped };
  });
  const box = netSizes({ bases });
  const strides = stridesOf(box);
  // An element is known by the number of its first B-spline.
  const cellOf = new Int32Array(count);
  for (const [k, { basis, spans, skipped }] of axes.entries())
    for (let q = 0; q < count; q++) cellOf[q] += (spans[q] - basis.degree + skipped) * strides[k];
  const offsets = boxIndices(
    box,
    box.map(() => 0),
    axes.map(({ size }) => size),
  );
  const locals = offsets.length;
  return {
    cellOf,
    locals,
    dofsOn(firsts) {
      const splines = {
        factors: axes,
        dofStart: sequence(firsts.length + 1).map((cell) => cell * locals),
        dofs: new Int32Array(firsts.length * locals).map(
          (_, i) => firsts[Math.floor(i / locals)] + offsets[i % locals],
        ),
      };
      return extraction ? extractedDofs(splines, extraction) : splines;
    },
    factorTables: (ws, from, to, derivative) =>
      axes.map(({ basis, points, spans, size, skipped }, k) => {
        const order = withinFactor({ derivative }, k).length;
        const values = splineValues(ws, basis, points.subarray(from, to), spans.subarray(from, to), order);
        return { at: address(values, skipped), size, stride: basis.degree + 1 };
      }),
  };
}
