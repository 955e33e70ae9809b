// Grids of points in single elements, or in their faces, in coordinates from 0 to 1 that are alike on every kind of block.
import { boxIndices, forEachIndex, productOf, sequence, stridesOf, sumOf, tabulate } from "../base/arrays.js";
import { breaksOf } from "../geometry/basis.js";
import { isSimplices, type Region } from "../spaces/blocks.js";
import { cellsOf } from "../spaces/functions.js";
import { pointRule } from "../spaces/gauss.js";
import type { Space } from "../spaces/space.js";
import type { SampledRegion } from "./assemble.js";

/** One cell of a block, or one face of it. */
export interface Piece extends Pick<Region, "block" | "face" | "cells"> {
  /** In a tensor block: the two ends of the element in each direction. */
  readonly spans?: readonly (readonly number[])[];
}

/** The points that have some values in each direction of a piece. */
export interface Grid {
  readonly axes: readonly (readonly number[])[];
  /** In the order of their samples. */
  readonly points: readonly (readonly number[])[];
}

/** Pieces that are sampled together on one grid. Point q of piece i is sample `startOf(i) + offsets[q]`. */
export interface PieceBatch {
  readonly region: SampledRegion;
  readonly count: number;
  readonly offsets: Int32Array;
  startOf(index: number): number;
  pieceAt(index: number): Piece;
}

/** About the most points in a batch. */
const BATCH = 2 ** 19;

export function dimensionOf(space: Space, { face }: Pick<Region, "face">): number {
  return space.geometry.parametricDimension - Number(face !== undefined);
}

/** On a simplex, points less than `reach` beyond the slanted face are moved onto it, and those farther out are dropped. */
export function gridOf(space: Space, { block }: Pick<Region, "block">, axes: Grid["axes"], reach = 1e-9): Grid {
  const simplex = isSimplices(space.blocks[block]);
  const points: number[][] = [];
  forEachIndex(
    axes.map(({ length }) => length),
    (index) => {
      const point = index.map((i, k) => axes[k][i]);
      const total = simplex ? Math.max(1, sumOf(point)) : 1;
      if (total < 1 + reach) points.push(point.map((x) => x / total));
    },
  );
  return { axes, points };
}

/** The grid that cuts each edge into equal parts. With one part, its points are the vertices. */
export function evenGrid(space: Space, region: Pick<Region, "block" | "face">, parts: number): Grid {
  const axis = tabulate(parts + 1, (i) => i / parts);
  const axes = tabulate(dimensionOf(space, region), () => axis);
  return gridOf(space, region, axes);
}

/**
 * Where to sample a grid, with each point moved by the share `margin` of its way to the middle of the piece. The `spans` of a
 * tensor block may hold the breaks of several elements.
 */
export function regionOf(space: Space, piece: Piece, grid: Grid, margin: number): SampledRegion {
  const { block, face, cells, spans } = piece;
  const dimension = space.geometry.parametricDimension;
  if (isSimplices(space.blocks[block])) {
    const coordinates = grid.points.flatMap((point) => {
      const shares = [1 - sumOf(point), ...point].map((x) => x + margin * (1 / (point.length + 1) - x));
      return (face === undefined ? shares : shares.toSpliced(face, 0, 0)).slice(1);
    });
    return { block, face, cells, rules: [pointRule(coordinates, dimension)] };
  }
  const free = grid.axes.map((axis) => axis.map((x) => x + margin * (0.5 - x)));
  const axes = face === undefined ? free : free.toSpliced(face >> 1, 0, [face & 1]);
  const rules = axes.map((axis, k) => {
    const breaks = spans?.[k] ?? [0, 1];
    return pointRule(breaks.slice(1).flatMap((high, e) => axis.map((x) => (1 - x) * breaks[e] + x * high)));
  });
  return { block, face, cells, rules };
}

/** All pieces of a region, in batches of a bounded size. */
export function* batchesOf(space: Space, region: Region, grid: Grid, margin: number): Generator<PieceBatch> {
  const { block, face } = region;
  const own = space.blocks[block];
  const size = grid.points.length;
  if (own.kind === "cells") {
    const all = cellsOf(own, region);
    for (let first = 0, most = Math.ceil(BATCH / size); first < all.length; first += most) {
      const cells = all.slice(first, first + most);
      yield {
        region: regionOf(space, { block, face, cells }, grid, margin),
        count: cells.length,
        offsets: sequence(size),
        startOf: (index) => index * size,
        pieceAt: (index) => ({ block, face, cells: Int32Array.of(cells[index]) }),
      };
    }
    return;
  }
  const breaks = own.bases.map(breaksOf);
  const extent = grid.axes.map(({ length }) => length);
  if (face !== undefined) {
    breaks[face >> 1] = face & 1 ? breaks[face >> 1].slice(-2) : breaks[face >> 1].slice(0, 2);
    extent.splice(face >> 1, 0, 1);
  }
  const last = breaks[breaks.length - 1];
  const layers = Math.ceil(BATCH / size / productOf(breaks.slice(0, -1).map(({ length }) => length - 1)));
  for (let first = 0; first + 1 < last.length; first += layers) {
    const spans = breaks.with(-1, last.slice(first, first + layers + 1));
    const counts = spans.map(({ length }) => length - 1);
    const sizes = counts.map((count, k) => count * extent[k]);
    const elementStrides = stridesOf(counts);
    const pointStrides = stridesOf(sizes);
    const spanOf = (index: number, k: number) => Math.floor(index / elementStrides[k]) % counts[k];
    const origin = sizes.map(() => 0);
    yield {
      region: regionOf(space, { block, face, spans }, grid, margin),
      count: productOf(counts),
      offsets: boxIndices(sizes, origin, extent),
      startOf: (index) => pointStrides.reduce((sum, stride, k) => sum + spanOf(index, k) * extent[k] * stride, 0),
      pieceAt: (index) => ({
        block,
        face,
        spans: spans.map((ends, k) => ends.slice(spanOf(index, k), spanOf(index, k) + 2)),
      }),
    };
  }
}
