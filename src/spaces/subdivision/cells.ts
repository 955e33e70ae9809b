// The polynomial pieces of a subdivision surface: regular elements, and the rings of tiles in the others.
import { remembered, sequence, tabulate } from "../../base/arrays.js";
import { basisValues } from "../../geometry/basis.js";
import { transformNet } from "../../geometry/net.js";
import type { CellBlock, LocalBasis, Region } from "../blocks.js";
import { bernstein, boxShape } from "../boxCell.js";
import { gaussRule } from "../gauss.js";
import { next } from "./faces.js";
import { type Hybrid, intervalsAlong, stencilAt } from "./hybrid.js";
import { basisOf, bezierRows, TILES, tileTables } from "./rules.js";

const EVEN = [1, 1, 1, 1, 1];

/** The uniform cubic B-splines. Most elements have these as their functions, and need no extraction. */
const UNIFORM: LocalBasis = {
  ...bernstein(3),
  values: (points, { length }) =>
    Float64Array.from([...points].flatMap((x) => basisValues(basisOf(EVEN), 3, x, length))),
};

/** The face of the reference cell that each half-edge of an element is, from the first on. */
const FACES = [2, 1, 3, 0];

/** The cells of one block. */
class Cells {
  readonly elements: number[] = [];
  readonly dofStart = [0];
  readonly dofs: number[] = [];
  readonly rows: number[] = [];
  /** For each element with tiles: its first cell. */
  readonly firstTiles: number[] = [];

  constructor(
    readonly index: number,
    readonly kind: "uniform" | "regular" | "tiles",
    readonly patchIndex: number,
    readonly body: number,
  ) {}

  /** Adds a cell with the Bernstein coefficients of its functions from `table` on, and gives its number. */
  add(element: number, dofs: ArrayLike<number>, table = 0, used?: readonly number[]): number {
    for (let k = 0; k < (used ?? dofs).length; k++) {
      this.dofs.push(dofs[used?.[k] ?? k]);
      if (this.kind !== "uniform") this.rows.push(table + 16 * (used?.[k] ?? k));
    }
    this.dofStart.push(this.dofs.length);
    return this.elements.push(element) - 1;
  }
}

export interface Layout {
  readonly lambda: number;
  /** The levels of tiles. What is left of the corner after them is dropped. */
  readonly depth: number;
  /** The region and the connected body of each face. */
  placeOf(face: number): readonly [patchIndex: number, body: number];
}

export function cellsOn(mesh: Hybrid, net: Float64Array, { lambda, depth, placeOf }: Layout) {
  const { corners, twins, facets } = mesh.faces;
  const groups = new Map<string, Cells>();
  const tables: Float64Array[] = [];
  const known = new Map<string, { at: number; used?: number[] }[]>();
  let stored = 0;
  const store = (values: Float64Array) => {
    tables.push(values);
    const used = tabulate(values.length / 16, (f) => f).filter((f) =>
      values.subarray(16 * f, 16 * f + 16).some(Boolean),
    );
    return { at: (stored += values.length) - values.length, used };
  };
  const sides = new Map<number, { block: number; face: number; cell: number }[]>();
  const stencil = new Int32Array(16);
  for (let element = 0; 4 * element < corners.length; element++) {
    let first = 4 * element;
    for (let h = first + 1; h < 4 * element + 4; h++) if (mesh.marked[h] && mesh.spokes.has(corners[h])) first = h;
    const around = mesh.spokes.get(corners[first]);
    const patterns = [intervalsAlong(mesh, first), intervalsAlong(mesh, next(first))];
    const isUniform = patterns.every((pattern) => pattern.every((ratio) => ratio === 1));
    const regularKind = isUniform ? "uniform" : "regular";
    const kind = around ? "tiles" : regularKind;
    const [patchIndex, body] = placeOf(element);
    const cells = remembered(
      groups,
      `${kind} ${patchIndex} ${body}`,
      () => new Cells(groups.size, kind, patchIndex, body),
    );
    const cell = cells.elements.length;
    stencilAt(mesh, first, stencil);
    if (around) {
      const spokes = around.map((_, i) => around[(around.indexOf(first) + i) % around.length]);
      const ratios = spokes.map((h) => mesh.intervals[h] / mesh.intervals[first]);
      const dofs = [...stencil, ...spokes.slice(2, -1).map((h) => mesh.inner[h])];
      for (const { at, used } of remembered(known, `${patterns} ${ratios}`, () =>
        tileTables(ratios, patterns, lambda, depth).map(store),
      ))
        cells.add(element, dofs, at, used);
      cells.firstTiles.push(cell);
    } else if (kind === "regular") {
      const identity = () => new Float64Array(256).map((_, at) => Number(at % 17 === 0));
      cells.add(
        element,
        stencil,
        remembered(known, `${patterns}`, () => [store(transformNet(identity(), [4, 4], patterns.map(bezierRows)))])[0]
          .at,
      );
    } else cells.add(element, stencil);
    for (let c = 0, h = first; c < 4; c++, h = next(h)) {
      if (twins[h] >= 0) continue;
      // The spokes are inside, so the boundary meets only the outer sides of the first tiles.
      for (const own of around ? [cell + c - 1, cell + c] : [cell])
        remembered(sides, facets[h], () => []).push({ block: cells.index, face: FACES[c], cell: own });
    }
  }
  const values = new Float64Array(stored);
  let filled = 0;
  for (const table of tables) {
    values.set(table, filled);
    filled += table.length;
  }
  const lists = [...groups.values()];
  const blocks = lists.map(({ kind, patchIndex, ...own }): CellBlock => {
    const elements = new Int32Array(own.elements);
    const dofStart = new Int32Array(own.dofStart);
    const dofs = new Int32Array(own.dofs);
    const rows = new Int32Array(own.rows);
    const factor = kind === "uniform" ? UNIFORM : bernstein(3);
    const functions = {
      factors: [factor, factor],
      dofStart,
      dofs,
      ...(kind !== "uniform" && { extraction: { rows, values } }),
    };
    return {
      kind: "cells",
      patchIndex,
      shape: boxShape(2),
      elements,
      functions,
      rational: false,
      map: { functions, net, rational: false },
    };
  });
  const firstTiles = lists.map((cells) => Int32Array.from(cells.firstTiles));
  return {
    blocks,
    bodies: Int32Array.from(lists, ({ body }) => body),
    boundary(wanted: readonly number[]): Region[] {
      const regions = new Map<number, number[]>();
      for (const { block, face, cell } of wanted.flatMap((facet) => sides.get(facet) ?? []))
        remembered(regions, 4 * block + face, () => []).push(cell);
      return [...regions].map(([key, cells]) => ({
        block: key >> 2,
        face: key & 3,
        cells: Int32Array.from(cells).sort(),
      }));
    },
    /** A block without the tiles below some levels. */
    outerRings(block: number, levels: number): Region[] {
      const cells = sequence(blocks[block].elements.length).filter((cell) => cell % (3 * depth) < 3 * levels);
      return [firstTiles[block].length === 0 ? { block } : { block, cells }];
    },
    /** Reduced integration for a block of tiles: the points of one Gauss rule on each element, each in the tile that holds it. */
    reduced(block: number, counts: readonly number[]): Region[] {
      if (firstTiles[block].length === 0) return [{ block }];
      const rules = counts.map(gaussRule);
      return Array.from(sequence(3 * depth)).flatMap((tile) => {
        const scale = 2 ** (Math.floor(tile / 3) + 1);
        const cells = firstTiles[block].map((cell) => cell + tile);

        const own = rules.map(({ points, weights }, k) => {
          const holds = (_: number, q: number) => Math.floor(scale * points[q]) === TILES[tile % 3][k];
          return {
            points: points.filter(holds).map((x) => (scale * x) % 1),
            weights: weights.filter(holds).map((weight) => scale * weight),
          };
        });
        return own.some(({ weights }) => weights.length === 0) ? [] : [{ block, cells, rules: own }];
      });
    },
  };
}
