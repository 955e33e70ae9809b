// Elimination orders from the index structure of tensor patches, which cost almost nothing to find.
import { boxIndices, productOf, remembered, sumOf, tabulate } from "../base/arrays.js";
import { meanReach, reachOf } from "../geometry/basis.js";
import { netSizes } from "../geometry/patch.js";
import { type Dissection, DissectionBuilder } from "../linalg/ordering/dissection.js";
import { dissectGrid, gridFactorCost } from "../linalg/ordering/grid.js";
import { dissectClasses, dissectMatrix } from "../linalg/ordering/nested.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { TensorBlock } from "../spaces/blocks.js";
import type { Space } from "../spaces/space.js";

/** The blocks of a space if they are all tensor patches whose B-splines are, up to a factor, its functions, and meet only in shared ones. */
export function plainTensorBlocks({ blocks, broken }: Space): readonly TensorBlock[] | undefined {
  if (broken) return undefined;
  const isPlain = ({ extraction }: TensorBlock) =>
    !extraction || extraction.rowStart.every((start, row) => start === row);
  return blocks.every((block): block is TensorBlock => block.kind === "tensor" && isPlain(block)) ? blocks : undefined;
}

/** The box of a block's functions without the outer layers in which `drop` holds for every dof. */
export function trimmedBox(block: TensorBlock, drop: (dof: number) => boolean): { low: number[]; extent: number[] } {
  const sizes = netSizes(block);
  const low = sizes.map(() => 0);
  const extent = [...sizes];
  const isDropped = (k: number, layer: number) =>
    boxIndices(sizes, low.with(k, layer), extent.with(k, 1)).every((local) =>
      drop(block.extraction?.columnIndices[local] ?? local),
    );
  for (let k = 0; k < sizes.length; k++) {
    while (extent[k] > 0 && isDropped(k, low[k] + extent[k] - 1)) extent[k]--;
    while (extent[k] > 0 && isDropped(k, low[k])) {
      low[k] += 1;
      extent[k] -= 1;
    }
  }
  return { low, extent };
}

/** How many B-splines of the patches make up each function. */
export function multiplicities(size: number, blocks: readonly TensorBlock[]): Int32Array {
  const counts = new Int32Array(size);
  for (const { extraction } of blocks) {
    if (!extraction) return counts.fill(1);
    for (const dof of extraction.columnIndices) counts[dof]++;
  }
  return counts;
}

/** Orders the functions that patches share: those of the same patches form a vertex, tied to all on any of these. */
function dissectInterfaces(
  space: Space,
  blocks: readonly TensorBlock[],
  shared: (dof: number) => boolean,
  builder: DissectionBuilder,
): void {
  const owners = new Map<number, number[]>();
  for (const [index, { extraction }] of blocks.entries()) {
    for (const dof of extraction?.columnIndices ?? []) if (shared(dof)) remembered(owners, dof, () => []).push(index);
  }
  const vertices = new Map<string, number>();
  const weights: number[] = [];
  const onBlock = blocks.map((): number[] => []);
  const classOf = new Int32Array(space.dofs).fill(-1);
  const blocksOf: number[][] = [];
  for (const [dof, list] of owners) {
    const vertex = remembered(vertices, `${list}`, () => {
      for (const index of list) onBlock[index].push(vertices.size);
      return blocksOf.push(list) - 1;
    });
    weights[vertex] = (weights[vertex] ?? 0) + space.components;
    for (let c = 0; c < space.components; c++) classOf[c * space.size + dof] = vertex;
  }
  const lists = blocksOf.map((list, vertex) =>
    [...new Set(list.flatMap((index) => onBlock[index]))].filter((other) => other !== vertex),
  );
  const start = new Int32Array(lists.length + 1);
  for (const [vertex, list] of lists.entries()) start[vertex + 1] = start[vertex] + list.length;
  dissectClasses(
    { start, neighbours: Int32Array.from(lists.flat()), weights: Int32Array.from(weights) },
    classOf,
    builder,
  );
}

/** A fill-reducing order for a matrix on a space, or on none. */
export function dissectionFor(space: Space | undefined, matrix: SparseMatrix, free: Uint8Array): Dissection {
  const blocks = space && plainTensorBlocks(space);
  if (!space || !blocks) return dissectMatrix(matrix, free);
  const builder = new DissectionBuilder(free);
  const counts = multiplicities(space.size, blocks);
  const offsets = tabulate(space.components, (c) => c * space.size);
  for (const block of blocks) {
    const sizes = netSizes(block);
    const numbers = block.extraction?.columnIndices;
    const { low, extent } = trimmedBox(
      block,
      (dof) => counts[dof] > 1 || offsets.every((offset) => !free[offset + dof]),
    );
    dissectGrid(block.bases.map(reachOf), low, extent, space.components, (corner, lengths) => {
      for (const local of boxIndices(sizes, corner, lengths)) {
        const dof = numbers ? numbers[local] : local;
        if (counts[dof] === 1) for (const offset of offsets) builder.add(offset + dof);
      }
      builder.endGroup();
    });
  }
  dissectInterfaces(space, blocks, (dof) => counts[dof] > 1, builder);
  return builder.finish();
}

/** The size and cost of a Cholesky factor on tensor patches, roughly, and at once. Undefined for other spaces. */
export function expectedFactor(space: Space): { entries: number; operations: number } | undefined {
  const blocks = plainTensorBlocks(space);
  if (!blocks) return undefined;
  const costs = blocks.map((block) =>
    gridFactorCost(
      netSizes(block),
      block.bases.map((basis) => Math.round(meanReach(basis))),
      space.components,
    ),
  );
  // Interfaces are separators one function thick, in what is taken to be a cube.
  const shared = space.components * (sumOf(blocks.map((block) => productOf(netSizes(block)))) - space.size);
  const top =
    (2 * shared) / blocks.length ** (1 / space.geometry.parametricDimension) / space.geometry.parametricDimension;
  return {
    entries: sumOf(costs.map(({ entries }) => entries)) + 2 * top ** 2,
    operations: sumOf(costs.map(({ operations }) => operations)) + 2 * top ** 3,
  };
}
