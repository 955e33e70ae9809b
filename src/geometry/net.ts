import { productOf } from "../base/arrays.js";
import type { BandRows } from "./basis.js";

/**
 * Applies one matrix along each direction of a box of numbers, the first direction fastest. The data may hold
 * several boxes, one after the other.
 */
export function transformNet(
  data: Float64Array,
  sizes: readonly number[],
  matrices: readonly BandRows[],
): Float64Array {
  let inner = 1;
  for (const [direction, rows] of matrices.entries()) {
    const boxes = data.length / (inner * sizes[direction]);
    const result = new Float64Array(inner * rows.length * boxes);
    for (let box = 0, target = 0; box < boxes; box++) {
      for (let row = 0; row < rows.length; row++, target += inner) {
        const { first, values } = rows[row];
        for (let k = 0, source = (box * sizes[direction] + first) * inner; k < values.length; k++, source += inner) {
          for (let i = 0; i < inner; i++) result[target + i] += values[k] * data[source + i];
        }
      }
    }
    data = result;
    inner = productOf(matrices.slice(0, direction + 1).map((matrix) => matrix.length));
  }
  return data;
}

/** The flat indices and the weights of the tensor product of one row from each direction. */
export function tensorRow(sizes: readonly number[], rows: BandRows): { indices: number[]; weights: number[] } {
  let indices = [0];
  let weights = [1];
  let stride = 1;
  for (const [direction, { first, values }] of rows.entries()) {
    const nextIndices: number[] = [];
    const nextWeights: number[] = [];
    for (let k = 0; k < values.length; k++) {
      for (let i = 0; i < indices.length; i++) {
        nextIndices.push(indices[i] + (first + k) * stride);
        nextWeights.push(weights[i] * values[k]);
      }
    }
    indices = nextIndices;
    weights = nextWeights;
    stride *= sizes[direction];
  }
  return { indices, weights };
}

/** The sum of `weights[i] * data[offset + indices[i]]`. */
export function applyRow(
  { indices, weights }: { indices: number[]; weights: number[] },
  data: Float64Array,
  offset = 0,
): number {
  let sum = 0;
  for (let i = 0; i < indices.length; i++) sum += weights[i] * data[offset + indices[i]];
  return sum;
}
