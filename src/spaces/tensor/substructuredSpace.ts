// Continuous splines on subdomains with meshes of their own. Where a finer side meets a coarser one, its coefficients
// follow by knot insertion: u_fine = Z u_coarse.
import { remembered, sumOf } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { pointText } from "../../base/wording.js";
import { basisBetween, basisRange, basisSize, halvedBasis, parameterAt, twoScale } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { locatePoint, type PatchGeometry } from "../../geometry/multipatch.js";
import { inBases, netSizes, type Patch, sideIndices } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import type { TensorBlock } from "../blocks.js";
import { checkConforming } from "../extracted.js";
import { type Space, withComponents } from "../space.js";
import { alongSide, planAxes } from "./knotPlan.js";
import { spaceOnBases, type SplineSpaceOptions } from "./splineSpace.js";
import { type Contact, contactsOf, nestedIn, splitTile, type Tile, tileFacets, tileHolds } from "./subdomains.js";

/** The options of `substructuredSpace`. */
export interface SubstructuredSpaceOptions extends SplineSpaceOptions {
  /** Other values for single patches, by their number. In 2D their neighbours keep their own, coarser knots. */
  readonly patches?: SplineSpaceOptions["patches"];
  /** Shares the elements of each patch among this many subdomains in each direction; 1 by default. */
  readonly split?: number;
  /** In 2D: the subdomain at each point in turn is cut in four, each with as many elements as it had. */
  readonly cuts?: readonly Point[];
}

type Combination = Map<number, number>;

/** A side, and for each of its B-splines the weights of those of a coarser side. */
interface Hanging {
  readonly facets: readonly number[];
  readonly rows: readonly Combination[];
}

/** More cuts of one place would leave too few digits to tell its sides apart. */
const SMALLEST = 2 ** -24;

function tilesOf(geometry: PatchGeometry, options: SubstructuredSpaceOptions): Tile[] {
  const { split = 1, cuts = [], components = 1 } = options;
  const planar = geometry.parametricDimension === 2;
  if (!planar && cuts.length > 0)
    throw new KnotspanError(
      "unsupported",
      "cuts: only patches with two directions can be cut. Use hierarchicalSpace().",
    );
  const plans = planAxes(geometry.patches, planar ? [] : geometry.interfaces, options, components);
  if (plans.flat().some(({ continuity }) => continuity < 0))
    throw new KnotspanError(
      "invalid-argument",
      "continuity: subdomains are joined continuously, so it must be at least 0.",
    );
  const tiles = plans.flatMap((axes, patch) =>
    splitTile({ patch, low: axes.map(() => 0), high: axes.map(() => 1), bases: axes.map(({ basis }) => basis) }, split),
  );
  for (const [k, point] of cuts.entries()) {
    const found = point.length === geometry.physicalDimension ? locatePoint(geometry, point) : undefined;
    const index = tiles.findIndex((tile) => tile.patch === found?.patch && tileHolds(tile, found.parameter));
    if (index < 0)
      throw new KnotspanError("outside-domain", `cuts[${k}]: ${pointText(point)} is not a point of the domain.`);
    const tile = tiles[index];
    if (tile.high[0] - tile.low[0] <= SMALLEST)
      throw new KnotspanError(
        "invalid-argument",
        `cuts[${k}]: the subdomain is too small to cut again. Use fewer cuts.`,
      );
    const bases = tile.bases.map((basis, axis) =>
      halvedBasis(basis, basis.degree - plans[tile.patch][axis].continuity),
    );
    tiles.splice(index, 1, ...splitTile({ ...tile, bases }, 2));
  }
  return tiles;
}

/** The map of a patch on the parameters of a tile. */
function shapeOf(whole: Patch, { bases }: Tile): Patch {
  return inBases(
    whole,
    whole.bases.map((basis, k) => basisBetween(basis, ...basisRange(bases[k]))),
  );
}

/** In 2D: side `fine` of a contact in terms of the other side, if it can represent that. */
function hangingOn(
  { patches }: PatchGeometry,
  tiles: readonly Tile[],
  contact: Contact,
  fine: number,
): Hanging | undefined {
  const facets = [contact.facets[fine], contact.facets[1 - fine]];
  const [to, from] = facets.map((facet) => {
    const { patch: index, direction } = alongSide(facet, 0, 2);
    return { basis: tiles[index].bases[direction], whole: patches[tiles[index].patch].bases[direction] };
  });
  const [low, high] = basisRange(from.whole);
  const [reversed] = contact.reversed;
  const map = (x: number) => parameterAt(to.whole, (reversed ? high - x : x - low) / (high - low));
  const coarse = contact.within[fine] ? nestedIn(from.basis, to.basis, map) : undefined;
  if (!coarse) return undefined;
  const place = (j: number) => (reversed ? basisSize(coarse) - 1 - j : j);
  const rows = twoScale(coarse, to.basis).map(
    ({ first, values }) =>
      new Map(values.flatMap((value, j) => (Math.abs(value) > 1e-14 ? [[place(first + j), value]] : []))),
  );
  return { facets, rows };
}

/** For each function that a coarser side determines, the functions that it is a combination of. */
function tiesOf(
  blocks: readonly TensorBlock[],
  hanging: readonly Hanging[],
  name: (facets: readonly number[]) => string,
) {
  return hanging.flatMap(({ facets, rows }) => {
    const [fine, coarse] = facets.map((facet) => {
      const { columnIndices, values } = blocks[facet >> 2].extraction as SparseMatrix;
      return Array.from(sideIndices(netSizes(blocks[facet >> 2]), facet & 3), (i) => ({
        number: columnIndices[i],
        weight: values[i],
      }));
    });
    // For NURBS, Z_ij = A_ij w_j / w_i, where the weights of the two sides may differ by a factor.
    const totals = rows.map((row) => sumOf([...row].map(([j, value]) => value * coarse[j].weight)));
    if (totals.some((total, i) => Math.abs((total * fine[0].weight) / (totals[0] * fine[i].weight) - 1) > 1e-5))
      throw new KnotspanError(
        "unsupported",
        `type: ${name(facets)} have different weight functions. Use the type "bspline".`,
      );
    return rows.map((row, i) => ({
      number: fine[i].number,
      parents: [...row].map(([j, value]) => [coarse[j].number, (value * coarse[j].weight) / totals[i]]),
    }));
  });
}

/** The blocks on the functions that no tie determines. */
function tied(blocks: readonly TensorBlock[], count: number, ties: ReturnType<typeof tiesOf>) {
  const sets = new DisjointSets(count);
  for (const { number, parents } of ties) if (parents.length === 1) sets.join(number, parents[0][0]);
  const parentsOf = new Map(
    ties.flatMap(({ number, parents }) => (parents.length > 1 ? [[sets.find(number), parents]] : [])),
  );
  const numbers = new Int32Array(count);
  let size = 0;
  for (let i = 0; i < count; i++) {
    if (sets.find(i) < i) numbers[i] = numbers[sets.find(i)];
    else numbers[i] = parentsOf.has(i) ? -1 : size++;
  }
  const known = new Map<number, Combination>();
  const resolve = (number: number): Combination =>
    numbers[number] >= 0
      ? new Map([[numbers[number], 1]])
      : remembered(known, sets.find(number), () => {
          const sums: Combination = new Map();
          for (const [parent, value] of parentsOf.get(sets.find(number)) ?? [])
            for (const [j, share] of resolve(parent)) sums.set(j, (sums.get(j) ?? 0) + value * share);
          return new Map([...sums].sort((a, b) => a[0] - b[0]));
        });
  const extractionOf = ({ rows, columnIndices, values }: SparseMatrix): SparseMatrix => {
    if (columnIndices.every((number) => numbers[number] >= 0))
      return selectionMatrix(
        size,
        columnIndices.map((number) => numbers[number]),
        values,
      );
    const rowStart = new Int32Array(rows + 1);
    const columns: number[] = [];
    const entries: number[] = [];
    for (let i = 0; i < rows; rowStart[++i] = columns.length)
      for (const [j, share] of resolve(columnIndices[i])) entries[columns.push(j) - 1] = share * values[i];
    return {
      rows,
      columns: size,
      rowStart,
      columnIndices: Int32Array.from(columns),
      values: Float64Array.from(entries),
    };
  };
  return {
    size,
    blocks: blocks.map((block) => ({ ...block, extraction: block.extraction && extractionOf(block.extraction) })),
  };
}

export function spaceOnSubdomains(geometry: PatchGeometry, options: SubstructuredSpaceOptions): Space {
  checkConforming(geometry);
  const tiles = tilesOf(geometry, options);
  const sides = 2 * geometry.parametricDimension;
  const tileOf = (facet: number) => Math.floor(facet / sides);
  const name = (facets: readonly number[]) =>
    facets.map((facet) => geometry.facetName(tiles[tileOf(facet)].patch * sides + (facet % sides))).join(" and ");
  const joints: Interface[] = [];
  const hanging: Hanging[] = [];
  const bodies = new DisjointSets(tiles.length);
  for (const contact of contactsOf(geometry, tiles)) {
    bodies.join(tileOf(contact.facets[0]), tileOf(contact.facets[1]));
    const ways = sides === 4 ? [0, 1].flatMap((fine) => hangingOn(geometry, tiles, contact, fine) ?? []) : undefined;
    if (!ways || ways.length === 2) joints.push(contact);
    else if (ways.length === 1) hanging.push(ways[0]);
    else {
      throw new KnotspanError(
        "invalid-argument",
        `patches: the splines on ${name(contact.facets)} are not nested. Give one side all the knots and at least the degree of the other, or use splineSpace().`,
      );
    }
  }
  const shapes = tiles.map((tile) => shapeOf(geometry.patches[tile.patch], tile));
  const pieces = { ...geometry, patches: shapes, facetName: (facet: number) => name([facet]) };
  const matching = spaceOnBases(
    pieces,
    tiles.map(({ bases }) => bases),
    joints,
    options.type ?? "bspline",
  );
  const { size, blocks } = tied(matching.blocks, matching.size, tiesOf(matching.blocks, hanging, name));
  const outer = tileFacets(tiles);
  const space: Space = {
    type: matching.type,
    geometry,
    components: 1,
    size,
    dofs: size,
    elements: matching.elements,
    continuity: tiles.length > 1 ? 0 : matching.continuity,
    blocks: blocks.map((block, k) => ({ ...block, patchIndex: tiles[k].patch })),
    bodies: bodies.classes().classOf,
    boundary: (facets) => matching.boundary(facets.flatMap((facet) => outer.get(facet) ?? [])),
    locate(point) {
      const found = locatePoint(geometry, point);
      const block = tiles.findIndex((tile) => tile.patch === found?.patch && tileHolds(tile, found.parameter));
      return found && { block, parameter: found.parameter };
    },
  };
  return withComponents(space, options.components ?? 1);
}
