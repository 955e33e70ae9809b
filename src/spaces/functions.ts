// Questions about single basis functions, for any space.
import { largest, productOf, sequence, stridesOf, tabulate } from "../base/arrays.js";
import { breaksOf, evaluationRows } from "../geometry/basis.js";
import type { Point } from "../geometry/box.js";
import { applyRow, tensorRow } from "../geometry/net.js";
import { netSizes, pointAt, sideIndices, weightAt } from "../geometry/patch.js";
import {
  type CellBlock,
  type CellDofs,
  type CellFunctions,
  degreesOf,
  isSimplices,
  type Location,
  type Region,
  type TensorBlock,
} from "./blocks.js";
import type { Space } from "./space.js";

/** Basis functions by number, with a value each. One may be listed twice; its values then add up. */
interface FunctionValues {
  readonly indices: number[];
  readonly weights: number[];
}

export function localSize({ factors }: CellDofs): number {
  return productOf(factors.map(({ size }) => size));
}

export function cellsOf(block: CellBlock, region: Region): Int32Array {
  // The elements of a block of simplices are consecutive, and a large mesh has no room for a second list.
  return (
    region.cells ?? (isSimplices(block) && block.elements[0] === 0 ? block.elements : sequence(block.elements.length))
  );
}

export function highestDegree(space: Space): number {
  return largest(space.blocks.flatMap(degreesOf));
}

/** The number of elements in each direction. */
export function elementCounts({ bases }: Pick<TensorBlock, "bases">): number[] {
  return bases.map((basis) => breaksOf(basis).length - 1);
}

/** The functions of a cell, with the values that they have where its local basis has the given ones. */
function onCell({ dofStart, dofs, extraction }: CellFunctions, cell: number, local: readonly number[]): FunctionValues {
  const indices = [...dofs.subarray(dofStart[cell], dofStart[cell + 1])];
  if (!extraction) return { indices, weights: [...local] };
  return {
    indices,
    weights: indices.map((_, i) =>
      local.reduce((sum, value, a) => sum + value * extraction.values[extraction.rows[dofStart[cell] + i] + a], 0),
    ),
  };
}

function localValues({ factors }: CellFunctions, parameter: readonly number[]): number[] {
  let used = 0;
  const rows = factors.map((factor) => ({
    first: 0,
    values: [...factor.values(Float64Array.from(parameter.slice(used, (used += factor.dimension))), [])],
  }));
  return tensorRow(
    factors.map(({ size }) => size),
    rows,
  ).weights;
}

/** From values of a block's B-splines to those of the space's functions. */
export function extracted({ extraction }: TensorBlock, local: FunctionValues): FunctionValues {
  if (!extraction) return local;
  const result: FunctionValues = { indices: [], weights: [] };
  for (const [i, row] of local.indices.entries()) {
    for (let k = extraction.rowStart[row]; k < extraction.rowStart[row + 1]; k++) {
      result.indices.push(extraction.columnIndices[k]);
      result.weights.push(local.weights[i] * extraction.values[k]);
    }
  }
  return result;
}

/** The values at a point of the functions that live there. */
export function functionsAt(space: Space, { block: index, cell = 0, parameter }: Location): FunctionValues {
  const block = space.blocks[index];
  let values: FunctionValues | undefined;
  let weight = 1;
  if (block.kind === "tensor") {
    values = extracted(
      block,
      tensorRow(
        netSizes(block),
        block.bases.map((basis, k) => evaluationRows(basis, [parameter[k]])[0]),
      ),
    );
    if (block.rational) weight = weightAt(block.patch, parameter);
  } else {
    const { functions, net } = block.map;
    const count = space.geometry.physicalDimension;
    values = onCell(block.functions, cell, localValues(block.functions, parameter));
    if (block.rational)
      weight = applyRow(
        onCell(functions, cell, localValues(functions, parameter)),
        net,
        (count * net.length) / (count + 1),
      );
  }
  return { indices: values.indices, weights: values.weights.map((value) => value / weight) };
}

/** The physical point of a location. */
export function pointOfLocation(space: Space, { block: index, cell = 0, parameter }: Location): Point {
  const block = space.blocks[index];
  if (block.kind === "tensor") return pointAt(block.patch, parameter);
  const { functions, net, rational } = block.map;
  const dimension = space.geometry.physicalDimension;
  const row = onCell(functions, cell, localValues(functions, parameter));
  const coordinate = (k: number) => applyRow(row, net, (k * net.length) / (dimension + Number(rational)));
  const weight = rational ? coordinate(dimension) : 1;
  return tabulate(dimension, (k) => coordinate(k) / weight);
}

/** For each local function, the sum of its absolute values on a face, and with `withGradient` of its derivatives too. */
function sizesOnFace(block: CellBlock, face: number, withGradient: boolean): number[] {
  const { factors } = block.functions;
  const rules = block.shape.rules(
    degreesOf(block).map((degree) => degree + 1),
    face,
  );
  const rows = factors.map((factor, k) => {
    const values = tabulate(factor.size, () => 0);
    for (const derivative of [[], ...tabulate(withGradient ? factor.dimension : 0, (j) => [j])]) {
      for (const [at, value] of factor.values(rules[k].points, derivative).entries())
        values[at % factor.size] += Math.abs(value);
    }
    return { first: 0, values: values.map((value) => Number(value > 1e-10)) };
  });
  return tensorRow(
    factors.map(({ size }) => size),
    rows,
  ).weights;
}

/** The functions that do not vanish on a face, or with `withGradient` those whose value or gradient does not. May repeat them. */
export function traceFunctions(space: Space, region: Region, withGradient = false): number[] {
  const block = space.blocks[region.block];
  const face = region.face ?? 0;
  if (block.kind === "tensor") {
    const indices = [...sideIndices(netSizes(block), face, withGradient ? 2 : 1)];
    const trace = extracted(block, { indices, weights: indices.map(() => 1) });
    return trace.indices.filter((_, i) => trace.weights[i] !== 0);
  }
  const present = sizesOnFace(block, face, withGradient);
  const { dofStart, dofs, extraction } = block.functions;
  const isPresent = (first: number, values: Float64Array) => {
    let onFace = 0;
    let anywhere = 0;
    for (let a = 0; a < present.length; a++) {
      const size = Math.abs(values[first + a]);
      anywhere = Math.max(anywhere, size);
      if (present[a]) onFace = Math.max(onFace, size);
    }
    return onFace > 1e-12 * anywhere;
  };
  const found: number[] = [];
  for (const cell of cellsOf(block, region)) {
    for (let k = dofStart[cell]; k < dofStart[cell + 1]; k++)
      if (extraction ? isPresent(extraction.rows[k], extraction.values) : present[k - dofStart[cell]])
        found.push(dofs[k]);
  }
  return found;
}

/** The element at a location. */
export function elementAt(space: Space, { block: index, cell = 0, parameter }: Location): number {
  const block = space.blocks[index];
  if (block.kind === "cells") return block.elements[cell];
  const strides = stridesOf(elementCounts(block));
  return block.bases.reduce((sum, basis, k) => {
    const inner = breaksOf(basis).slice(1, -1);
    return sum + strides[k] * inner.filter((at) => at <= parameter[k]).length;
  }, block.firstElement);
}
